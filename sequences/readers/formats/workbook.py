"""XLSX. Every visible sheet that holds a table of records is read."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl

from labkit.text import visible
from sequences.readers.containers import check_method
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context, Source
from sequences.readers.tables import DoubtfulCell, NoTableError, Row, read_table

_LAST_ROW = 1_048_576
_FULL_CELL = 32_767
# openpyxl streams sheets and strings, but holds other XML whole, at many times its size.
_LARGEST_PART = 2**25
_STREAMED = re.compile(r"xl/(worksheets/[^/]+|sharedStrings\.xml|calcChain\.xml|media/.*)")


def read(source: Source, context: Context) -> Iterator[Record]:
    with _intact(source.name):
        for member in zipfile.ZipFile(source.stream).infolist():
            check_method(member, source.name)
            if member.file_size > _LARGEST_PART and not _STREAMED.fullmatch(member.filename):
                raise UnreadableError(source.name, f"its part {member.filename} is too large. Save the sheet as CSV.")
        book = openpyxl.load_workbook(source.stream, read_only=True, data_only=True, keep_links=False)
    tables = 0
    for sheet in book.worksheets:
        name = f"{source.name}, sheet “{sheet.title}”"
        if sheet.sheet_state != "visible":
            context.report.warn(f"{name}: skipped, because it is hidden.")
            continue
        try:
            yield from read_table(name, _rows(sheet, name, source, context), context, ragged=True)
            tables += 1
        except NoTableError:
            context.report.notice(f"{name}: skipped, because it has no {context.kind.noun}s.")
    if not tables:
        raise NoTableError(source.name, context)


def _rows(sheet: Any, name: str, source: Source, context: Context) -> Iterator[Row]:
    declared = sheet.max_row or _LAST_ROW
    # Some programs declare too small a range, and openpyxl would stop at its edge.
    sheet.reset_dimensions()
    rows = sheet.iter_rows()
    for number in range(1, _LAST_ROW + 1):
        with _intact(name):
            row = next(rows, None)
            cells = [_text(cell) for cell in row or ()]
        if row is None:
            return
        if number % 1000 == 0:
            source.advance(min(1, number / declared))
        if any(len(cell) == _FULL_CELL for cell in cells):
            context.report.problem(
                f"{name}, row {number}",
                f"a cell is full, so Excel has probably cut it at {_FULL_CELL:,} characters. Use FASTA.",
            )
        elif any(cells):
            yield f"{name}, row {number}", cells


def _text(cell: Any) -> str:
    """What the cell shows, as far as that matters for a name."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e" or isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return DoubtfulCell(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        shown = cell.number_format or ""
        if "E+" in shown.upper() or abs(value) >= 1e15:
            return DoubtfulCell(f"{value:.2E}")
        if value == int(value):
            return f"{int(value):0{len(shown) if set(shown) == {'0'} else 1}}"
    # Excel writes a line break inside a cell with this escape, which openpyxl leaves in.
    return visible(str(value)).replace("_x000D_", "").strip()


@contextmanager
def _intact(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (UnreadableError, MemoryError):
        raise
    except Exception as error:  # On a broken workbook, openpyxl raises errors of many sorts.
        raise UnreadableError(name, f"this workbook is damaged ({error}). Open it and save it again.") from error
