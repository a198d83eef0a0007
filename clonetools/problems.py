"""Answers a request that cannot be served with its cause: as JSON in the API, else as a page."""

import logging
import re
import sys
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.core.exceptions import DisallowedHost, RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from labkit.connections import DATABASE_LOST
from labkit.disk import DISK_FULL, is_disk_full, require_room
from labkit.exceptions import RefusedError
from labkit.wording import first_line

# These may dip into the disk's reserve: they let people in, keep them out, or free space.
_ALWAYS_ALLOWED = re.compile("^/(admin|api/v1)/(login|logout|password_change|auth|users|tokens)/|/cancel/$")

logger = logging.getLogger(__name__)


def problem(request: HttpRequest, status: int, message: str) -> HttpResponse:
    # A browser that follows a download link gets a page too.
    if request.path.startswith("/api/") and "text/html" not in request.headers.get("Accept", ""):
        return JsonResponse({"detail": message}, status=status)
    # Rendered without the request, since looking up its user needs the database.
    return HttpResponse(
        render_to_string("clonetools/problem.html", {"title": HTTPStatus(status).phrase, "message": message}),
        status=status,
    )


def explain(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    if isinstance(error, RefusedError):
        return problem(request, error.status, str(error))
    if is_disk_full(error):
        return problem(request, 507, DISK_FULL)
    if isinstance(error, DATABASE_LOST):
        logger.warning("A request met a database error: %s", first_line(error))
        return problem(request, 503, "The database is not answering. Try again in a minute.")
    return None


class Proxied:
    """The first middleware. Sent on to HTTPS, a proxy that is not trusted would come back for ever."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        said, sender = request.headers.get("X-Forwarded-Proto"), request.META.get("REMOTE_ADDR")
        if settings.HTTPS and not request.is_secure() and said == "https":
            return problem(request, 400, f"This came through a proxy at {sender}, which is not CLONETOOLS_PROXY.")
        return self._get_response(request)


class Guard:
    """Middleware for what any view could be sent, or could meet."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return problem(request, 400, "The address contains a NUL character.")
        length = int(text) if (text := str(request.META.get("CONTENT_LENGTH"))).isdecimal() else 0
        if request.content_type == "multipart/form-data":
            most, source = settings.MAX_UPLOAD_BYTES, "for an upload (CLONETOOLS_MAX_UPLOAD_BYTES)"
        else:
            most, source = settings.DATA_UPLOAD_MAX_MEMORY_SIZE, "for a request without a file"
        if length > most:
            return problem(request, 413, f"This is {length:,} bytes, and the limit {source} is {most:,}.")
        if request.method not in ("GET", "HEAD", "OPTIONS") and not _ALWAYS_ALLOWED.search(request.path):
            try:
                # Once in a table, and once in the write-ahead log.
                require_room(2 * length)
            except RefusedError as error:
                return problem(request, error.status, str(error))
        return self._get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return explain(request, error)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return problem(
            request, 400, "CloneTools does not answer to this host name. Add it to CLONETOOLS_ALLOWED_HOSTS."
        )
    if isinstance(exception, RequestDataTooBig):
        return problem(request, 413, "That is too much text for a form. Upload it as a file.")
    return problem(request, 400, "The request could not be read.")


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return problem(request, 403, str(exception) or "Your role does not allow this. A manager can change your role.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return problem(request, 404, "There is nothing at this address.")


def server_error(request: HttpRequest) -> HttpResponse:
    return explain(request, sys.exception()) or problem(
        request, 500, "CloneTools has a fault. The server's log has the details."
    )


def locked_out(request: HttpRequest, *_: Any) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    return problem(
        request, 429, f"Too many failed logins, so this account is locked here. Try again in {minutes} minutes."
    )
