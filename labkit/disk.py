"""Keeps the disk from filling up, and recognizes it when it has."""

import errno
import shutil

import psycopg
from django.conf import settings

from labkit.exceptions import DiskFullError

DISK_FULL = "The server's disk is full, or nearly so, and nothing was stored. Free some space, then try again."


def has_room(size: int = 0) -> bool:
    """PostgreSQL stops if it cannot write its log, so keep well clear of that."""
    return not settings.DATA_FOLDER or shutil.disk_usage(settings.DATA_FOLDER).free >= settings.MIN_FREE_BYTES + size


def require_room(size: int = 0) -> None:
    if not has_room(size):
        raise DiskFullError(DISK_FULL)


def is_disk_full(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return error is not None and (isinstance(error, psycopg.errors.DiskFull) or is_disk_full(error.__cause__))
