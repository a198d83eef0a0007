from typing import Any

from rest_framework import serializers

from clonetools.contrib.fingerprints.calling import LEAST_CONFIDENCE, MOST_CONFIDENCE
from clonetools.contrib.fingerprints.exports import FORMATS
from clonetools.contrib.fingerprints.models import Analysis, AnalysisWithdrawal, Scan, SignalFile, SpotMap
from clonetools.contrib.fingerprints.reports import AnalysisSummary, SignalsReport, SpotMapReport
from labkit.api.fields import RecordIdField, SingleLineField, UsernameField, choice_of, names
from labkit.api.schema import json_field_for
from labkit.api.serializers import JOB_FIELDS, RecordSerializer
from labkit.editing import LONGEST_REASON
from selection.api.requests import ImageSerializer, OmitNullsSerializer
from selection.models import Experiment, Run
from sequences.api.choices import ChoicesSerializer
from sequences.models import Library


class SignalFileSerializer(RecordSerializer):
    class Meta:
        model = SignalFile
        fields = ["id", "name", "sha256", "size"]


class AnalysisWithdrawalSerializer(RecordSerializer):
    withdrawn_by = UsernameField(read_only=True)

    class Meta:
        model = AnalysisWithdrawal
        fields = ["withdrawn_by", "withdrawn_at", "reason"]


class AnalysisRowSerializer(RecordSerializer):
    current = serializers.BooleanField(read_only=True, help_text="Whether it is its experiment's current analysis.")
    withdrawal = AnalysisWithdrawalSerializer(read_only=True, allow_null=True)
    scans = RecordIdField(many=True, read_only=True, help_text="The scans that it was made from.")
    created_by = UsernameField(read_only=True, allow_null=True)
    files = SignalFileSerializer(many=True, read_only=True)
    summary = json_field_for(AnalysisSummary)(read_only=True, allow_null=True)

    class Meta:
        model = Analysis
        fields = [
            *JOB_FIELDS,
            "experiment",
            "run",
            "dry_run",
            "simulated",
            "preview",
            "repeat_of",
            "label",
            "current",
            "withdrawal",
            "scans",
            "spot_map",
            "files",
            "choices",
            "channel",
            "probe",
            "reference",
            "confidence",
            "library",
            "library_revision",
            "corrected_sequences",
            "software_version",
            "summary",
        ]


class AnalysisSerializer(AnalysisRowSerializer):
    report = json_field_for(SignalsReport)(read_only=True, allow_null=True)
    outdated_controls = serializers.ListField(
        child=serializers.CharField(),
        read_only=True,
        help_text="The controls whose sequence today is not the one used.",
    )

    class Meta(AnalysisRowSerializer.Meta):
        fields = [*AnalysisRowSerializer.Meta.fields, "report", "outdated_controls"]


class CallingSerializer(OmitNullsSerializer):
    reference = SingleLineField(
        required=False,
        allow_blank=True,
        help_text="A probe that binds every clone, to divide by. By default the probe set's; empty for none.",
    )
    confidence = serializers.FloatField(
        required=False, min_value=LEAST_CONFIDENCE, max_value=MOST_CONFIDENCE, help_text="Below it, a call is N."
    )
    library = RecordIdField(
        queryset=Library.objects.all(), required=False, allow_null=True, help_text="To name the clusters after."
    )
    corrected_sequences = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Use today's sequence for controls that were corrected after the run.",
    )

    def validate(self, attrs: Any) -> dict[str, Any]:
        # A library of null is a choice too.
        library = {"library": attrs["library"]} if "library" in attrs else {}
        return library | super().validate(attrs)


class SignalChoicesSerializer(OmitNullsSerializer, ChoicesSerializer):
    channel = SingleLineField(required=False, allow_blank=True, help_text="Of files that have several, such as 635.")
    probe = SingleLineField(required=False, allow_blank=True, help_text="The probe, if the files are one probe's scan.")

    def validate(self, attrs: Any) -> dict[str, Any]:
        return ChoicesSerializer.validate(self, OmitNullsSerializer.validate(self, attrs))


class _UploadSerializer(serializers.Serializer[Any]):
    experiment = RecordIdField(queryset=Experiment.objects.all())
    run = RecordIdField(
        queryset=Run.objects.all(), required=False, allow_null=True, help_text="If not the one that is adopted now."
    )
    dry_run = serializers.BooleanField(default=False, help_text="Only read the files, and report on them.")

    def validate(self, attrs: Any) -> Any:
        # Overlooking it in the address would make a permanent record of what was only meant to be tried.
        if asked := self.context["request"].query_params.get("dry_run"):
            attrs["dry_run"] |= self.fields["dry_run"].run_validation(asked)
        return super().validate(attrs)


class NewAnalysisSerializer(_UploadSerializer, SignalChoicesSerializer, CallingSerializer):
    # An empty file is for the reader to refuse, by name.
    file = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True, use_url=False),
        min_length=1,
        source="files",
        help_text="Once for each file.",
    )
    simulated = serializers.BooleanField(default=False, help_text="Label the signals as simulated.")


class NewSpotMapSerializer(_UploadSerializer, ChoicesSerializer):
    file = serializers.FileField(allow_empty_file=True, use_url=False)


class SpotMapSerializer(RecordSerializer):
    created_by = UsernameField(read_only=True, allow_null=True)
    report = json_field_for(SpotMapReport)(read_only=True, allow_null=True)

    class Meta:
        model = SpotMap
        fields = [
            *JOB_FIELDS,
            *("experiment", "run", "dry_run", "preview", "in_use", "file_name", "sha256", "size", "choices", "report"),
        ]
        read_only_fields = fields


class ScanSerializer(RecordSerializer):
    state = serializers.CharField(read_only=True, help_text="On arrival: good, failed, or unchecked for a reference.")
    current = serializers.BooleanField(read_only=True, help_text="Whether the experiment's current analysis uses it.")

    class Meta:
        model = Scan
        fields = ["id", "experiment", "probe", "analysis", "source", "state", "flag", "reason", "current"]


class LabelSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"label": SingleLineField(allow_blank=True)}


class WithdrawAnalysisSerializer(serializers.Serializer[Any]):
    reason = SingleLineField(LONGEST_REASON, help_text="Why. It is kept in the history.")
    earlier_too = serializers.BooleanField(default=False, help_text="Also withdraw the array's earlier analyses.")


class SuspectsSerializer(OmitNullsSerializer):
    failed = names(required=False, help_text="The controls to replace, if not all that misbehaved.")


class TableSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"as": choice_of(FORMATS, "fingerprints")}


class PictureSerializer(ImageSerializer):
    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"probe": serializers.CharField()}


class InputSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(
        required=False, min_value=1, max_value=2**62, help_text="Needed if there are several."
    )
