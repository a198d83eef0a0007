"""The one way in for files: bytes go in, and clean records or a `ReadError` come out.

Imports no Django. A file passes through `containers` (gzip, ZIP), `formats` (raw entries), and
`kinds` (cleaning and the checks across records).
"""

from sequences.readers.kinds import Reading, read_clones, read_positions, read_probes
from sequences.readers.limits import Limits
from sequences.readers.records import Record
from sequences.readers.report import ReadError, Report

__all__ = [
    "Limits",
    "ReadError",
    "Reading",
    "Record",
    "Report",
    "read_clones",
    "read_positions",
    "read_probes",
]
