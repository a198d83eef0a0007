"""The API's views of experiments, runs, size plans and adoptions."""

from dataclasses import asdict
from itertools import groupby
from typing import Any

from django.http import StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labkit import editing
from labkit.api.schema import FILE, schema_of
from labkit.api.viewsets import BaseViewSet, DestroyMixin, JobViewSet, UpdateMixin
from selection import actions, comparison, exports
from selection.api import filters, requests, serializers
from selection.arrays import failed_clones
from selection.exports import images, lists
from selection.exports.picks import ExportOptions, pick_list
from selection.models import Adoption, Experiment, Run, SizePlan
from selection.plates import LAYOUT_CHOICES
from selection.results import result_of

_QUEUED = {202: serializers.RunSerializer}


def _controls_response(view: BaseViewSet, run: Run | None) -> Response:
    """Respond with a page of a run's controls, each with its wells on the array. With no run it is empty."""
    page: Any = view.paginate_queryset(run.controls.all() if run else [])
    if run:
        listed, doubtful = pick_list(run, ExportOptions()), result_of(run)["doubtful"]
        picks = {clone: list(wells) for clone, wells in groupby(listed.picks, lambda pick: pick.clone_id)}
        for control in page:
            control.destinations = picks[control.clone_id]
            control.pick = control.destinations[0]
            control.changed = any(pick.changed for pick in control.destinations)
            control.doubtful = doubtful.get(control.name, [])
            control.layout_recorded = listed.recorded is not None
    return view.get_paginated_response(serializers.ControlSerializer(page, many=True).data)


class ExperimentViewSet(UpdateMixin, DestroyMixin):
    queryset = Experiment.objects.with_adopted_run().with_namesake().select_related("owner")
    serializer_class = serializers.ExperimentSerializer
    filterset_class = filters.ExperimentFilter
    search_fields = ["name", "array_id", "notes", "owner__username"]
    ordering_fields = ["id", "name", "date", "created_at"]
    action_permissions = {
        "record": ["selection.add_run"],
        "clear_failures": ["selection.add_adoption"],
        "archive": ["selection.archive_experiment"],
        "restore": ["selection.archive_experiment"],
    }

    def create(self, request: Request) -> Response:
        experiment = Experiment(**{"owner": self.user} | self.validated(serializers.ExperimentSerializer))
        editing.create(self.user, experiment)
        return self.record_response(experiment.pk, 201)

    @extend_schema(responses=serializers.ControlSerializer(many=True), filters=False)
    @action(["GET"], detail=True)
    def controls(self, request: Request, pk: str) -> Response:
        """The controls that are on its array now, with their wells."""
        return _controls_response(self, Run.objects.filter(pk=self.get_object().adopted_run).first())

    @extend_schema(request=requests.RecordControlsSerializer, responses=_QUEUED)
    @controls.mapping.post
    def record(self, request: Request, pk: str) -> Response:
        """Queue a run that scores controls chosen elsewhere, or those of another run. Adopt it like any other."""
        run = actions.record(self.user, self.get_object(), **self.validated(requests.RecordControlsSerializer))
        return Response(serializers.RunSerializer(Run.objects.with_adopted().get(pk=run.pk)).data, 202)

    @extend_schema(responses=serializers.FailedCloneSerializer(many=True), filters=False)
    @action(["GET"], detail=True)
    def failures(self, request: Request, pk: str) -> Response:
        """The clones that count as failed on its array."""
        page = self.paginate_queryset(failed_clones(self.get_object()))
        return self.get_paginated_response(serializers.FailedCloneSerializer(page, many=True).data)

    @extend_schema(request=requests.ClearFailuresSerializer)
    @action(["POST"], detail=True, url_path="clear-failures")
    def clear_failures(self, request: Request, pk: str) -> Response:
        """Record that these clones were reported as failed by mistake."""
        experiment = self.get_object()
        actions.clear_failures(self.user, experiment, **self.validated(requests.ClearFailuresSerializer))
        return self.record_response(experiment.pk)

    @extend_schema(parameters=[requests.MatrixSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def matrix(self, request: Request, pk: str) -> StreamingHttpResponse:
        """Every clone against every probe, as 1, 0 or ?. `clonetools select --matrix` reads it."""
        experiment, chosen = self.get_object(), self.validated(requests.MatrixSerializer, request.query_params)
        return lists.matrix(experiment, chosen.get("near") or "").response(f"experiment-{experiment.pk}-matrix")

    @extend_schema(request=requests.ReasonSerializer)
    @action(["POST"], detail=True)
    def archive(self, request: Request, pk: str) -> Response:
        """It keeps its history, but takes no new runs, adoptions or edits."""
        actions.set_archived(
            self.user, experiment := self.get_object(), True, **self.validated(requests.ReasonSerializer)
        )
        return self.record_response(experiment.pk)

    @extend_schema(request=requests.ReasonSerializer)
    @action(["POST"], detail=True)
    def restore(self, request: Request, pk: str) -> Response:
        """Take it out of the archive."""
        actions.set_archived(
            self.user, experiment := self.get_object(), False, **self.validated(requests.ReasonSerializer)
        )
        return self.record_response(experiment.pk)


class RunViewSet(JobViewSet):
    queryset = Run.objects.with_adopted().select_related("created_by", "library", "probe_set")
    serializer_class = serializers.RunSerializer
    filterset_class = filters.RunFilter
    search_fields = ["experiment__name", "experiment__array_id", "created_by__username"]
    ordering_fields = ["id", "size", "algorithm", "status", "created_at", "finished_at"]
    action_permissions = {
        "cancel": ["selection.add_run"],
        "repeat": ["selection.add_run"],
        "replace": ["selection.add_run", "sequences.change_clone"],
        "adopt": ["selection.add_adoption"],
    }

    def _finished(self) -> Run:
        run: Run = self.get_object()
        run.require_result()
        return run

    @extend_schema(request=requests.NewRunSerializer, responses=_QUEUED)
    def create(self, request: Request) -> Response:
        """Queue a run. Fetch it until its status is succeeded, failed or cancelled."""
        return self.record_response(actions.start_run(self.user, **self.validated(requests.NewRunSerializer)).pk, 202)

    @extend_schema(request=requests.RepeatSerializer, responses=_QUEUED)
    @action(["POST"], detail=True)
    def repeat(self, request: Request, pk: str) -> Response:
        """Queue the same question again, with the same seed."""
        return self.record_response(
            actions.repeat(self.user, self.get_object(), **self.validated(requests.RepeatSerializer)).pk, 202
        )

    @extend_schema(request=requests.ReplaceSerializer, responses=_QUEUED)
    @action(["POST"], detail=True)
    def replace(self, request: Request, pk: str) -> Response:
        """Queue a run that keeps all of these controls but the failed ones."""
        return self.record_response(
            actions.replace(self.user, self.get_object(), **self.validated(requests.ReplaceSerializer)).pk, 202
        )

    @extend_schema(request=requests.AdoptSerializer, responses={201: serializers.AdoptionSerializer})
    @action(["POST"], detail=True)
    def adopt(self, request: Request, pk: str) -> Response:
        """Record that these are the controls on the experiment's array, and in which wells."""
        adoption = actions.adopt(self.user, self.get_object(), **self.validated(requests.AdoptSerializer))
        return Response(serializers.AdoptionSerializer(adoption).data, 201)

    @extend_schema(responses=serializers.ControlSerializer(many=True), filters=False)
    @action(["GET"], detail=True)
    def controls(self, request: Request, pk: str) -> Response:
        """The chosen clones, as they were at the time of the run, with their wells."""
        return _controls_response(self, self._finished())

    @extend_schema(parameters=[requests.OtherRunSerializer], responses={200: schema_of(comparison.Comparison)})
    @action(["GET"], detail=True)
    def compare(self, request: Request, pk: str) -> Response:
        """What changes from this run to another."""
        run, other = self.get_object(), self.validated(requests.OtherRunSerializer, request.query_params)["with"]
        return Response(asdict(comparison.compare(run, other)))

    @extend_schema(parameters=[requests.ExportSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """A pick list, the controls' sequences or fingerprints, or the printable report."""
        run, options = self._finished(), self.validated(requests.ExportSerializer, request.query_params)
        chosen, layout = options.pop("as"), {key: options.pop(key) for key in LAYOUT_CHOICES if key in options}
        name = ("controls" if chosen in ("csv", "xlsx", "fasta") else chosen) + "-changed" * options["changed_only"]
        return exports.FORMATS[chosen](run, ExportOptions(layout, **options)).response(f"run-{run.pk}-{name}")

    @extend_schema(parameters=[requests.PlotSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The balance chart or the heat map."""
        run, chosen = self._finished(), self.validated(requests.PlotSerializer, request.query_params)
        return exports.PLOTS[chosen["kind"]](run, chosen["as"]).response(f"run-{run.pk}-{chosen['kind']}")


class SizePlanViewSet(JobViewSet):
    queryset = SizePlan.objects.select_related("created_by", "library")
    serializer_class = serializers.SizePlanSerializer
    filterset_fields = ["experiment", "status"]
    search_fields = ["experiment__name", "created_by__username"]
    action_permissions = {"cancel": ["selection.add_sizeplan"]}

    @extend_schema(request=requests.NewSizePlanSerializer, responses={202: serializers.SizePlanSerializer})
    def create(self, request: Request) -> Response:
        """Queue the question "how many controls do I need?"."""
        return self.record_response(
            actions.start_size_plan(self.user, **self.validated(requests.NewSizePlanSerializer)).pk, 202
        )

    @extend_schema(parameters=[requests.ImageSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def plot(self, request: Request, pk: str) -> StreamingHttpResponse:
        """The best worst balance at each size."""
        plan, chosen = self.get_object(), self.validated(requests.ImageSerializer, request.query_params)
        return images.sizes(plan, chosen["as"]).response(f"size-plan-{plan.pk}")


class AdoptionViewSet(BaseViewSet):
    queryset = Adoption.objects.select_related("adopted_by", "withdrawal__withdrawn_by").prefetch_related("layouts")
    serializer_class = serializers.AdoptionSerializer
    filterset_fields = ["experiment", "run", "is_current", "array_id"]
    search_fields = ["experiment__name", "array_id", "reason", "adopted_by__username"]
    action_permissions = {"layout": ["selection.add_adoption"], "withdraw": ["selection.add_adoption"]}

    @extend_schema(request=requests.LayOutSerializer)
    @action(["POST"], detail=True)
    def layout(self, request: Request, pk: str) -> Response:
        """Give it the layout that it lacks, or correct the one that it has."""
        actions.lay_out(self.user, adoption := self.get_object(), **self.validated(requests.LayOutSerializer))
        return self.record_response(adoption.pk)

    @extend_schema(request=requests.WithdrawSerializer)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Record that it was a mistake. The adoption before it holds again, and its reports of failure end."""
        actions.withdraw(self.user, adoption := self.get_object(), **self.validated(requests.WithdrawSerializer))
        return self.record_response(adoption.pk)
