from django.http import StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clonetools.contrib.probe_design import actions, exports
from clonetools.contrib.probe_design.api import serializers
from clonetools.contrib.probe_design.models import Design, Score
from labkit.api.schema import FILE
from labkit.api.viewsets import JobViewSet
from selection.api.requests import ImageSerializer


class DesignViewSet(JobViewSet):
    queryset = Design.objects.select_related("created_by", "library", "probe_set")
    serializer_class = serializers.DesignSerializer
    filterset_fields = ["library", "probe_set", "keep", "run", "status"]
    ordering_fields = ["id", "status", "created_at", "finished_at"]
    action_permissions = {"cancel": ["design.add_design"], "stop": ["design.add_design"]}

    @extend_schema(request=serializers.NewDesignSerializer, responses={202: serializers.DesignSerializer})
    def create(self, request: Request) -> Response:
        """Queue a design. Once it has succeeded, `probe_set` is the new probe set."""
        return self.record_response(
            actions.start_design(self.user, **self.validated(serializers.NewDesignSerializer)).pk, 202
        )

    @extend_schema(request=None, responses={202: serializers.DesignSerializer})
    @action(["POST"], detail=True)
    def stop(self, request: Request, pk: str) -> Response:
        """End the search of a running design. It then succeeds, with the best probes so far."""
        actions.stop(design := self.get_object())
        return self.record_response(design.pk, 202)

    @extend_schema(parameters=[serializers.OrderSheetSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The order sheet, which imports again unchanged."""
        design, chosen = self.get_object(), self.validated(serializers.OrderSheetSerializer, request.query_params)
        return exports.order_sheet(design, chosen["as"], chosen["new_only"]).response(f"design-{design.pk}-order")

    @extend_schema(parameters=[serializers.DesignPlotSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The pairs left against the number of probes: on the library, or on clones that the design did not see."""
        design, chosen = self.get_object(), self.validated(serializers.DesignPlotSerializer, request.query_params)
        return exports.plot(design, chosen["kind"], chosen["as"]).response(f"design-{design.pk}-{chosen['kind']}")


class ScoreViewSet(JobViewSet):
    queryset = Score.objects.select_related("created_by", "library", "probe_set")
    serializer_class = serializers.ScoreSerializer
    filterset_fields = ["library", "probe_set", "status"]
    ordering_fields = DesignViewSet.ordering_fields
    action_permissions = {"cancel": ["design.add_score"]}

    @extend_schema(request=serializers.NewScoreSerializer, responses={202: serializers.ScoreSerializer})
    def create(self, request: Request) -> Response:
        """Queue the question of how well a probe set tells a library's clones apart."""
        return self.record_response(
            actions.start_score(self.user, **self.validated(serializers.NewScoreSerializer)).pk, 202
        )

    @extend_schema(parameters=[ImageSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The pairs left against the number of probes."""
        score, chosen = self.get_object(), self.validated(ImageSerializer, request.query_params)
        return exports.plot(score, "pairs", chosen["as"]).response(f"score-{score.pk}-pairs")
