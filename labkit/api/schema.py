"""Adds to the OpenAPI schema what the views cannot say for themselves."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes

FILE = {(200, "*/*"): OpenApiTypes.BINARY}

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
