"""Keeps the disk from filling up, and recognizes it when it has."""

import errno
import shutil

import psycopg
from django.conf import settings

from labkit.exceptions import DiskFullError

DISK_FULL = "The server's disk is full, or nearly so, and nothing was stored. Free some space, then try again."


def has_room(size: int = 0) -> bool:
    """Return whether `size` more bytes would leave the reserve free. PostgreSQL stops if its disk fills up."""
    return not settings.DATA_FOLDER or shutil.disk_usage(settings.DATA_FOLDER).free >= settings.MIN_FREE_BYTES + size


def require_room(size: int = 0) -> None:
    """Raise `DiskFullError` unless there is room for `size` more bytes."""
    if not has_room(size):
        raise DiskFullError(DISK_FULL)


def is_disk_full(error: BaseException | None) -> bool:
    """Return whether this error, or one that caused it, comes from a full disk."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return error is not None and (isinstance(error, psycopg.errors.DiskFull) or is_disk_full(error.__cause__))
