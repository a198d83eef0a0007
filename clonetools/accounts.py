"""Accounts and the secret key, as the person at the terminal manages them."""

import secrets

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.crypto import salted_hmac

from clonetools import users
from clonetools.exceptions import ServiceError
from clonetools.models import Installation
from labkit.models import Worker
from labkit.wording import listing

FIRST_USER = "admin"


@transaction.atomic
def ensure_first_user() -> User | None:
    """`admin`, made if there is no superuser. It has no password until one is asked for."""
    Installation.locked()
    first = User.objects.filter(username=FIRST_USER).first()
    if first or User.objects.filter(is_superuser=True).exists():
        return first
    users.add(None, first := User(username=FIRST_USER, is_superuser=True, password=make_password(None)), None)
    return first


def find(username: str) -> User:
    ensure_first_user()
    if not (user := User.objects.filter(username=username).first()):
        known = listing(User.objects.order_by("id").values_list("username", flat=True))
        raise ServiceError(f"There is no user “{username}”. The users are {known}.")
    return user


def new_password(user: User) -> str:
    # No characters that are easily misread.
    password = "".join(secrets.choice("abcdefghijkmnpqrstuvwxyz23456789") for _ in range(20))
    users.set_password(None, user, password)
    return password


def _key_fingerprint() -> str:
    return salted_hmac("clonetools.key", "fingerprint", algorithm="sha256").hexdigest()


@transaction.atomic
def register_secret_key() -> None:
    """For `serve` alone. django-q2 deletes the tasks that it cannot verify, so all machines must have one key."""
    installation = Installation.locked()
    if installation.key_fingerprint not in ("", _key_fingerprint()) and Worker.live().exists():
        raise ServiceError(
            "Workers with another secret key are running on this database. "
            "Set CLONETOOLS_SECRET_KEY to their key, or stop them to change it."
        )
    installation.key_fingerprint = _key_fingerprint()
    installation.save()


def require_secret_key() -> None:
    if not (registered := Installation.objects.values_list("key_fingerprint", flat=True).first()):
        raise ServiceError(
            "This database is new or has just been restored, so a worker cannot check its secret key yet. "
            "Start `clonetools serve` first."
        )
    if registered != _key_fingerprint():
        raise ServiceError(
            "This worker's secret key is not the web server's. Set CLONETOOLS_SECRET_KEY to the web server's "
            "key, which is in the file secret-key in its CLONETOOLS_HOME unless that variable is set there too."
        )
