"""Reads uploaded files: bytes go in, and clean records or a `ReadError` come out. Imports no Django.

A file passes through `containers` (unpacking), then `formats` or `workbooks` and `tables` (records as written), then
`pipeline` (cleaning, and checks across records). Sanger reads are gathered by `deliveries`. `matrices` reads tables of
results, and other apps read tables of their own with `read_tables`.
"""

from sequences.readers.files import read_tables
from sequences.readers.matrices import MatrixReading, read_matrix
from sequences.readers.pipeline import (
    Reading,
    check_clones,
    check_probes,
    read_clones,
    read_controls,
    read_positions,
    read_probes,
)
from sequences.readers.report import NoTableError, ReadError, Report, UnreadableError
from sequences.readers.tables import Cell, Row, Table, clean_name, number_of
from sequences.readers.tables.headers import Header, data_rows, find_header
from sequences.readers.tables.wide import wide_header
from sequences.readers.types import OPTIONS, Choices, Limits, Record, parse_columns

# The name under which release 1.1 exported it.
body = data_rows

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
    "data_rows",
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
