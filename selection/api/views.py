from dataclasses import asdict

from django.http import StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labkit import editing
from labkit.api.schema import FILE
from labkit.api.shapes import schema_of
from labkit.api.viewsets import Deletable, Editable, Jobs, Records
from selection import actions, exports, figures
from selection.api import serializers
from selection.exports import images
from selection.exports.picks import Bench
from selection.models import Adoption, Experiment, Run, SizePlan

_QUEUED = {202: serializers.RunSerializer}


class ExperimentViewSet(Editable, Deletable):
    queryset = Experiment.objects.with_adopted_run().select_related("owner")
    serializer_class = serializers.ExperimentSerializer
    filterset_fields = ["name", "library", "probe_set", "array_id", "date"]
    search_fields = ["name", "array_id", "notes", "owner__username"]
    ordering_fields = ["id", "name", "date", "created_at"]

    def create(self, request: Request) -> Response:
        experiment = Experiment(**{"owner": self.user} | self.valid(serializers.ExperimentSerializer))
        editing.create(self.user, experiment)
        return self.answer(experiment.pk, 201)


class RunViewSet(Jobs):
    queryset = Run.objects.select_related("created_by", "library", "probe_set")
    serializer_class = serializers.RunSerializer
    filterset_fields = ["experiment", "library", "probe_set", "status", "algorithm", "size"]
    search_fields = ["experiment__name", "created_by__username"]
    ordering_fields = ["id", "size", "algorithm", "status", "created_at", "finished_at"]
    rights = {
        "cancel": ["selection.add_run"],
        "repeat": ["selection.add_run"],
        "replace": ["selection.add_run", "sequences.change_clone"],
        "adopt": ["selection.add_adoption"],
    }

    def _finished(self) -> Run:
        run: Run = self.get_object()
        actions.require_result(run)
        return run

    @extend_schema(request=serializers.NewRunSerializer, responses=_QUEUED)
    def create(self, request: Request) -> Response:
        """Queue a run. Fetch it until its status is succeeded, failed or cancelled."""
        return self.answer(actions.start_run(self.user, **self.valid(serializers.NewRunSerializer)).pk, 202)

    @extend_schema(request=serializers.RepeatSerializer, responses=_QUEUED)
    @action(["POST"], detail=True)
    def repeat(self, request: Request, pk: str) -> Response:
        """Queue the same question again, with the same seed."""
        return self.answer(
            actions.repeat(self.user, self.get_object(), **self.valid(serializers.RepeatSerializer)).pk, 202
        )

    @extend_schema(request=serializers.ReplaceSerializer, responses=_QUEUED)
    @action(["POST"], detail=True)
    def replace(self, request: Request, pk: str) -> Response:
        """Queue a run that keeps all of these controls but the failed ones."""
        return self.answer(
            actions.replace(self.user, self.get_object(), **self.valid(serializers.ReplaceSerializer)).pk, 202
        )

    @extend_schema(request=serializers.AdoptSerializer, responses={201: serializers.AdoptionSerializer})
    @action(["POST"], detail=True)
    def adopt(self, request: Request, pk: str) -> Response:
        """Record that these are the controls on the experiment's array."""
        adoption = actions.adopt(self.user, self.get_object(), **self.valid(serializers.AdoptSerializer))
        return Response(serializers.AdoptionSerializer(adoption).data, 201)

    @extend_schema(responses=serializers.ControlSerializer(many=True), filters=False)
    @action(["GET"], detail=True)
    def controls(self, request: Request, pk: str) -> Response:
        """The chosen clones, as they were at the time of the run."""
        page = self.paginate_queryset(self._finished().controls.all())
        return self.get_paginated_response(serializers.ControlSerializer(page, many=True).data)

    @extend_schema(parameters=[serializers.OtherRunSerializer], responses={200: schema_of(figures.Comparison)})
    @action(["GET"], detail=True)
    def compare(self, request: Request, pk: str) -> Response:
        """What changes from this run to another."""
        run, other = self.get_object(), self.valid(serializers.OtherRunSerializer, request.query_params)["with"]
        return Response(asdict(figures.compare(run, other)))

    @extend_schema(parameters=[serializers.ExportSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """A pick list, the controls' sequences or fingerprints, or the printable report."""
        run, bench = self._finished(), self.valid(serializers.ExportSerializer, request.query_params)
        chosen = bench.pop("as")
        return exports.FORMATS[chosen](run, Bench(**bench)).response(
            f"run-{run.pk}-{'controls' if chosen in ('csv', 'xlsx', 'fasta') else chosen}"
        )

    @extend_schema(parameters=[serializers.PlotSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The balance chart or the heat map."""
        run, chosen = self._finished(), self.valid(serializers.PlotSerializer, request.query_params)
        return exports.PLOTS[chosen["kind"]](run, chosen["as"]).response(f"run-{run.pk}-{chosen['kind']}")


class SizePlanViewSet(Jobs):
    queryset = SizePlan.objects.select_related("created_by")
    serializer_class = serializers.SizePlanSerializer
    filterset_fields = ["experiment", "status"]
    rights = {"cancel": ["selection.add_sizeplan"]}

    @extend_schema(request=serializers.NewSizePlanSerializer, responses={202: serializers.SizePlanSerializer})
    def create(self, request: Request) -> Response:
        """Queue the question "how many controls do I need?"."""
        return self.answer(actions.start_size_plan(self.user, **self.valid(serializers.NewSizePlanSerializer)).pk, 202)

    @extend_schema(parameters=[serializers.ImageSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The best worst balance at each size."""
        plan, chosen = self.get_object(), self.valid(serializers.ImageSerializer, request.query_params)
        return images.sizes(plan, chosen["as"]).response(f"size-plan-{plan.pk}")


class AdoptionViewSet(Records):
    queryset = Adoption.objects.select_related("adopted_by")
    serializer_class = serializers.AdoptionSerializer
    filterset_fields = ["experiment", "run", "is_current"]
