"""Backups: a ZIP of each table in PostgreSQL's COPY format, and a manifest.

pg_dump's output loads only into the same or a newer PostgreSQL. This loads into any, so a lab can
move between the embedded database and an external one.
"""

from clonetools.backups.restoring import restore
from clonetools.backups.writing import keep_safe, write

__all__ = ["keep_safe", "restore", "write"]
