from dataclasses import asdict

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labkit.api.schema import schema_of
from labkit.api.serializers import WhySerializer
from labkit.api.viewsets import JobViewSet
from sequences.actions import imports, undoing
from sequences.api import serializers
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
