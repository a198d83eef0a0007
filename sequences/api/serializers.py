"""The API's serializers for libraries, probe sets, clones, probes and imports."""

from typing import Any

from rest_framework import serializers

from labkit.api.fields import RecordIdField, SingleLineField, UsernameField, choice_of, names, note
from labkit.api.schema import json_field_for
from labkit.api.serializers import JOB_FIELDS, ChangeSerializer, RecordSerializer
from labkit.text import LONGEST_NOTE
from sequences.actions.imports import one_upload
from sequences.actions.undoing import Outcome
from sequences.api.choices import ChoicesSerializer
from sequences.api.reads import AssemblyOptionsSerializer
from sequences.exports import COLLECTION_FORMATS
from sequences.models import Clone, Import, Library, Probe, ProbeSet
from sequences.models.collections import LONGEST_INSERT


class ProbeSetSerializer(RecordSerializer):
    name = SingleLineField()
    created_by = UsernameField(read_only=True, allow_null=True)
    last_import = serializers.IntegerField(
        read_only=True, allow_null=True, help_text="It has the progress and the report."
    )

    class Meta:
        model: Any = ProbeSet
        fields = [
            "id",
            "name",
            "description",
            "status",
            "error",
            "size",
            "revision",
            "archived",
            "created_by",
            "created_at",
            "last_import",
        ]


class LibrarySerializer(ProbeSetSerializer):
    class Meta(ProbeSetSerializer.Meta):
        model = Library
        fields = [*ProbeSetSerializer.Meta.fields, "insert_length", "complete"]


class CloneSerializer(RecordSerializer):
    length = serializers.IntegerField(read_only=True)

    class Meta:
        model = Clone
        fields = [
            "id",
            "library",
            "name",
            "description",
            "sequence",
            "length",
            "plate",
            "well",
            "unavailable_reason",
            "complete",
            "withdrawn",
        ]


class ProbeSerializer(RecordSerializer):
    class Meta:
        model = Probe
        fields = ["id", "probe_set", "name", "description", "sequence", "retired_reason", "reference", "withdrawn"]


class UndoneSerializer(ChangeSerializer):
    class Meta(ChangeSerializer.Meta):
        fields = ["id", "at", "user", "summary", "reason"]


class ImportSerializer(RecordSerializer):
    undone = UndoneSerializer(read_only=True, allow_null=True)
    undo_report = json_field_for(Outcome)(read_only=True, allow_null=True)
    created_by = UsernameField(read_only=True, allow_null=True)

    class Meta:
        model = Import
        fields = [
            *JOB_FIELDS,
            "kind",
            "library",
            "probe_set",
            "name",
            "file_name",
            "file_sha256",
            "dry_run",
            "on_conflict",
            "choices",
            "assembly_options",
            "insert_length",
            "complete",
            "preview",
            "report",
            "undone",
            "undo_report",
        ]


class FileSerializer(ChoicesSerializer):
    # An empty file is for the reader to refuse, by name.
    file = serializers.FileField(allow_empty_file=True, use_url=False, help_text="Send it several times for several.")
    dry_run = serializers.BooleanField(default=False, help_text="Store nothing, and report what would be stored.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # Overlooking it in the address would store what was only meant to be tried.
        if asked := self.context["request"].query_params.get("dry_run"):
            attrs["dry_run"] |= self.fields["dry_run"].run_validation(asked)
        # The field itself would keep only the last of several files.
        if len(files := self.context["request"].FILES.getlist("file")) > 1:
            attrs["file"] = one_upload(files)
        return super().validate(attrs)


class NewCollectionSerializer(FileSerializer):
    name = SingleLineField()
    description = note()


class InsertsSerializer(serializers.Serializer[Any]):
    insert_length = serializers.IntegerField(
        required=False, allow_null=True, min_value=1, max_value=LONGEST_INSERT, help_text="Of a whole insert, in bases."
    )
    complete = serializers.BooleanField(required=False, help_text="Every sequence is a whole insert.")


class NewLibrarySerializer(AssemblyOptionsSerializer, NewCollectionSerializer, InsertsSerializer):
    pass


class AgainSerializer(AssemblyOptionsSerializer, ChoicesSerializer, InsertsSerializer):
    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """What is not sent stays as it was chosen before."""
        sent = {name: value for name, value in attrs.items() if name in self.initial_data}
        return super().validate(self.context["view"].get_object().choices | sent)


class ConflictSerializer(serializers.Serializer[Any]):
    on_conflict = serializers.ChoiceField(Import.OnConflict.choices, default=Import.OnConflict.REFUSE)


class MoreMembersSerializer(AssemblyOptionsSerializer, FileSerializer, ConflictSerializer):
    pass


class AvailabilitySerializer(serializers.Serializer[Any]):
    clones = names(min_length=1)
    unavailable_reason = SingleLineField(LONGEST_NOTE, allow_blank=True, help_text="Empty makes them available again.")


class InLibrarySerializer(serializers.Serializer[Any]):
    library = RecordIdField(queryset=Library.objects.all())


class OfProbeSetSerializer(serializers.Serializer[Any]):
    probe_set = RecordIdField(queryset=ProbeSet.objects.all())


class WithProbeSetSerializer(serializers.Serializer[Any]):
    probe_set = RecordIdField(queryset=ProbeSet.objects.all(), required=False)


class ChangedSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField()


class CollectionFormatSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"as": choice_of(COLLECTION_FORMATS, "csv")}  # A keyword cannot be an attribute.
