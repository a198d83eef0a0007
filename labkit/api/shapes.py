"""Describes results' dataclasses in the schema, so that their fields are listed only once."""

import dataclasses
import types
import typing
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

_SCALARS = {str: "string", int: "integer", float: "number", bool: "boolean"}


def schema_of(hint: Any) -> dict[str, Any]:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if dataclasses.is_dataclass(hint):
        return {
            "type": "object",
            "properties": {field.name: schema_of(field.type) for field in dataclasses.fields(hint)},
        }
    if origin is types.UnionType:
        return schema_of(arguments[0]) | {"nullable": True}
    if hint is Any:
        return {}
    if origin is list:
        return {"type": "array", "items": schema_of(arguments[0])}
    if origin is dict:
        return {"type": "object", "additionalProperties": schema_of(arguments[1])}
    return {"type": _SCALARS[hint]}


def shape_of(dataclass: type) -> type[serializers.JSONField]:
    """A field for JSON that was stored from this dataclass."""

    @extend_schema_field(schema_of(dataclass))
    class Stored(serializers.JSONField):
        pass

    return Stored
