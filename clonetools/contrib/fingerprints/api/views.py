from dataclasses import asdict
from typing import Any

from django.db.models import Prefetch
from django.http import StreamingHttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clonetools.contrib.fingerprints import actions, exports
from clonetools.contrib.fingerprints.api import serializers
from clonetools.contrib.fingerprints.calling import Calls
from clonetools.contrib.fingerprints.clustering import Clusters
from clonetools.contrib.fingerprints.models import Analysis, Scan
from labkit.api.schema import FILE, schema_of
from labkit.api.viewsets import JobViewSet
from labkit.exceptions import RequestError
from selection.api.serializers import RunSerializer

QUEUED = {202: serializers.AnalysisSerializer}


class AnalysisFilter(filters.FilterSet):
    current = filters.BooleanFilter(label="Whether it is its experiment's current analysis.")
    withdrawn = filters.BooleanFilter("withdrawal", "isnull", exclude=True, label="Whether it has been withdrawn.")

    class Meta:
        model = Analysis
        fields = ["experiment", "run", "status", "dry_run", "simulated"]


class AnalysisViewSet(JobViewSet):
    queryset = (
        Analysis.objects.light()
        .with_current()
        .select_related("withdrawal__withdrawn_by")
        .prefetch_related("files", Prefetch("scans", Scan.objects.only("id").order_by("id")))
    )
    filterset_class = AnalysisFilter
    search_fields = ["experiment__name", "experiment__array_id", "files__name", "label"]
    ordering_fields = ["id", "status", "created_at"]
    action_permissions = {
        name: ["fingerprints.add_analysis"] for name in ("cancel", "confirm", "again", "repeat", "label", "withdraw")
    } | {"replace": ["selection.add_run"]}

    def get_serializer_class(self) -> Any:
        return serializers.AnalysisRowSerializer if self.action == "list" else serializers.AnalysisSerializer

    @extend_schema(request={"multipart/form-data": serializers.NewAnalysisSerializer}, responses=QUEUED)
    def create(self, request: Request) -> Response:
        """Queue the calling and clustering of these files alone. To add to an array's earlier scans, post to scans/."""
        return self.record_response(
            actions.start_analysis(self.user, **self.validated(serializers.NewAnalysisSerializer)).pk, 202
        )

    def _follow(self, start: Any, serializer: Any) -> Response:
        return self.record_response(start(self.user, self.get_object(), **self.validated(serializer)).pk, 202)

    @extend_schema(request=serializers.CallingSerializer, responses=QUEUED)
    @action(["POST"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Analyse the files of this dry run."""
        return self._follow(actions.confirm, serializers.CallingSerializer)

    @extend_schema(request=serializers.SignalChoicesSerializer, responses=QUEUED)
    @action(["POST"], detail=True)
    def again(self, request: Request, pk: str) -> Response:
        """Read the same files with other choices. It makes a new dry run."""
        return self._follow(actions.look_again, serializers.SignalChoicesSerializer)

    @extend_schema(request=serializers.CallingSerializer, responses=QUEUED)
    @action(["POST"], detail=True)
    def repeat(self, request: Request, pk: str) -> Response:
        """Analyse the same scans again. What is left out stays as it was."""
        return self._follow(actions.repeat, serializers.CallingSerializer)

    @extend_schema(request=serializers.LabelSerializer)
    @action(["POST"], detail=True)
    def label(self, request: Request, pk: str) -> Response:
        """Give it a label. An empty one takes it away."""
        actions.label_analysis(self.user, job := self.get_object(), **self.validated(serializers.LabelSerializer))
        return self.record_response(job.pk)

    @extend_schema(request=serializers.WithdrawAnalysisSerializer)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Record that it was a mistake. If it was the current analysis, the one before it is current again."""
        given = self.validated(serializers.WithdrawAnalysisSerializer)
        actions.withdraw_analysis(self.user, job := self.get_object(), **given)
        return self.record_response(job.pk)

    @extend_schema(request=serializers.SuspectsSerializer, responses={202: RunSerializer})
    @action(["POST"], detail=True)
    def replace(self, request: Request, pk: str) -> Response:
        """Queue a run that replaces the controls that misbehaved."""
        run = actions.replace_suspects(self.user, self.get_object(), **self.validated(serializers.SuspectsSerializer))
        run.refresh_from_db()
        return Response(RunSerializer(run, context=self.get_serializer_context()).data, 202)

    @extend_schema(responses={200: schema_of(Calls, simulated=bool)})
    @action(["GET"], detail=True)
    def calls(self, request: Request, pk: str) -> Response:
        """The fingerprints, thresholds and suspect controls, as `clonetools call --json` gives them."""
        analysis = self.get_object()
        return Response(asdict(analysis.stored_calls(with_fingerprints=True)) | {"simulated": analysis.simulated})

    @extend_schema(responses={200: schema_of(Clusters, simulated=bool)})
    @action(["GET"], detail=True)
    def clusters(self, request: Request, pk: str) -> Response:
        """As `clonetools cluster --json` gives them."""
        analysis = self.get_object()
        return Response(asdict(analysis.stored_clusters()) | {"simulated": analysis.simulated})

    @extend_schema(parameters=[serializers.TableSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The fingerprints, clusters, controls or probes, as a table."""
        analysis, chosen = self.get_object(), self.validated(serializers.TableSerializer, request.query_params)["as"]
        return exports.FORMATS[chosen](analysis).response(exports.file_name(analysis, chosen))

    @extend_schema(parameters=[serializers.PictureSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """One probe's controls, unknown clones and band of N."""
        analysis, chosen = self.get_object(), self.validated(serializers.PictureSerializer, request.query_params)
        picture = exports.picture(analysis, chosen["probe"], chosen["as"])
        return picture.response(exports.file_name(analysis, chosen["probe"]))

    @extend_schema(parameters=[serializers.InputSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def file(self, request: Request, pk: str) -> StreamingHttpResponse:
        """One of its files, as it was uploaded."""
        files = self.get_object().files.filter(**self.validated(serializers.InputSerializer, request.query_params))
        if len(files) != 1:
            raise RequestError("id", "Give the id of one of this analysis's files.")
        return exports.as_uploaded(files[0].upload, files[0].name)
