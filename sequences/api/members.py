"""The API's views of clones and probes."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labkit.api.schema import schema_of
from labkit.api.viewsets import DestroyMixin, UpdateMixin
from sequences import binding_stats
from sequences.api import serializers
from sequences.api.reads import CloneReadsSerializer
from sequences.models import Clone, Probe


class CloneFilter(filters.FilterSet):
    search = filters.CharFilter(method="_search", help_text="Part of a name, description, plate or sequence.")
    available = filters.BooleanFilter(method="_available")
    partial = filters.BooleanFilter(method="_partial", help_text="Whether it counts as a partial read.")

    class Meta:
        model = Clone
        fields = ["library", "name", "plate", "well", "complete"]

    def _partial(self, clones: Any, name: str, wanted: bool) -> Any:
        return clones.partial(wanted)

    def _search(self, clones: Any, name: str, text: str) -> Any:
        return clones.search(text)

    def _available(self, clones: QuerySet[Clone], name: str, wanted: bool) -> QuerySet[Clone]:
        return (clones.filter if wanted else clones.exclude)(unavailable_reason="")


class MemberViewSet(UpdateMixin, DestroyMixin):
    def get_queryset(self) -> QuerySet[Any]:
        """Old runs and the history still lead to what was withdrawn."""
        members = super().get_queryset()
        model: Any = members.model
        return model.everything.all() if self.detail else members


class CloneViewSet(MemberViewSet):
    queryset = Clone.objects.all()
    serializer_class = serializers.CloneSerializer
    filterset_class = CloneFilter
    ordering_fields = ["id", "name", "length", "plate", "well"]

    @extend_schema(responses=CloneReadsSerializer)
    @action(["GET"], detail=True)
    def reads(self, request: Request, pk: str) -> Response:
        """The Sanger reads that its sequence was assembled from."""
        return Response(CloneReadsSerializer({"assembly": self.get_object().assemblies.current().first()}).data)

    @extend_schema(
        parameters=[serializers.OfProbeSetSerializer],
        responses={200: schema_of(list[binding_stats.ProbeSites])},
        filters=False,
    )
    @action(["GET"], detail=True, pagination_class=None)
    def sites(self, request: Request, pk: str) -> Response:
        """Where each probe of a set binds it, counted from base 1 as the clone is written."""
        found = binding_stats.sites_in(
            self.get_object(), **self.validated(serializers.OfProbeSetSerializer, request.query_params)
        )
        return Response([asdict(probe) for probe in found])


class ProbeFilter(filters.FilterSet):
    retired = filters.BooleanFilter(method="_retired")

    class Meta:
        model = Probe
        fields = ["probe_set", "name"]

    def _retired(self, probes: QuerySet[Probe], name: str, wanted: bool) -> QuerySet[Probe]:
        return (probes.exclude if wanted else probes.filter)(retired_reason="")


class ProbeViewSet(MemberViewSet):
    queryset = Probe.objects.all()
    serializer_class = serializers.ProbeSerializer
    filterset_class = ProbeFilter
    search_fields = ["name", "description", "sequence"]
    ordering_fields = ["id", "name"]

    @extend_schema(
        parameters=[serializers.InLibrarySerializer], responses={200: schema_of(binding_stats.BindingCounts)}
    )
    @action(["GET"], detail=True)
    def share(self, request: Request, pk: str) -> Response:
        """How many of a library's clones it binds."""
        probe, asked = self.get_object(), self.validated(serializers.InLibrarySerializer, request.query_params)
        return Response(asdict(binding_stats.binding_counts(probe, **asked)))
