"""Refuses requests that no view could serve, and explains the errors that any view can meet."""

import re
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from clonetools.error_views import error_response, response_for_known_error
from labkit.disk import require_room
from labkit.exceptions import RefusedError

# These may dip into the disk's reserve: they let people in, keep them out, or free space.
_ALWAYS_ALLOWED = re.compile("^/(admin|api/v1)/(login|logout|password_change|auth|users|tokens)/|/cancel/$")


class ProxyMiddleware:
    """Refuses a request from a proxy that is not trusted, which would be redirected to HTTPS for ever."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        said, sender = request.headers.get("X-Forwarded-Proto"), request.META.get("REMOTE_ADDR")
        if settings.HTTPS and not request.is_secure() and said == "https":
            return error_response(
                request, 400, f"This came through a proxy at {sender}, which is not CLONETOOLS_PROXY."
            )
        return self._get_response(request)


class RequestGuardMiddleware:
    """Refuses a request that is too large for the limits or the disk, and turns known errors into responses."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return error_response(request, 400, "The address contains a NUL character.")
        length = int(text) if (text := str(request.META.get("CONTENT_LENGTH"))).isdecimal() else 0
        if request.content_type == "multipart/form-data":
            most, source = settings.MAX_UPLOAD_BYTES, "for an upload (CLONETOOLS_MAX_UPLOAD_BYTES)"
        else:
            most, source = settings.DATA_UPLOAD_MAX_MEMORY_SIZE, "for a request without a file"
        if length > most:
            return error_response(request, 413, f"This is {length:,} bytes, and the limit {source} is {most:,}.")
        if request.method not in ("GET", "HEAD", "OPTIONS") and not _ALWAYS_ALLOWED.search(request.path):
            try:
                # Once in a table, and once in the write-ahead log.
                require_room(2 * length)
            except RefusedError as error:
                return error_response(request, error.status, str(error))
        return self._get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return response_for_known_error(request, error)
