"""Serializers for the API's responses."""

from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labkit.api.fields import UsernameField
from labkit.api.schema import json_field_for, schema_of
from labkit.api.serializers import JOB_FIELDS, RecordSerializer
from selection import history
from selection.models import Adoption, Control, Experiment, Run, SizePlan, Withdrawal
from selection.plates import FILL_CHOICES
from selection.results import FreeChoice, InsertRule, result_of, results_of
from selection.solver import Result
from selection.solver import SizePlan as SizeAnswer

_QUESTION = ["experiment", "time_limit", "include", "exclude", "exclude_uncertain", "require_position", "near"]
_SOLVER_JOB = [*JOB_FIELDS, *_QUESTION, "library", "probe_set", "inserts", "software_version"]


class ExperimentSerializer(RecordSerializer):
    owner = UsernameField(queryset=User.objects.all(), allow_null=True, required=False, help_text="You, unless given.")
    adopted_run = serializers.IntegerField(read_only=True, allow_null=True)
    warnings = serializers.SerializerMethodField(help_text="Such as an array identifier that another experiment has.")

    class Meta:
        model = Experiment
        fields = [
            *("id", "name", "library", "probe_set", "array_id", "date", "owner", "notes", "archived", "created_at"),
            *("adopted_run", "warnings"),
        ]

    def get_warnings(self, experiment: Any) -> list[str]:
        return history.repeated_identifier(experiment) if experiment.has_namesake else []


class RunListSerializer(serializers.ListSerializer[Any]):
    def to_representation(self, runs: Any) -> Any:
        self.results = results_of(runs)
        return super().to_representation(runs)


class RunSerializer(RecordSerializer):
    created_by = UsernameField(read_only=True, allow_null=True)
    result = serializers.SerializerMethodField()
    inserts = json_field_for(InsertRule)(read_only=True, allow_null=True)
    free_choice = json_field_for(FreeChoice)(read_only=True, allow_null=True)
    adopted = serializers.BooleanField(read_only=True, help_text="Whether it is on its array now.")
    library_changed = serializers.BooleanField(read_only=True)
    probe_set_changed = serializers.BooleanField(read_only=True)

    class Meta:
        model = Run
        list_serializer_class = RunListSerializer
        fields = [
            *_SOLVER_JOB,
            *("size", "algorithm", "repeats", "seed", "repeat_of", "replaces", "library_changed", "probe_set_changed"),
            *("failed", "reason", "reuses", "file_name", "date", "adopted"),
            *("probes", "dependencies", "timings", "result", "free_choice"),
        ]

    @extend_schema_field(schema_of(Result | None))
    def get_result(self, run: Run) -> dict[str, Any] | None:
        return (self.parent.results if isinstance(self.parent, RunListSerializer) else results_of([run])).get(run.pk)


class SizePlanSerializer(RecordSerializer):
    created_by = UsernameField(read_only=True, allow_null=True)
    result = serializers.SerializerMethodField()
    inserts = json_field_for(InsertRule)(read_only=True, allow_null=True)

    class Meta:
        model = SizePlan
        fields = [*_SOLVER_JOB, "at_least", "sizes", "result"]

    @extend_schema_field(schema_of(SizeAnswer | None))
    def get_result(self, plan: SizePlan) -> dict[str, Any] | None:
        return result_of(plan) if plan.succeeded else None


class DestinationSerializer(serializers.Serializer[Any]):
    plate = serializers.CharField(source="destination_plate")
    well = serializers.CharField(source="destination_well")
    changed = serializers.BooleanField()


class ControlSerializer(RecordSerializer):
    """`plate` and `well` are in the freezer. `destination_plate` and `destination_well` are its first on the array."""

    destinations = DestinationSerializer(many=True, help_text="All of its wells on the array.")
    destination_plate = serializers.CharField(source="pick.destination_plate")
    destination_well = serializers.CharField(source="pick.destination_well")
    layout_recorded = serializers.BooleanField(help_text="If not, the destination is only a pick list's default.")
    changed = serializers.BooleanField(help_text="Against the array as adopted before.")
    doubtful = serializers.ListField(child=serializers.CharField(), help_text="The probes whose 0 is not sure.")

    class Meta:
        model = Control
        fields = [
            *("clone", "slot", "name", "description", "sequence", "plate", "well", "fingerprint", "doubtful"),
            *("destination_plate", "destination_well", "destinations", "layout_recorded", "changed"),
        ]


class FailedCloneSerializer(serializers.Serializer[Any]):
    clone = serializers.IntegerField()
    name = serializers.CharField()
    run = serializers.IntegerField(help_text="The run that replaced it.")


class WithdrawalSerializer(RecordSerializer):
    withdrawn_by = UsernameField(read_only=True)

    class Meta:
        model = Withdrawal
        fields = ["withdrawn_by", "withdrawn_at", "reason", "keep_failures"]


class AdoptionSerializer(RecordSerializer):
    """The layout's five keys are null if it was not recorded, and the last three for wells given one by one."""

    adopted_by = UsernameField(read_only=True)
    layout_recorded = serializers.SerializerMethodField()
    destination = serializers.CharField(source="layout.destination", allow_null=True)
    plate = serializers.IntegerField(source="layout.plate", allow_null=True)
    first_well = serializers.CharField(source="layout.first_well", allow_null=True)
    fill = serializers.CharField(source="layout.fill", allow_null=True)
    replicates = serializers.IntegerField(source="layout.replicates", allow_null=True)
    withdrawal = WithdrawalSerializer(allow_null=True)

    class Meta:
        model = Adoption
        fields = [
            *("id", "experiment", "run", "adopted_by", "adopted_at", "reason", "is_current", "array_id", "date"),
            *("layout_recorded", "destination", "plate", "first_well", "fill", "replicates", "withdrawal"),
        ]

    def get_layout_recorded(self, adoption: Adoption) -> bool:
        return adoption.layout is not None

    def to_representation(self, adoption: Adoption) -> dict[str, Any]:
        shown = super().to_representation(adoption)
        return shown | dict.fromkeys(FILL_CHOICES) if adoption.layout and adoption.layout.wells else shown
