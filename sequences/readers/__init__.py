"""The one way in for files: bytes go in, and clean records or a `ReadError` come out.

Imports no Django. A file passes through `containers` (archives), `formats` or `workbooks` and `tables` (raw entries),
and `kinds` (cleaning and the checks across records). Other apps read tables of their own with `read_tables`.
"""

from sequences.readers.choices import OPTIONS, Choices, parse_columns
from sequences.readers.files import read_tables
from sequences.readers.kinds import (
    Reading,
    check_clones,
    check_probes,
    read_clones,
    read_controls,
    read_positions,
    read_probes,
)
from sequences.readers.limits import Limits
from sequences.readers.matrices import MatrixReading, read_matrix
from sequences.readers.records import Record
from sequences.readers.report import NoTableError, ReadError, Report, UnreadableError
from sequences.readers.tables.cells import Cell, Row, clean_name, number_of
from sequences.readers.tables.headers import Header, body, find_header
from sequences.readers.tables.table import Table
from sequences.readers.tables.wide import wide_header

__all__ = [
    "OPTIONS",
    "Cell",
    "Choices",
    "Header",
    "Limits",
    "MatrixReading",
    "NoTableError",
    "ReadError",
    "Reading",
    "Record",
    "Report",
    "Row",
    "Table",
    "UnreadableError",
    "body",
    "check_clones",
    "check_probes",
    "clean_name",
    "find_header",
    "number_of",
    "parse_columns",
    "read_clones",
    "read_controls",
    "read_matrix",
    "read_positions",
    "read_probes",
    "read_tables",
    "wide_header",
]
