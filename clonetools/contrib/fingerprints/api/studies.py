"""The routes of studies."""

from dataclasses import asdict
from typing import Any

from django.db.models import Prefetch
from django.http import StreamingHttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.clustering.sequencing import SequenceCheck
from clonetools.contrib.fingerprints.exports import as_uploaded
from clonetools.contrib.fingerprints.exports import studies as exports
from clonetools.contrib.fingerprints.models import Analysis, Study
from clonetools.contrib.fingerprints.reports import SampleSheetReport
from clonetools.contrib.fingerprints.studies.result import StudyResult, StudySummary
from clonetools.contrib.fingerprints.tasks.returned_sequences import returned_sequences
from labkit.api.fields import RecordIdField, SingleLineField, UsernameField, choice_of
from labkit.api.schema import FILE, json_field_for, schema_of
from labkit.api.serializers import JOB_FIELDS, RecordSerializer
from labkit.api.viewsets import JobViewSet
from selection.api.requests import ImageSerializer
from selection.models import Experiment
from sequences.api.choices import ChoicesSerializer
from sequences.models import Library
from sequences.readers import Choices


class UsedAnalysisSerializer(RecordSerializer):
    current = serializers.BooleanField(read_only=True, help_text="Whether it is still its experiment's current one.")

    class Meta:
        model = Analysis
        fields = ["id", "experiment", "current"]


class StudySerializer(RecordSerializer):
    created_by = UsernameField(read_only=True, allow_null=True)
    analyses = UsedAnalysisSerializer(many=True, read_only=True)
    superseded = serializers.BooleanField(read_only=True, help_text="Whether any of its analyses is no longer current.")
    report = json_field_for(SampleSheetReport)(read_only=True, allow_null=True)
    summary = json_field_for(StudySummary)(read_only=True, allow_null=True)

    class Meta:
        model = Study
        fields = [
            *JOB_FIELDS,
            *("name", "analyses", "superseded", "simulated", "repeat_of", "file_name", "sha256", "choices"),
            *("library", "library_revision", "software_version", "report", "summary"),
        ]
        read_only_fields = fields


class RepeatStudySerializer(ChoicesSerializer):
    experiment = serializers.ListField(
        child=RecordIdField(queryset=Experiment.objects.all()),
        min_length=1,
        max_length=1000,
        required=False,
        source="experiments",
        help_text="Once for each experiment. Its current analysis is used.",
    )
    # An empty file is for the reader to refuse, by name.
    file = serializers.FileField(allow_empty_file=True, use_url=False, required=False, help_text="The sample sheet.")
    name = SingleLineField(required=False, allow_blank=True)
    library = RecordIdField(
        queryset=Library.objects.all(),
        required=False,
        allow_null=True,
        help_text="To name the clusters after, and to look for the clones' own sequences in.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {field: value for field, value in super().validate(attrs).items() if value != Choices()}


class NewStudySerializer(RepeatStudySerializer):
    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        fields["experiment"].required = fields["file"].required = True
        return fields


class StudyTableSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"as": choice_of(exports.FORMATS, "counts")}


class PicksSerializer(serializers.Serializer[Any]):
    clusters = serializers.RegexField(
        r"^(cluster-)?[0-9]{1,9}(, ?(cluster-)?[0-9]{1,9})*$",
        required=False,
        error_messages={"invalid": "Give the clusters' numbers between commas, as in 1,4,7."},
        help_text="Their numbers, as in 1,4,7. Otherwise all that match.",
    )
    search = serializers.CharField(required=False, allow_blank=True, help_text="As on the study's page.")
    sort = serializers.CharField(required=False, allow_blank=True, help_text="Such as -size or -difference.")
    limit = serializers.IntegerField(required=False, min_value=1, max_value=10**9, help_text="The most clones to pick.")

    def validate_clusters(self, text: str) -> set[int]:
        return set(map(int, text.replace("cluster-", "").split(",")))


class StudyFilter(filters.FilterSet):
    experiment = filters.ModelChoiceFilter("analyses__experiment", queryset=Experiment.objects.all())
    superseded = filters.BooleanFilter(label="Whether any of its analyses is no longer current.")

    class Meta:
        model = Study
        fields = ["status", "simulated"]


class StudyViewSet(JobViewSet):
    queryset = (
        Study.objects.light()
        .with_superseded()
        .prefetch_related(
            Prefetch("analyses", Analysis.objects.with_current().only("experiment").order_by("experiment_id"))
        )
    )
    serializer_class = StudySerializer
    filterset_class = StudyFilter
    search_fields = ["name", "file_name"]
    ordering_fields = ["id", "status", "created_at"]
    action_permissions = {name: ["fingerprints.add_study"] for name in ("cancel", "repeat")}

    @extend_schema(request={"multipart/form-data": NewStudySerializer}, responses={202: StudySerializer})
    def create(self, request: Request) -> Response:
        """Queue a study of the experiments' current analyses, with a sample sheet."""
        return self.record_response(actions.start_study(self.user, **self.validated(NewStudySerializer)).pk, 202)

    @extend_schema(request=RepeatStudySerializer, responses={202: StudySerializer})
    @action(["POST"], detail=True)
    def repeat(self, request: Request, pk: str) -> Response:
        """Queue a new study with today's current analyses and library. What is left out stays as it was."""
        study = actions.repeat_study(self.user, self.get_object(), **self.validated(RepeatStudySerializer))
        return self.record_response(study.pk, 202)

    @extend_schema(responses={200: schema_of(StudyResult, simulated=bool)})
    @action(["GET"], detail=True)
    def clusters(self, request: Request, pk: str) -> Response:
        """The whole result, as `clonetools cluster --samples --json` gives it."""
        study = self.get_object()
        return Response(asdict(study.stored_result()) | {"simulated": study.simulated})

    @extend_schema(responses={200: schema_of(SequenceCheck, simulated=bool)})
    @action(["GET"], detail=True)
    def sequences(self, request: Request, pk: str) -> Response:
        """The sequences that are in the library today, checked against the fingerprints that were called for them."""
        study = self.get_object()
        return Response(asdict(returned_sequences(study).check) | {"simulated": study.simulated})

    @extend_schema(parameters=[StudyTableSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The counts, the samples, the clusters' names or another table."""
        study, chosen = self.get_object(), self.validated(StudyTableSerializer, request.query_params)["as"]
        return exports.FORMATS[chosen](study).response(exports.file_name(study, chosen))

    @extend_schema(parameters=[PicksSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def picks(self, request: Request, pk: str) -> StreamingHttpResponse:
        """A pick list by plate and well, with one clone for each chosen cluster that has no sequenced member yet."""
        study, chosen = self.get_object(), self.validated(PicksSerializer, request.query_params)
        return exports.pick_list(study, **chosen).response(exports.file_name(study, "picks"))

    @extend_schema(parameters=[ImageSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """A heat map of the largest clusters by sample."""
        study, image = self.get_object(), self.validated(ImageSerializer, request.query_params)["as"]
        return exports.picture(study, image).response(exports.file_name(study, "heat-map"))

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True)
    def file(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The sample sheet, as it was uploaded."""
        study = self.get_object()
        return as_uploaded(study.upload, study.file_name)
