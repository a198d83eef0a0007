"""Checks that all machines on one database have the same secret key.

django-q2 signs its tasks with the key, and deletes those that it cannot verify.
"""

from django.db import transaction
from django.utils.crypto import salted_hmac

from clonetools.exceptions import ServiceError
from clonetools.models import Installation
from labkit.models import Worker


def _key_fingerprint() -> str:
    return salted_hmac("clonetools.key", "fingerprint", algorithm="sha256").hexdigest()


@transaction.atomic
def register() -> None:
    """Store a fingerprint of the web server's key, against which workers check their own. Only `serve` calls this."""
    installation = Installation.locked()
    if installation.key_fingerprint not in ("", _key_fingerprint()) and Worker.live().exists():
        raise ServiceError(
            "Workers with another secret key are running on this database. "
            "Set CLONETOOLS_SECRET_KEY to their key, or stop them to change it."
        )
    installation.key_fingerprint = _key_fingerprint()
    installation.save()


def require_registered() -> None:
    """Raise `ServiceError` unless this machine has the key that `serve` registered."""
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
