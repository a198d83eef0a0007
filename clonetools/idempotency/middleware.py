"""Answers a repeated POST as it did the first."""

import secrets
from collections.abc import Callable

from django.contrib import messages
from django.db import transaction
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.crypto import salted_hmac

from clonetools import error_views
from clonetools.idempotency.keys import HEADER, Key, for_api, key_of
from clonetools.models import IdempotentResponse
from labkit.exceptions import RefusedError

REPLAYED = "Idempotent-Replayed"
_HEADERS = ("Content-Type", "Location", "Cache-Control")
# No JSON or page of ours holds a NUL.
_SECRET_GOES_HERE = b"\0secret\0"

# A message's level and text.
Said = tuple[int, str]


class ReusedKeyError(RefusedError):
    status = 422


def new_secret(request: HttpRequest) -> str:
    """A secret to hand out in the answer. A repeat gets it too, though it is not stored."""
    return request.META.get("clonetools.secret") or secrets.token_hex(24)


class IdempotencyMiddleware:
    """The last middleware. The answer is stored in the view's own transaction, so no kill can part them."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            key = key_of(request)
            return self._once(request, key) if key else self._get_response(request)
        except Exception as error:
            # Django offers `Guard` only what a view raises.
            if response := error_views.response_for_known_error(request, error):
                return response
            raise

    def _once(self, request: HttpRequest, key: Key) -> HttpResponse:
        IdempotentResponse.objects.filter(created_at__lt=Now() - IdempotentResponse.LIFE).delete()
        with transaction.atomic():
            # While the first request is under way, its row makes the second wait here.
            answer, first = IdempotentResponse.objects.get_or_create(
                user=key.user, key=key.digest, defaults={"request": key.fingerprint}
            )
            if answer.request != key.fingerprint:
                raise ReusedKeyError(f"This {HEADER} was used for another request. Give each request its own.")
            secret = salted_hmac("clonetools.secret", f"{answer.salt} {key.text}", algorithm="sha256").hexdigest()[:48]
            if not first:
                return _again(request, answer, secret)
            request.META["clonetools.secret"] = secret
            earlier = _messages(request)
            response = self._get_response(request)
            answer.messages = _messages(request)[len(earlier) :]
            if response.status_code >= 400:
                transaction.set_rollback(True)
            elif _was_done(request, response, answer.messages):
                answer.status = response.status_code
                answer.headers = {name: response[name] for name in _HEADERS if name in response}
                answer.body = response.content.replace(secret.encode(), _SECRET_GOES_HERE)
                answer.save()
            else:
                answer.delete()
            return response


def _was_done(request: HttpRequest, response: HttpResponse, said: list[Said]) -> bool:
    """A page refuses by showing its form again, or with an error on the next page. That uses no key up."""
    if response.streaming or any(level == messages.ERROR for level, _ in said):
        return False
    return for_api(request) or response.status_code != 200


def _messages(request: HttpRequest) -> list[Said]:
    """Those that wait for the next page."""
    storage = messages.get_messages(request)
    if for_api(request) or isinstance(storage, list):
        return []
    used, waiting = storage.used, [(message.level, str(message)) for message in storage]
    storage.used = used
    return waiting


def _again(request: HttpRequest, answer: IdempotentResponse, secret: str) -> HttpResponse:
    headers = {**answer.headers, REPLAYED: "true"}
    if "Location" in headers and not for_api(request):
        # After a second click a browser drops the first answer, and may drop its messages with it.
        waiting = _messages(request)
        for level, text in [*answer.messages, (messages.INFO, "This form was sent twice. It was done once.")]:
            if (level, text) not in waiting:
                messages.add_message(request, level, text)
        return HttpResponseRedirect(headers["Location"], status=answer.status, headers=headers)
    body = bytes(answer.body).replace(_SECRET_GOES_HERE, secret.encode())
    return HttpResponse(body, status=answer.status, headers=headers)
