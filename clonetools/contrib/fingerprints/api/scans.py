"""The routes of scans and spot maps."""

from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import StreamingHttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clonetools.contrib.fingerprints import actions, exports
from clonetools.contrib.fingerprints.api import serializers
from clonetools.contrib.fingerprints.api.views import QUEUED, AnalysisViewSet
from clonetools.contrib.fingerprints.models import Analysis, Scan, SpotMap
from labkit.api.schema import FILE
from labkit.api.viewsets import BaseViewSet, JobViewSet
from selection.api.requests import ImageSerializer
from sequences.api.choices import ChoicesSerializer

_MAP_QUEUED = {202: serializers.SpotMapSerializer}


class ScanFilter(filters.FilterSet):
    current = filters.BooleanFilter(label="Whether the experiment's current analysis uses it.")

    class Meta:
        model = Scan
        fields = ["experiment", "probe"]


class ScanViewSet(BaseViewSet):
    queryset = Scan.objects.all()
    serializer_class = serializers.ScanSerializer
    filterset_class = ScanFilter
    search_fields = ["probe", "source"]
    ordering_fields = ["id", "probe"]
    action_permissions = {name: ["fingerprints.add_scan"] for name in ("restore", "remove")}

    def get_queryset(self) -> QuerySet[Scan]:
        using = Analysis.objects.with_current().filter(scans=OuterRef("pk"), current=True)  # type: ignore[misc]
        return Scan.objects.annotate(current=Exists(using))

    def _queued(self, job: Analysis) -> Response:
        stored = AnalysisViewSet.queryset.get(pk=job.pk)
        return Response(serializers.AnalysisSerializer(stored, context=self.get_serializer_context()).data, 202)

    @extend_schema(request={"multipart/form-data": serializers.NewAnalysisSerializer}, responses=QUEUED)
    def create(self, request: Request) -> Response:
        """Add scans of one probe or many to an array. It queues an analysis of all the array's current scans."""
        return self._queued(actions.add_scans(self.user, **self.validated(serializers.NewAnalysisSerializer)))

    @extend_schema(request=None, responses=QUEUED)
    @action(["POST"], detail=True)
    def restore(self, request: Request, pk: str) -> Response:
        """Bring it back in place of its probe's current scan. It queues a new analysis."""
        return self._queued(actions.restore_scan(self.user, self.get_object()))

    @extend_schema(request=None, responses=QUEUED)
    @action(["POST"], detail=True)
    def remove(self, request: Request, pk: str) -> Response:
        """Stop using it. It stays on record, and a new analysis is queued without it."""
        return self._queued(actions.remove_scan(self.user, self.get_object()))


class SpotMapViewSet(JobViewSet):
    queryset = SpotMap.objects.light()
    serializer_class = serializers.SpotMapSerializer
    filterset_fields = ["experiment", "status", "dry_run", "in_use"]
    search_fields = ["experiment__name", "file_name"]
    action_permissions = {name: ["fingerprints.add_spotmap"] for name in ("cancel", "confirm", "again", "remove")}

    def _queued(self, job: Any) -> Response:
        return self.record_response(job.pk, 202)

    @extend_schema(request={"multipart/form-data": serializers.NewSpotMapSerializer}, responses=_MAP_QUEUED)
    def create(self, request: Request) -> Response:
        """Queue the reading of a spot map. The experiment then uses it, and its scans are called again."""
        return self._queued(actions.start_spot_map(self.user, **self.validated(serializers.NewSpotMapSerializer)))

    @extend_schema(request=None, responses=_MAP_QUEUED)
    @action(["POST"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Use the map of this dry run."""
        return self._queued(actions.confirm_spot_map(self.user, self.get_object()))

    @extend_schema(request=ChoicesSerializer, responses=_MAP_QUEUED)
    @action(["POST"], detail=True)
    def again(self, request: Request, pk: str) -> Response:
        """Read the same file with other choices. It makes a new dry run."""
        choices = self.validated(ChoicesSerializer)
        return self._queued(actions.preview_spot_map_again(self.user, self.get_object(), **choices))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def remove(self, request: Request, pk: str) -> Response:
        """Stop using it. It stays on record."""
        actions.remove_spot_map(self.user, spot_map := self.get_object())
        return self.record_response(spot_map.pk)

    @extend_schema(parameters=[ImageSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The membrane, with its controls marked."""
        spot_map, image = self.get_object(), self.validated(ImageSerializer, request.query_params)["as"]
        return exports.spot_map_picture(spot_map, image).response(f"spot-map-{spot_map.pk}")

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True)
    def file(self, request: Request, pk: str) -> StreamingHttpResponse:
        """Its file, as it was uploaded."""
        spot_map = self.get_object()
        return exports.as_uploaded(spot_map.upload, spot_map.file_name)
