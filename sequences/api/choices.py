"""What a client can settle about a file, where a reader would otherwise guess or ask."""

import json
from dataclasses import fields
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labkit.exceptions import RequestError
from sequences.readers import OPTIONS, Choices


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "object", "additionalProperties": True}]})
class _Columns(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> Any:
        """A form can only hold an object as text."""
        try:
            return json.loads(data) if isinstance(data, str) and data.lstrip().startswith("{") else data
        except (ValueError, RecursionError) as error:
            raise serializers.ValidationError("This is neither JSON nor a list such as name=2,sequence=Seq.") from error


def _option(name: str, help_text: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(list(OPTIONS[name]), required=False, allow_blank=True, help_text=help_text)


class ChoicesSerializer(serializers.Serializer[Any]):
    """Its fields stand beside a request's others, and come out as one value, `choices`."""

    columns = _Columns(
        required=False, help_text="Roles with their columns' titles or numbers, or 0 for none: name=2,sequence=Seq."
    )
    header_row = serializers.IntegerField(required=False, min_value=0, help_text="0 if there is no header.")
    sheet = serializers.CharField(required=False, allow_blank=True, trim_whitespace=False, help_text="The one to read.")
    separator = _option("separator", "Between a text file's cells.")
    wells_by = _option("wells_by", "How wells that have no letter are numbered.")
    plate_size = _option("plate_size", "For wells that have no letter.")
    dots = _option("dots", "In an alignment: gaps, or the same base as in the first sequence.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = {field.name: attrs.pop(field.name, None) for field in fields(Choices)}
        try:
            return attrs | {"choices": Choices.from_json(given)}
        except RequestError as error:
            raise serializers.ValidationError({error.field: [str(error)]}) from error
