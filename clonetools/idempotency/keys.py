"""Recognizes a request as the repeat of an earlier one."""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.http import HttpRequest
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.utils.crypto import salted_hmac
from rest_framework.exceptions import AuthenticationFailed

from clonetools.api.authentication import TokenAuthentication
from labkit.exceptions import RefusedError

HEADER = "Idempotency-Key"
LONGEST = 255
# A string of RFC 8941, in which only a quote and a backslash are escaped.
_QUOTED_STRING = re.compile(r'"((?:[^"\\]|\\["\\])*)"')
# Their responses set cookies, which are not stored.
_NEVER_REPEATED = ("/admin/login/", "/admin/logout/", "/admin/password_change/")


class BadKeyError(RefusedError):
    status = 400


@dataclass(frozen=True)
class IdempotencyKey:
    """What identifies a request among one user's requests."""

    user: User
    text: str
    # A hash of the request's path and content.
    fingerprint: str

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()


def for_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def key_of(request: HttpRequest) -> IdempotencyKey | None:
    """Return a request's idempotency key, or None if the request is to be carried out every time."""
    if request.method != "POST" or request.path in _NEVER_REPEATED:
        return None
    given = request.headers.get(HEADER)
    if (given is None and for_api(request)) or not (user := _sender(request)):
        return None
    if given is not None:
        given = _unquoted(given)
        if not 0 < len(given) <= LONGEST:
            raise BadKeyError(f"An {HEADER} has 1 to {LONGEST} characters, not {len(given):,}.")
        return IdempotencyKey(user, given, _fingerprint(request))
    # Each page that is shown masks the CSRF token anew. So the same fields, with the same token
    # among them, come from one showing of one form.
    if len(request.POST.get("csrfmiddlewaretoken", "")) == CSRF_TOKEN_LENGTH:
        fingerprint = _fingerprint(request)
        return IdempotencyKey(user, fingerprint, fingerprint)
    return None


def _unquoted(header: str) -> str:
    """Return the key in a header. The IETF draft writes it as a quoted string, and most clients write it bare."""
    quoted = _QUOTED_STRING.fullmatch(header)
    return re.sub(r"\\(.)", r"\1", quoted[1]) if quoted else header


def _sender(request: HttpRequest) -> User | None:
    """Return the user whom the view will authenticate, or None. This runs before the API has checked the token."""
    try:
        found = for_api(request) and TokenAuthentication().authenticate(request)  # type: ignore[arg-type]
    except AuthenticationFailed:
        return None
    user = found[0] if found else request.user
    return user if isinstance(user, User) else None


def _fingerprint(request: HttpRequest) -> str:
    """Return a hash of the request. It is an HMAC, because the request may hold a password."""
    asked = json.dumps([request.path, sorted(request.GET.lists()), _content(request)])
    return salted_hmac("clonetools.request", asked, algorithm="sha256").hexdigest()


def _content(request: HttpRequest) -> object:
    """Return the body in a form that a retry shares, even with another multipart boundary or order of keys."""
    if request.content_type in ("multipart/form-data", "application/x-www-form-urlencoded"):
        files = []
        for field, uploads in sorted(request.FILES.lists()):
            for upload in uploads:
                digest = hashlib.sha256()
                for chunk in upload.chunks():
                    digest.update(chunk)
                upload.seek(0)
                files.append([field, upload.name, digest.hexdigest()])
        return [sorted(request.POST.lists()), files]
    with suppress(ValueError, RecursionError):
        return json.dumps(json.loads(request.body), sort_keys=True)
    return request.body.hex()
