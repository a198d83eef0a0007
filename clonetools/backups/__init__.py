"""Backups: a ZIP of each table in PostgreSQL's COPY format, and a manifest.

pg_dump's output loads only into the same or a newer PostgreSQL. This loads into any, so a lab can
move between the embedded database and an external one.
"""

from clonetools.backups.dump import write, write_safety_copy
from clonetools.backups.load import restore

__all__ = ["restore", "write", "write_safety_copy"]
