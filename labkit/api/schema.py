"""Adds to the OpenAPI schema what the views cannot say for themselves."""

import dataclasses
import enum
import types
import typing
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

FILE = {(200, "*/*"): OpenApiTypes.BINARY}

_SCALARS = {str: "string", int: "integer", float: "number", bool: "boolean"}
_DETAIL = {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]}
_REFUSALS = {
    "400": "Bad input. Each key is a field, and its value lists what is wrong with it.",
    "401": "No valid token or session.",
    "403": "The user's role does not allow it.",
    "404": "No such record or page.",
    "409": "The state of the records does not allow it.",
    "503": "The database is not answering.",
}
_WRITE_REFUSALS = {
    "413": "The request is too large.",
    "415": "The body's type is not one of those listed.",
    "429": "The user has too many unfinished jobs.",
    "507": "The disk is full.",
}


class Schema(AutoSchema):
    """Describes a route, with the error responses that every route can give."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        if operation := super().get_operation(*args, **kwargs):
            for status, meaning in (_REFUSALS if self.method == "GET" else _REFUSALS | _WRITE_REFUSALS).items():
                body = {"schema": {"type": "object"} if status == "400" else _DETAIL}
                operation["responses"][status] = {"description": meaning, "content": {"application/json": body}}
        return operation

    def _insert_field_validators(self, field: Any, schema: dict[str, Any]) -> None:
        super()._insert_field_validators(field, schema)
        # drf-spectacular describes "an address or blank" as `oneOf`, which blank text fails by matching both.
        if {"type": "string", "maxLength": 0} in schema.get("oneOf", ()):
            schema["anyOf"] = schema.pop("oneOf")


def schema_of(hint: Any, **extra_keys: Any) -> dict[str, Any]:
    """Return the OpenAPI schema of a type, such as a dataclass, so that its fields are listed only once.

    `extra_keys` are the keys that a response adds to a dataclass's fields, each with its type.
    """
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if dataclasses.is_dataclass(hint):
        keys = {field.name: field.type for field in dataclasses.fields(hint)} | extra_keys
        return {"type": "object", "properties": {name: schema_of(kind) for name, kind in keys.items()}}
    if origin is types.UnionType:
        return schema_of(arguments[0]) | {"nullable": True}
    if isinstance(hint, enum.EnumMeta):
        return {"type": "string", "enum": list(map(str, hint))}
    if hint is Any:
        return {}
    if origin in (list, tuple):
        return {"type": "array", "items": schema_of(arguments[0])}
    if origin is dict:
        return {"type": "object", "additionalProperties": schema_of(arguments[1])}
    return {"type": _SCALARS[hint]}


def json_field_for(dataclass: type) -> type[serializers.JSONField]:
    """Return a serializer field class for JSON that was stored from this dataclass."""

    @extend_schema_field(schema_of(dataclass))
    class Stored(serializers.JSONField):
        pass

    return Stored
