"""Turns the exceptions that actions raise into the API's error responses."""

from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from rest_framework import exceptions, serializers, views

from selection.solver import RequestError


def handle(error: Exception, context: dict[str, Any]) -> HttpResponseBase | None:
    """Return the response for an exception in an API view, or None to leave it to `RequestGuardMiddleware`."""
    request = context["request"]
    if isinstance(error, RequestError):
        error = exceptions.ValidationError({error.field: [str(error)]})
    elif isinstance(error, ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    elif isinstance(error, RecursionError):
        error = exceptions.ParseError("The JSON is nested too deeply.")
    elif isinstance(error, exceptions.ValidationError) and isinstance(error.detail, list):
        error = exceptions.ValidationError({"non_field_errors": error.detail})
    elif isinstance(error, exceptions.NotAuthenticated) and "text/html" in request.headers.get("Accept", ""):
        # Someone has followed a link to the docs or to an export.
        return redirect_to_login(request.get_full_path())
    return views.exception_handler(error, context)
