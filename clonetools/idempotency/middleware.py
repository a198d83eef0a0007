"""Stores the response to a POST, and replays it when the request is repeated."""

import secrets
from collections.abc import Callable

from django.contrib import messages
from django.db import transaction
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.crypto import salted_hmac

from clonetools import error_views
from clonetools.idempotency.keys import HEADER, IdempotencyKey, for_api, key_of
from clonetools.models import IdempotentResponse
from labkit.exceptions import RefusedError

REPLAYED = "Idempotent-Replayed"
_HEADERS = ("Content-Type", "Location", "Cache-Control")
# No JSON or page of ours holds a NUL.
_SECRET_GOES_HERE = b"\0secret\0"

# A message's level and text.
Message = tuple[int, str]


class ReusedKeyError(RefusedError):
    status = 422


def new_secret(request: HttpRequest) -> str:
    """Return a secret, such as a token, for the response. A replay has the same one, although it is not stored."""
    return request.META.get("clonetools.secret") or secrets.token_hex(24)


class IdempotencyMiddleware:
    """Carries out a POST that has an idempotency key only once.

    It must be the last middleware. The response is stored in the same transaction as the view's work, so a crash keeps
    both or neither.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            key = key_of(request)
            return self._respond_once(request, key) if key else self._get_response(request)
        except Exception as error:
            # Django offers `Guard` only what a view raises.
            if response := error_views.response_for_known_error(request, error):
                return response
            raise

    def _respond_once(self, request: HttpRequest, key: IdempotencyKey) -> HttpResponse:
        """Carry out a request and store its response, or replay the response that is stored for its key."""
        IdempotentResponse.objects.filter(created_at__lt=Now() - IdempotentResponse.LIFE).delete()
        with transaction.atomic():
            # While the first request is under way, its row makes the second wait here.
            stored, first = IdempotentResponse.objects.get_or_create(
                user=key.user, key=key.digest, defaults={"request": key.fingerprint}
            )
            if stored.request != key.fingerprint:
                raise ReusedKeyError(f"This {HEADER} was used for another request. Give each request its own.")
            secret = salted_hmac("clonetools.secret", f"{stored.salt} {key.text}", algorithm="sha256").hexdigest()[:48]
            if not first:
                return _replay(request, stored, secret)
            request.META["clonetools.secret"] = secret
            earlier = _pending_messages(request)
            response = self._get_response(request)
            stored.messages = _pending_messages(request)[len(earlier) :]
            if response.status_code >= 400:
                transaction.set_rollback(True)
            elif _succeeded(request, response, stored.messages):
                stored.status = response.status_code
                stored.headers = {name: response[name] for name in _HEADERS if name in response}
                stored.body = response.content.replace(secret.encode(), _SECRET_GOES_HERE)
                stored.save()
            else:
                stored.delete()
            return response


def _succeeded(request: HttpRequest, response: HttpResponse, new_messages: list[Message]) -> bool:
    """Return whether the view did its work. A page refuses by showing its form again, or with an error message."""
    if response.streaming or any(level == messages.ERROR for level, _ in new_messages):
        return False
    return for_api(request) or response.status_code != 200


def _pending_messages(request: HttpRequest) -> list[Message]:
    """Return the messages that wait to be shown on the next page, without using them up."""
    storage = messages.get_messages(request)
    if for_api(request) or isinstance(storage, list):
        return []
    used, waiting = storage.used, [(message.level, str(message)) for message in storage]
    storage.used = used
    return waiting


def _replay(request: HttpRequest, stored: IdempotentResponse, secret: str) -> HttpResponse:
    """Rebuild the stored response for a repeated request."""
    headers = {**stored.headers, REPLAYED: "true"}
    if "Location" in headers and not for_api(request):
        # After a second click a browser drops the first response, and may drop its messages with it.
        waiting = _pending_messages(request)
        for level, text in [*stored.messages, (messages.INFO, "This form was sent twice. It was done once.")]:
            if (level, text) not in waiting:
                messages.add_message(request, level, text)
        return HttpResponseRedirect(headers["Location"], status=stored.status, headers=headers)
    body = bytes(stored.body).replace(_SECRET_GOES_HERE, secret.encode())
    return HttpResponse(body, status=stored.status, headers=headers)
