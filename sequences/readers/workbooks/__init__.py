"""Reads the sheets of XLSX, XLS and ODS workbooks as tables.

Each format has a module with a function `sheets`. Their libraries are slow to import, so a module is only imported when
a file needs it.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TypeVar

from labkit.text import visible
from labkit.wording import listing
from sequences.readers.report import NoTableError, OverLimitError, UnreadableError
from sequences.readers.tables import FULL, Cell, Row, Table, cell_at, is_unsaved, lost_value_message, used_width
from sequences.readers.types import ReadContext, SourceFile

LAST_ROW = 1_048_576
_FULL_CELL = 32_767

# For each row in which merged cells start, their columns from 0, and their last rows.
Merges = dict[int, dict[int, int]]


T = TypeVar("T")


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, not yet read."""

    name: str
    hidden: bool
    # Yields rows, which may be empty. Each row's merges are entered before it is yielded.
    rows: Callable[[Merges], Iterator[Row]]


def _filled_rows(sheet: Sheet, name: str, context: ReadContext) -> Iterator[Row]:
    """Yield a sheet's rows that are not empty.

    A merged cell is repeated in each of its rows, but only in its first column, since titles span columns.
    """
    merges: Merges = {}
    merged: dict[int, tuple[str, int]] = {}
    rows, room = sheet.rows(merges), context.limits.unpacked_bytes
    while True:
        with refuse_damaged_workbook(name):
            row = next(rows, None)
        if row is None:
            return
        number, cells = row
        # A few bytes can stand for many cells, so they count as they would in CSV.
        if (room := room - len(cells) - sum(map(len, cells))) < 0:
            raise context.limits.too_large(name)
        del cells[used_width(cells) :]
        merged = {at: (cell, last) for at, (cell, last) in merged.items() if last >= number}
        if cells:
            for at, (cell, _) in merged.items():
                cells += [""] * (at + 1 - len(cells))
                cells[at] = cell
            yield row
        merged |= {at: (cell, last) for at, last in merges.pop(number, {}).items() if (cell := cell_at(cells, at))}


def text_cell(text: str) -> str:
    """Return a cell's text without invisible characters, marked if Excel has probably cut it short."""
    # Excel writes a line break inside a cell with this escape.
    shown = visible(text).replace("_x000D_", "").strip()
    return Cell(shown, doubt=FULL) if len(text) == _FULL_CELL else shown


@contextmanager
def refuse_damaged_workbook(name: str) -> Iterator[None]:
    """Turn whatever a library raises on a broken workbook into one refusal."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (UnreadableError, MemoryError, ImportError):
        raise
    except Exception as error:  # On a broken workbook, the libraries raise errors of many sorts.
        detail = f" ({error})" if str(error) else ""
        raise UnreadableError(name, f"this workbook is damaged{detail}. Open it and save it again.") from error


def read_sheets(source: SourceFile, context: ReadContext, read: Callable[[Table], Iterator[T]]) -> Iterator[T]:
    """Yield what `read` finds in the chosen sheet, or else in every visible sheet that has the wanted table."""
    with ExitStack() as stack:
        with refuse_damaged_workbook(source.name):
            sheets = import_module(f"{__name__}.{source.workbook}").sheets(source, context, stack)
        yield from _read_wanted_sheets(sheets, source, context, read)


def _read_wanted_sheets(
    sheets: list[Sheet], source: SourceFile, context: ReadContext, read: Callable[[Table], Iterator[T]]
) -> Iterator[T]:
    names, chosen = [sheet.name for sheet in sheets], context.choices.sheet

    def table(sheet: Sheet) -> Table:
        rows = _filled_rows(sheet, f"{source.name}, sheet “{sheet.name}”", context)
        return Table(source, context, rows, sheet=sheet.name, sheets=names, siblings=partial(siblings, sheet))

    def siblings(sheet: Sheet) -> Iterator[Table]:
        return (table(other) for other in sheets if other is not sheet and not other.hidden)

    wanted = [sheet for sheet in sheets if not chosen or sheet.name.casefold().strip() == chosen.casefold().strip()]
    if chosen and not wanted:
        for sheet in sheets[:1]:
            table(sheet).show()
        cause = f"there is no sheet “{chosen}”. The sheets are: {listing(names, 20)}."
        raise UnreadableError(source.name, cause, asks="sheet")
    tables, absent = 0, NoTableError(source.name, "this workbook has no visible sheet. Choose one.", asks="sheet")
    report, visible_count = context.report, sum(not sheet.hidden for sheet in wanted)
    for sheet in wanted:
        if sheet.hidden and not chosen:
            context.report.warn(f"{source.name}, sheet “{sheet.name}”: skipped, because it is hidden.")
            continue
        found = table(sheet)
        try:
            if not found.head:
                raise NoTableError(found.name, context.kind.expected)
            yield from read(found)
            tables += 1
        except NoTableError as error:
            _check_formulas(found)
            context.report.notice(f"{found.name}: skipped, because it has no {context.kind.noun}s.")
            absent = NoTableError(found.name if chosen else source.name, error.cause)
        except UnreadableError as error:
            if isinstance(error, OverLimitError) or visible_count < 2:
                raise
            report.problem(error.place, error.cause, asks=error.asks)
            tables += 1
            # A question that is not about this sheet's layout would only come again for each further sheet.
            if error.asks not in ("", "columns", "header_row"):
                break
    if tables > 1:
        advice = "Every sheet is read. If only one is meant, choose that sheet."
        report.advise_if_refused(source.name, lambda: advice, asks="sheet")
    if not tables and visible_count and (unread := [s.name for s in sheets if s not in wanted or s.hidden]):
        cause = f"{absent.cause} If the table is on another sheet ({listing(unread)}), choose that one."
        raise NoTableError(absent.place, cause, asks="sheet")
    if not tables:
        raise absent


def _check_formulas(table: Table) -> None:
    """Refuse or warn of a skipped sheet that has unsaved formulas, since they may hide a table."""
    cells = [(row, cell) for row in table.head for cell in row.cells if cell]
    unsaved = [(row, cell) for row, cell in cells if is_unsaved(cell)]
    if unsaved:
        row, cell = unsaved[0]
        if len(table.sheets) == 1 or 2 * len({row.number for row, _ in unsaved}) >= len(table.head) > 2:
            raise UnreadableError(table.place(row), lost_value_message(cell, "cell"))
        table.report.warn(f"{table.place(row)}: {lost_value_message(cell, 'cell')}")
