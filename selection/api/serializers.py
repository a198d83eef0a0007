from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from rest_framework import serializers

from labkit.api.fields import Line, Reference, Username, choice_of, names, note
from labkit.api.serializers import JOB_FIELDS, RecordSerializer
from labkit.api.shapes import shape_of
from labkit.charts import IMAGE_TYPES
from labkit.text import LONGEST_NOTE
from selection import exports
from selection.exports.picks import LEAST_VOLUME, MOST_VOLUME, Bench
from selection.models import Adoption, Control, Experiment, Run, SizePlan
from selection.plates import PLATES
from selection.solver import ALGORITHMS, Result
from selection.solver import SizePlan as SizeAnswer
from selection.solver.request import MAX_REPEATS, MAX_SEED, MAX_TIME_LIMIT

_QUESTION = ["experiment", "time_limit", "include", "exclude", "exclude_uncertain"]
_SOLVER_JOB = [*JOB_FIELDS, *_QUESTION, "library", "probe_set", "software_version"]


class ExperimentSerializer(RecordSerializer):
    owner = Username(queryset=User.objects.all(), allow_null=True, required=False, help_text="You, unless given.")
    adopted_run = serializers.IntegerField(read_only=True, allow_null=True)

    class Meta:
        model = Experiment
        fields = [
            "id",
            "name",
            "library",
            "probe_set",
            "array_id",
            "date",
            "owner",
            "notes",
            "created_at",
            "adopted_run",
        ]


class RunSerializer(RecordSerializer):
    created_by = Username(read_only=True, allow_null=True)
    result = shape_of(Result)(read_only=True, allow_null=True)
    library_changed = serializers.BooleanField(read_only=True)
    probe_set_changed = serializers.BooleanField(read_only=True)

    class Meta:
        model = Run
        fields = [
            *_SOLVER_JOB,
            *("size", "algorithm", "repeats", "seed", "repeat_of", "replaces", "library_changed", "probe_set_changed"),
            *("probes", "dependencies", "timings", "result"),
        ]


class SizePlanSerializer(RecordSerializer):
    created_by = Username(read_only=True, allow_null=True)
    result = shape_of(SizeAnswer)(read_only=True, allow_null=True)

    class Meta:
        model = SizePlan
        fields = [*_SOLVER_JOB, "at_least", "sizes", "result"]


class ControlSerializer(RecordSerializer):
    class Meta:
        model = Control
        fields = ["clone", "slot", "name", "description", "sequence", "plate", "well", "fingerprint"]


class AdoptionSerializer(RecordSerializer):
    adopted_by = Username(read_only=True)

    class Meta:
        model = Adoption
        fields = ["id", "experiment", "run", "adopted_by", "adopted_at", "reason", "is_current"]


class QuestionSerializer(serializers.Serializer[Any]):
    experiment = Reference(queryset=Experiment.objects.select_related("library", "probe_set"))
    time_limit = serializers.FloatField(required=False, allow_null=True, min_value=0, max_value=MAX_TIME_LIMIT)
    include = names(required=False)
    exclude = names(required=False)
    exclude_uncertain = serializers.BooleanField(required=False)

    def validate(self, attrs: Mapping[str, Any]) -> dict[str, Any]:
        # A misspelt `exclude`, if ignored, would give the wrong controls.
        if unknown := set(self.initial_data) - {*self.fields, "csrfmiddlewaretoken"}:
            raise serializers.ValidationError(
                {ascii(key)[1:-1]: [f"No such field. Use {', '.join(self.fields)}."] for key in unknown}
            )
        return {field: value for field, value in attrs.items() if value is not None}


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
    unavailable_reason = Line(LONGEST_NOTE, allow_blank=True, default="", help_text="Also marks them unavailable.")


class AdoptSerializer(serializers.Serializer[Any]):
    reason = note()


class OtherRunSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"with": Reference(queryset=Run.objects.all())}


class ExportSerializer(serializers.Serializer[Any]):
    plate = serializers.ChoiceField(list(PLATES), default=Bench.plate, help_text="Wells on the destination plate.")
    destination = Line(default=Bench.destination, help_text="The destination plate's name.")
    volume = serializers.FloatField(
        min_value=LEAST_VOLUME, max_value=MOST_VOLUME, default=Bench.volume, help_text="For the Echo, in nL."
    )
    skip_missing = serializers.BooleanField(
        default=False, help_text="For the Echo: leave out controls that are unavailable or have no position."
    )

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
