"""Adds to the OpenAPI schema what the views cannot say for themselves."""

import dataclasses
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
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        if operation := super().get_operation(*args, **kwargs):
            for status, meaning in (_REFUSALS if self.method == "GET" else _REFUSALS | _WRITE_REFUSALS).items():
                body = {"schema": {"type": "object"} if status == "400" else _DETAIL}
                operation["responses"][status] = {"description": meaning, "content": {"application/json": body}}
        return operation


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


def json_field_for(dataclass: type) -> type[serializers.JSONField]:
    """A field for JSON that was stored from this dataclass."""

    @extend_schema_field(schema_of(dataclass))
    class Stored(serializers.JSONField):
        pass

    return Stored
