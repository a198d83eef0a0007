"""Serializers for the API's request bodies and query parameters."""

from collections.abc import Mapping
from typing import Any

from rest_framework import serializers

from labkit.api.fields import RecordIdField, SingleLineField, choice_of, names, note
from labkit.clock import MAX_TIME_LIMIT
from labkit.plots import IMAGE_TYPES
from labkit.text import LONGEST_NOTE
from selection import exports
from selection.exports.picks import LEAST_VOLUME, MOST_VOLUME, ExportOptions
from selection.models import Experiment, Run
from selection.plates import FILLS, MOST_REPLICATES, PLATES
from selection.solver import ALGORITHMS
from selection.solver.request import MAX_REPEATS, MAX_SEED
from sequences.api.choices import ChoicesSerializer
from sequences.matching import NEAR
from sequences.readers.cleaning import clean_well


def _near() -> serializers.ChoiceField:
    text = "Makes near matches doubtful: those at a probe's end bases, or at any base."
    return serializers.ChoiceField(NEAR, required=False, allow_null=True, allow_blank=True, help_text=text)


def _time_limit() -> serializers.FloatField:
    return serializers.FloatField(required=False, allow_null=True, min_value=0, max_value=MAX_TIME_LIMIT)


class OmitNullsSerializer(serializers.Serializer[Any]):
    # A field that is null counts as left out, and so gets its default.

    def validate(self, attrs: Mapping[str, Any]) -> dict[str, Any]:
        return {field: value for field, value in attrs.items() if value is not None}


class QuestionSerializer(OmitNullsSerializer):
    experiment = RecordIdField(queryset=Experiment.objects.select_related("library", "probe_set"))
    time_limit = _time_limit()
    include = names(required=False)
    exclude = names(required=False)
    exclude_uncertain = serializers.BooleanField(required=False)
    require_position = serializers.BooleanField(
        required=False, help_text="Choose only clones that have a freezer position, apart from those in `include`."
    )
    near = _near()


class NewRunSerializer(QuestionSerializer):
    size = serializers.IntegerField(help_text="How many controls: from 2 to the size of the library.")
    algorithm = serializers.CharField(required=False, allow_null=True, help_text=f"One of {', '.join(ALGORITHMS)}.")
    repeats = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=MAX_REPEATS)
    seed = serializers.IntegerField(required=False, allow_null=True, min_value=0, max_value=MAX_SEED)


class NewSizePlanSerializer(QuestionSerializer):
    at_least = serializers.IntegerField(help_text="The controls wanted on each side of every probe.")
    sizes = serializers.ListField(child=serializers.IntegerField(), required=False)


class RepeatSerializer(serializers.Serializer[Any]):
    current = serializers.BooleanField(default=False, help_text="Use today's library and probe set, not the run's.")


class ReplaceSerializer(serializers.Serializer[Any]):
    failed = names(help_text="The controls to replace.")
    reason = note()
    unavailable_reason = SingleLineField(
        LONGEST_NOTE, allow_blank=True, default="", help_text="Also marks them unavailable."
    )
    keep_failed = serializers.BooleanField(default=False, help_text="Keep controls that an adopted run has replaced.")
    algorithm = serializers.CharField(default="", allow_blank=True, help_text="The run's own, unless given.")
    require_position = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Choose only clones that have a freezer position. That is the default if all kept controls have one.",
    )


class LayoutSerializer(serializers.Serializer[Any]):
    """What is left out stays as it is recorded; failing that, 96 wells of “Controls” are filled by rows from A01."""

    destination = SingleLineField(
        required=False, help_text="The destination plate's name. Several get a number after it."
    )
    plate = serializers.ChoiceField(list(PLATES), required=False, help_text="Wells on the destination plate.")
    first_well = serializers.CharField(required=False, help_text="Where the first control goes.")
    fill = serializers.ChoiceField(list(FILLS), required=False, help_text="The order in which wells are filled.")
    replicates = serializers.IntegerField(
        required=False, min_value=1, max_value=MOST_REPLICATES, help_text="How many wells each control fills."
    )

    def validate_first_well(self, text: str) -> str:
        try:
            return clean_well(text) or self.fields["first_well"].fail("blank")
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error


class AdoptSerializer(LayoutSerializer):
    reason = note()


class LayOutSerializer(OmitNullsSerializer, AdoptSerializer):
    """A reason is needed to correct a layout that is recorded."""

    alone = serializers.BooleanField(default=False, help_text="Leave the other adoptions of this plate as they are.")


class RecordControlsSerializer(OmitNullsSerializer, LayoutSerializer, ChoicesSerializer):
    file = serializers.FileField(
        required=False, allow_empty_file=True, help_text="Clones, each with its plate and well on the array if known."
    )
    from_run = RecordIdField(queryset=Run.objects.all(), required=False, help_text="In place of a file.")
    date = serializers.DateField(required=False, allow_null=True, help_text="When the array was built.")
    reason = note()
    near = _near()
    time_limit = _time_limit()

    def validate(self, attrs: Mapping[str, Any]) -> dict[str, Any]:
        return ChoicesSerializer.validate(self, super().validate(attrs))


class ReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=LONGEST_NOTE)


class WithdrawSerializer(ReasonSerializer):
    keep_failures = serializers.BooleanField(
        default=False, help_text="The controls that its run replaced did fail, and should still count as failed."
    )


class ClearFailuresSerializer(ReasonSerializer):
    clones = names(help_text="The clones that were reported as failed by mistake, by their names today.")


class OtherRunSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"with": RecordIdField(queryset=Run.objects.all())}


class MatrixSerializer(serializers.Serializer[Any]):
    near = _near()


class ExportSerializer(LayoutSerializer):
    changed_only = serializers.BooleanField(
        default=False, help_text="Only the wells that differ from the array as adopted before."
    )
    volume = serializers.FloatField(
        min_value=LEAST_VOLUME, max_value=MOST_VOLUME, default=ExportOptions.volume, help_text="For the Echo, in nL."
    )
    skip_missing = serializers.BooleanField(
        default=False, help_text="For the Echo: leave out controls that are unavailable or have no position."
    )
    exact_names = serializers.BooleanField(
        default=False, help_text="For the Echo: allow plate names that a spreadsheet would run."
    )
    doubtful = serializers.BooleanField(default=False, help_text="For the fingerprints: write ? for a doubtful pair.")

    def get_fields(self) -> dict[str, Any]:
        return {"as": choice_of(exports.FORMATS, "csv"), **super().get_fields()}

    def validate_volume(self, volume: float) -> float:
        if volume % LEAST_VOLUME != 0:
            raise serializers.ValidationError(f"An Echo moves whole drops, so give a multiple of {LEAST_VOLUME} nL.")
        return volume


class ImageSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"as": choice_of(IMAGE_TYPES, "png"), **super().get_fields()}


class PlotSerializer(ImageSerializer):
    kind = choice_of(exports.PLOTS, "balance")
