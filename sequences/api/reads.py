"""Sanger reads in the API: the options for assembling them, and what became of them."""

import json
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labkit.api.schema import schema_of
from labkit.exceptions import RequestError
from sequences.assembly.reads import AssemblyOptions
from sequences.assembly.results import CloneOutcome, ReadSummary
from sequences.models import CloneAssembly

_OPTIONS = ("separate_reads", "primers", "pairing")


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]})
class _PrimersField(serializers.Field[Any, Any, Any, Any]):
    def get_value(self, dictionary: Any) -> Any:
        """A form gives two primers as one text, or as the field twice."""
        given = dictionary.getlist(self.field_name) if hasattr(dictionary, "getlist") else []
        return given if len(given) > 1 else super().get_value(dictionary)

    def to_internal_value(self, data: Any) -> Any:
        return data


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "object", "additionalProperties": {"type": "string"}}]})
class _PairingField(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> Any:
        """A form can hold an object only as text."""
        try:
            return json.loads(data) if isinstance(data, str) and data else data
        except (ValueError, RecursionError) as error:
            raise serializers.ValidationError('This is not a JSON object such as {"c7_F": "c7"}.') from error


class AssemblyOptionsSerializer(serializers.Serializer[Any]):
    # Its fields stand beside a request's others. Those that were sent come out as one value, `assembly_options`.

    separate_reads = serializers.BooleanField(required=False, help_text="Make a clone of each Sanger read.")
    primers = _PrimersField(required=False, help_text="The two PCR primers, by name or sequence, such as 27F,1492R.")
    pairing = _PairingField(required=False, help_text="For a read's name, its clone's name. Empty leaves it out.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = {name: attrs.pop(name) for name in _OPTIONS if name in attrs}
        sent = {name: value for name, value in given.items() if name in self.initial_data}
        try:
            AssemblyOptions.from_json(sent)
        except RequestError as error:
            raise serializers.ValidationError({error.field: [str(error)]}) from error
        return {**super().validate(attrs), "assembly_options": sent}


@extend_schema_field(schema_of(list[ReadSummary]))
class _ReadsField(serializers.JSONField):
    pass


@extend_schema_field(schema_of(CloneOutcome))
class _OutcomeField(serializers.CharField):
    pass


class CloneAssemblySerializer(serializers.ModelSerializer[CloneAssembly]):
    outcome = _OutcomeField()
    notes = serializers.ListField(child=serializers.CharField())
    reads = _ReadsField()

    class Meta:
        model = CloneAssembly
        fields = ["job", "clone", "name", "outcome", "length", "overlap", "notes", "sequence_again", "reads"]


class CloneReadsSerializer(serializers.Serializer[Any]):
    assembly = CloneAssemblySerializer(allow_null=True, help_text="Null if its sequence did not come from reads.")


class UnassembledSerializer(serializers.Serializer[Any]):
    warning = serializers.CharField(allow_blank=True, help_text="Empty unless its clones seem to be raw reads.")
