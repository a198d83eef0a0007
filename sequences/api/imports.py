"""The API's views of imports."""

from dataclasses import asdict

from django.http import StreamingHttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labkit.api.schema import FILE, schema_of
from labkit.api.serializers import WhySerializer
from labkit.api.viewsets import JobViewSet
from sequences.actions import imports, undoing
from sequences.api import serializers
from sequences.api.reads import CloneAssemblySerializer
from sequences.exports.reads import sequence_again
from sequences.models import Import

QUEUED = {202: serializers.ImportSerializer}


def queued(job: Import) -> Response:
    return Response(serializers.ImportSerializer(job).data, 202)


class ImportFilter(filters.FilterSet):
    created_by = filters.CharFilter("created_by__username")
    undone = filters.BooleanFilter("undone", "isnull", exclude=True)

    class Meta:
        model = Import
        fields = ["library", "probe_set", "status", "dry_run", "kind"]


class ImportViewSet(JobViewSet):
    queryset = Import.objects.select_related("created_by", "undone__user")
    serializer_class = serializers.ImportSerializer
    filterset_class = ImportFilter
    search_fields = ["file_name", "name", "created_by__username"]
    action_permissions = {name: ["sequences.add_import"] for name in ("cancel", "confirm", "again", "undo")}

    @extend_schema(request=serializers.AgainSerializer, responses=QUEUED)
    @action(["POST"], detail=True)
    def again(self, request: Request, pk: str) -> Response:
        """Read the file of this dry run, or of this refused import, with other choices. It makes a new dry run."""
        return queued(imports.look_again(self.user, self.get_object(), **self.validated(serializers.AgainSerializer)))

    @extend_schema(request=serializers.ConflictSerializer, responses=QUEUED)
    @action(["POST"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Import the file that this dry run has read."""
        return queued(imports.confirm(self.user, self.get_object(), **self.validated(serializers.ConflictSerializer)))

    @extend_schema(responses=CloneAssemblySerializer(many=True), filters=False)
    @action(["GET"], detail=True)
    def reads(self, request: Request, pk: str) -> Response:
        """The clones that it assembled from Sanger reads, with the problems first, and what became of each read."""
        page = self.paginate_queryset(self.get_object().assemblies.defer("raw_reads").problems_first())
        return self.get_paginated_response(CloneAssemblySerializer(page, many=True).data)

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True, url_path="sequence-again")
    def sequence_again(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The clones whose reads failed, disagree or do not meet, as CSV."""
        job = self.get_object()
        return sequence_again(job).response(f"{job.name} to sequence again")

    @extend_schema(responses={200: schema_of(undoing.Outcome)})
    @action(["GET"], detail=True, url_path="undoing")
    def foresee(self, request: Request, pk: str) -> Response:
        """What undoing it would do now."""
        return Response(asdict(undoing.foresee(self.get_object())))

    @extend_schema(request=WhySerializer)
    @action(["POST"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Withdraw what it added, and change back what it changed. Earlier runs stay as they are."""
        job = self.get_object()
        undoing.undo(self.user, job, **self.validated(WhySerializer))
        return self.record_response(job.pk)
