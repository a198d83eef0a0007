"""XLSX, which openpyxl reads a row at a time."""

import datetime
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from itertools import repeat
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import range_boundaries

from sequences.readers.tables import MANGLED, UNSAVED, Cell, Row
from sequences.readers.types import ReadContext, SourceFile
from sequences.readers.workbooks import LAST_ROW, Merges, Sheet, text_cell
from sequences.readers.workbooks.number_formats import formatted_text, number_cell
from sequences.readers.workbooks.xlsx_limits import MOST_EMPTY_CELLS, check_parts, too_many_empty_cells

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_ROWS_PER_PROGRESS = 1000
# Blocks overlap by the length of a merged cell's tag, so that none is cut in two.
_BLOCK, _OVERLAP = 2**20, 50
_MOST_MERGED_ROWS = 100_000


def sheets(source: SourceFile, context: ReadContext, stack: ExitStack) -> list[Sheet]:
    archive = zipfile.ZipFile(source.stream)
    check_parts(archive, source)
    load = partial(openpyxl.load_workbook, source.stream, read_only=True, keep_links=False)
    # A program that cannot calculate saves 0 for each formula, and asks Excel to put that right.
    uncalculated = bool(_UNCALCULATED.search(archive.read("xl/workbook.xml")))
    with_formulas = cache(load)
    return [
        Sheet(sheet.title, sheet.sheet_state != "visible", partial(_rows, sheet, with_formulas, uncalculated, source))
        for sheet in load(data_only=True).worksheets
    ]


def _rows(
    sheet: Any, with_formulas: Callable[[], Any], uncalculated: bool, source: SourceFile, merges: Merges
) -> Iterator[Row]:
    """Yield a sheet's rows, and mark the formulas whose value was never saved."""
    declared, empty = sheet.max_row or LAST_ROW, 0
    # openpyxl gives either the formulas or their values, so a sheet that has any is read twice.
    written = _cells(with_formulas()[sheet.title]) if _find_merges_and_formulas(sheet, merges) else repeat(())
    for number, row, twin in zip(range(1, LAST_ROW + 1), _cells(sheet), written, strict=False):
        if number % _ROWS_PER_PROGRESS == 0:
            source.advance(min(1, number / declared))
        cells = ["" if cell is EMPTY_CELL else _cell_text(cell) for cell in row]
        # openpyxl pads a row up to its last cell, however far out that is.
        if (empty := empty + cells.count("")) > MOST_EMPTY_CELLS:
            raise too_many_empty_cells(source)
        for at, cell in enumerate(twin):
            # A formula whose value is empty text has a type all the same.
            if (
                cell.data_type == "f"
                and row[at].data_type == "n"
                and row[at].value in (None, 0 if uncalculated else None)
            ):
                cells[at] = Cell(cell.value if isinstance(cell.value, str) else "=", doubt=UNSAVED)
        if cells:
            yield Row(number, cells)


def _cells(sheet: Any) -> Iterator[Any]:
    # Some programs declare too small a range, and openpyxl would stop at its edge.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _find_merges_and_formulas(sheet: Any, merges: Merges) -> bool:
    """Fill in `merges`, which the file only lists after the rows, and return whether the sheet has formulas."""
    formulas, block = False, b""
    with sheet._get_source() as xml:
        while more := xml.read(_BLOCK):
            block = block[-_OVERLAP:] + more
            formulas = formulas or bool(_FORMULA.search(block))
            for found in _MERGE.finditer(block):
                column, first, _, last = range_boundaries(found[1].decode())
                if column and first and last and first < last and len(merges) < _MOST_MERGED_ROWS:
                    merges.setdefault(first, {})[column - 1] = last
    return formulas


def _cell_text(cell: Any) -> str:
    """Return what a cell shows."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e" or isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value).removesuffix(" 00:00:00"), doubt=MANGLED)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return number_cell(value, cell.number_format or "General")
    return text_cell(formatted_text(str(value), cell.number_format or "") if cell.has_style else str(value))
