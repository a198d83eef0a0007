from typing import Any

from rest_framework import serializers

from clonetools.contrib.probe_design import designer, exports, plots
from clonetools.contrib.probe_design.designer.request import (
    DEFAULT_AT_LEAST,
    DEFAULT_LENGTH,
    DEFAULT_TIME_LIMIT,
    LONGEST,
    MAX_COUNT,
    SHORTEST,
)
from clonetools.contrib.probe_design.models import Design, Score
from labkit.api.fields import RecordIdField, SingleLineField, UsernameField, choice_of
from labkit.api.schema import json_field_for
from labkit.api.serializers import JOB_FIELDS, RecordSerializer
from selection.api.requests import ImageSerializer, OmitNullsSerializer
from selection.models import Run
from sequences.matching import NEAR
from sequences.models import Library, ProbeSet

_PROBE_JOB = [
    *JOB_FIELDS,
    *("library", "probe_set", "at_least", "near", "library_changed", "probe_set_changed", "software_version", "result"),
]


class ProbeJobSerializer(RecordSerializer):
    created_by = UsernameField(read_only=True, allow_null=True)
    library_changed = serializers.BooleanField(read_only=True)
    probe_set_changed = serializers.BooleanField(read_only=True)


class DesignSerializer(ProbeJobSerializer):
    result = json_field_for(designer.DesignResult)(read_only=True, allow_null=True)

    class Meta:
        model = Design
        fields = [
            *_PROBE_JOB,
            *("name", "count", "length", "min_gc", "max_gc", "min_tm", "max_tm", "max_run", "seed", "time_limit"),
            *("keep", "improve", "run", "stop_requested"),
        ]


class ScoreSerializer(ProbeJobSerializer):
    result = json_field_for(designer.ScoreResult)(read_only=True, allow_null=True)

    class Meta:
        model = Score
        fields = _PROBE_JOB


def _optional(field: Any, help_text: str, **options: Any) -> Any:
    return field(required=False, allow_null=True, help_text=help_text, **options)


class SidesSerializer(OmitNullsSerializer):
    at_least = _optional(
        serializers.IntegerField,
        f"The clones that a probe must bind, and surely miss. {DEFAULT_AT_LEAST}, unless given.",
    )
    near = _optional(serializers.ChoiceField, "Which near matches are no sure miss.", choices=NEAR, allow_blank=True)


class NewScoreSerializer(SidesSerializer):
    library = RecordIdField(queryset=Library.objects.all())
    probe_set = RecordIdField(queryset=ProbeSet.objects.all())


class NewDesignSerializer(SidesSerializer):
    library = _optional(RecordIdField, "Needed, unless a run is given.", queryset=Library.objects.all())
    count = _optional(
        serializers.IntegerField, f"Up to {MAX_COUNT}, the kept probes included. Needed, unless a set is improved."
    )
    length = _optional(serializers.IntegerField, f"From {SHORTEST} to {LONGEST}. {DEFAULT_LENGTH}, unless given.")
    name = _optional(SingleLineField, "Of the new probe set.", allow_blank=True)
    keep = _optional(RecordIdField, "A probe set to start from.", queryset=ProbeSet.objects.all())
    improve = _optional(serializers.BooleanField, "Replace the probes of `keep` that fall short of `at_least`.")
    run = _optional(RecordIdField, "Improve this run's probe set for its library.", queryset=Run.objects.all())
    min_gc = _optional(serializers.FloatField, "In per cent.")
    max_gc = _optional(serializers.FloatField, "In per cent.")
    min_tm = _optional(serializers.FloatField, "In °C.")
    max_tm = _optional(serializers.FloatField, "In °C.")
    max_run = _optional(serializers.IntegerField, "The longest run of one base.")
    seed = _optional(serializers.IntegerField, "A new one, unless given.")
    time_limit = _optional(serializers.FloatField, f"In seconds. {DEFAULT_TIME_LIMIT:g}, unless given.")


class OrderSheetSerializer(serializers.Serializer[Any]):
    new_only = serializers.BooleanField(default=False, help_text="Leave out the kept probes.")

    def get_fields(self) -> dict[str, Any]:
        return {"as": choice_of(exports.ORDER_SHEETS, "csv"), **super().get_fields()}


class DesignPlotSerializer(ImageSerializer):
    kind = choice_of(plots.PLOTS, "pairs")
