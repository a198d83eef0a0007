"""The API's views of libraries and probe sets."""

from dataclasses import asdict
from typing import Any

from django.db.models import OuterRef, Subquery
from django.http import StreamingHttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from labkit.api.schema import FILE, schema_of
from labkit.api.viewsets import DestroyMixin, UpdateMixin
from labkit.wording import listing
from sequences.actions import imports
from sequences.actions.clones import set_availability
from sequences.api import serializers
from sequences.api.imports import QUEUED, queued
from sequences.api.reads import UnassembledSerializer
from sequences.binding_stats import profile_of
from sequences.exports import COLLECTION_FORMATS
from sequences.lengths import Lengths
from sequences.models import Import, Library, ProbeSet
from sequences.models.assemblies import unassembled_reads
from sequences.placement import CoverageProfile


def _last_import(field: str) -> Subquery:
    return Subquery(Import.objects.filter(**{field: OuterRef("pk")}, dry_run=False).values("id")[:1])


def _creation(view: Any) -> Any:
    body, answers = {"multipart/form-data": view.new_serializer}, {201: view.serializer_class, **QUEUED}
    return extend_schema_view(create=extend_schema(request=body, responses=answers))(view)


class CollectionViewSet(UpdateMixin, DestroyMixin):
    kind: Import.Kind
    new_serializer = serializers.NewCollectionSerializer
    filterset_fields = ["name", "status", "archived"]
    search_fields = ["name", "description"]
    ordering_fields = ["id", "name", "size", "created_at"]

    def create(self, request: Request) -> Response:
        """Import a file as a new one. A dry run answers with the import alone."""
        job = imports.start_import(self.user, self.kind, **self.validated(self.new_serializer))
        return self.record_response(job.target.pk, 201) if job.target else queued(job)

    @extend_schema(request=serializers.MoreMembersSerializer, responses=QUEUED)
    @action(["POST"], detail=True, url_path="import", parser_classes=[MultiPartParser])
    def add_file(self, request: Request, pk: str) -> Response:
        """Add a file's records. Those that are already stored change nothing."""
        return queued(
            imports.start_import(
                self.user, self.kind, into=self.get_object(), **self.validated(serializers.MoreMembersSerializer)
            )
        )

    @extend_schema(parameters=[serializers.CollectionFormatSerializer], responses=FILE)
    @action(["GET"], detail=True)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """A file that imports again unchanged."""
        collection, chosen = (
            self.get_object(),
            self.validated(serializers.CollectionFormatSerializer, request.query_params),
        )
        return COLLECTION_FORMATS[chosen["as"]](collection).response(collection.name)


@_creation
class LibraryViewSet(CollectionViewSet):
    kind = Import.Kind.CLONES
    queryset = Library.objects.select_related("created_by").annotate(last_import=_last_import("library"))
    serializer_class = serializers.LibrarySerializer
    new_serializer = serializers.NewLibrarySerializer
    action_permissions = {
        "add_file": ["sequences.add_import"],
        "positions": ["sequences.add_import"],
        "availability": ["sequences.change_clone"],
    }

    @extend_schema(request=serializers.FileSerializer, responses=QUEUED)
    @action(["POST"], detail=True, parser_classes=[MultiPartParser])
    def positions(self, request: Request, pk: str) -> Response:
        """Give stored clones their positions, from a table of clone, plate and well."""
        return queued(
            imports.start_import(
                self.user, Import.Kind.POSITIONS, into=self.get_object(), **self.validated(serializers.FileSerializer)
            )
        )

    @extend_schema(responses={200: schema_of(Lengths)})
    @action(["GET"], detail=True)
    def lengths(self, request: Request, pk: str) -> Response:
        """The sequences' lengths as a histogram, and how many count as partial reads."""
        return Response(asdict(self.get_object().lengths()))

    @extend_schema(responses=UnassembledSerializer)
    @action(["GET"], detail=True, url_path="unmerged-reads")
    def unmerged_reads(self, request: Request, pk: str) -> Response:
        """A warning, if its clones seem to be the forward and reverse reads of fewer clones."""
        return Response({"warning": unassembled_reads(self.get_object())})

    @extend_schema(parameters=[serializers.WithProbeSetSerializer], responses={200: schema_of(CoverageProfile)})
    @action(["GET"], detail=True)
    def coverage(self, request: Request, pk: str) -> Response:
        """How many sequences cover each part of the gene, and where the probes of a set bind on it."""
        library, asked = self.get_object(), self.validated(serializers.WithProbeSetSerializer, request.query_params)
        return Response(asdict(profile_of(library, **asked)))

    @extend_schema(request=serializers.AvailabilitySerializer, responses=serializers.ChangedSerializer)
    @action(["POST"], detail=True)
    def availability(self, request: Request, pk: str) -> Response:
        """Mark clones unavailable, by name, so that new runs leave them out."""
        library, asked = self.get_object(), self.validated(serializers.AvailabilitySerializer)
        clones = library.clones.filter(name__in=asked["clones"])
        if unknown := set(asked["clones"]) - set(clones.values_list("name", flat=True)):
            raise ValidationError({"clones": [f"Not in this library: {listing(sorted(unknown), 100)}."]})
        return Response({"changed": set_availability(self.user, clones, asked["unavailable_reason"])})


@_creation
class ProbeSetViewSet(CollectionViewSet):
    kind = Import.Kind.PROBES
    queryset = ProbeSet.objects.select_related("created_by").annotate(last_import=_last_import("probe_set"))
    serializer_class = serializers.ProbeSetSerializer
    action_permissions = {"add_file": ["sequences.add_import"]}
