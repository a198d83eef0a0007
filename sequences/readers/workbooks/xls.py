"""Excel's format until 2003, which xlrd reads a sheet at a time."""

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from sequences.readers import unsupported
from sequences.readers.report import UnreadableError
from sequences.readers.tables import MANGLED, UNSAVED, Cell, Row
from sequences.readers.types import ReadContext, SourceFile
from sequences.readers.workbooks import Merges, Sheet, text_cell
from sequences.readers.workbooks.number_formats import formatted_text, number_cell

# xlrd holds the file whole, and its text once more.
_LARGEST = 2**27
# The format has no mark for a formula that was never calculated. xlwt, which Python's tools write it with, saves empty
# text for each. It is known by its record of the author, which lacks the name's length.
_BY_XLWT = re.compile(rb"\x5c\x00\x70\x00[^\x00]{112}")
_AUTHOR_WITHIN = 200
# In days since 1900. Python's dates end not long after.
_LATEST_DATE = 2e6


class _CompoundDocument(CompDoc):
    """xlrd's reader for the container of old Office files, with a check for loops."""

    def _get_stream(self, mem: bytes, base: int, chain: Any, size: int, start: int, *args: Any, **options: Any) -> Any:
        """Refuse a chain of sectors that forms a loop, which xlrd would follow until memory ran out."""
        sector = start
        for _ in range(len(chain) + 1):
            if sector < 0:
                return super()._get_stream(mem, base, chain, size, start, *args, **options)
            sector = chain[sector]
        raise ValueError("its sectors form a loop")


def sheets(source: SourceFile, context: ReadContext, stack: ExitStack) -> list[Sheet]:
    if source.size() > _LARGEST:
        raise UnreadableError(source.name, f"an .xls file is limited to {_LARGEST >> 20} MiB. Save it as XLSX or CSV.")
    content = _workbook_stream(source)
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise UnreadableError(source.name, unsupported.PASSWORD) from error
        raise
    stack.enter_context(book)
    empty = Cell("=", doubt=UNSAVED) if _BY_XLWT.search(content[:_AUTHOR_WITHIN]) else ""
    # Only this list says what is hidden without loading each sheet.
    hidden = book._sheet_visibility
    return [
        Sheet(name, bool(hidden[at]), partial(_rows, book, at, empty)) for at, name in enumerate(book.sheet_names())
    ]


def _workbook_stream(source: SourceFile) -> bytes:
    """Return the workbook inside the file, or refuse a Word or Outlook file, which has the same container."""
    document = _CompoundDocument(source.stream.read(), logfile=io.StringIO())
    if not (content := document.get_named_stream("Workbook") or document.get_named_stream("Book")):
        raise UnreadableError(source.name, unsupported.office_file_message([entry.name for entry in document.dirlist]))
    return content


def _rows(book: Any, index: int, empty: str, merges: Merges) -> Iterator[Row]:
    sheet = book.sheet_by_index(index)
    book.unload_sheet(index)
    for first, last, column, _ in sheet.merged_cells:
        merges.setdefault(first + 1, {})[column] = last
    for at in range(sheet.nrows):
        yield Row(at + 1, [_cell_text(cell, book, empty) for cell in sheet.row(at)])


def _cell_text(cell: Any, book: Any, empty: str) -> str:
    """Return what a cell shows. `empty` stands for a formula with no text."""
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Cell(xlrd.error_text_from_code[cell.value], doubt=MANGLED)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_DATE:
        date = xlrd.xldate_as_datetime(cell.value, book.datemode) if 0 <= cell.value < _LATEST_DATE else cell.value
        return Cell(str(date).removesuffix(" 00:00:00"), doubt=MANGLED)
    form = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "General"
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return number_cell(cell.value, form)
    return text_cell(formatted_text(cell.value, form)) if cell.value else empty
