"""Answers a request that cannot be served with its cause: as JSON in the API, else as a page."""

import logging
import sys
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from labkit.connections import DATABASE_LOST
from labkit.disk import DISK_FULL, is_disk_full
from labkit.exceptions import RefusedError
from labkit.wording import first_line

logger = logging.getLogger(__name__)


def error_response(request: HttpRequest, status: int, message: str) -> HttpResponse:
    """Return the message as JSON to a client of the API, and as a page to a browser."""
    # A browser that follows a download link gets a page too.
    if request.path.startswith("/api/") and "text/html" not in request.headers.get("Accept", ""):
        return JsonResponse({"detail": message}, status=status)
    # Rendered without the request, since looking up its user needs the database.
    return HttpResponse(
        render_to_string("clonetools/problem.html", {"title": HTTPStatus(status).phrase, "message": message}),
        status=status,
    )


def response_for_known_error(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    """Return the response to a refusal, a full disk or a lost database, or None for any other error."""
    if isinstance(error, RefusedError):
        return error_response(request, error.status, str(error))
    if is_disk_full(error):
        return error_response(request, 507, DISK_FULL)
    if isinstance(error, DATABASE_LOST):
        logger.warning("A request met a database error: %s", first_line(error))
        return error_response(request, 503, "The database is not answering. Try again in a minute.")
    return None


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return error_response(
            request, 400, "CloneTools does not answer to this host name. Add it to CLONETOOLS_ALLOWED_HOSTS."
        )
    if isinstance(exception, RequestDataTooBig):
        return error_response(request, 413, "That is too much text for a form. Upload it as a file.")
    if isinstance(exception, TooManyFilesSent):
        most = settings.DATA_UPLOAD_MAX_NUMBER_FILES
        return error_response(request, 413, f"At most {most:,} files can be uploaded at once. Pack them into a ZIP.")
    return error_response(request, 400, "The request could not be read.")


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(
        request, 403, str(exception) or "Your role does not allow this. A manager can change your role."
    )


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 404, "There is nothing at this address.")


def server_error(request: HttpRequest) -> HttpResponse:
    return response_for_known_error(request, sys.exception()) or error_response(
        request, 500, "CloneTools has a fault. The server's log has the details."
    )


def locked_out(request: HttpRequest, *_: Any) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    return error_response(
        request, 429, f"Too many failed logins, so this account is locked here. Try again in {minutes} minutes."
    )
