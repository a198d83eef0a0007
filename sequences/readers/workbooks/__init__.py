"""Workbooks. Each format's library is slow to import, so it is imported when a file needs it."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from typing import TypeVar

from labkit.wording import listing
from sequences.readers.report import NoTableError, UnreadableError
from sequences.readers.source import Context, Source
from sequences.readers.tables.cells import distrust, is_unsaved
from sequences.readers.tables.table import Table
from sequences.readers.workbooks.sheets import Sheet, intact, rows_of

T = TypeVar("T")


def read_sheets(source: Source, context: Context, read: Callable[[Table], Iterator[T]]) -> Iterator[T]:
    """Reads the chosen sheet, or every visible one that holds a table of the kind."""
    with ExitStack() as stack:
        with intact(source.name):
            sheets = import_module(f"{__name__}.{source.workbook}").sheets(source, context, stack)
        yield from _read(sheets, source, context, read)


def _read(sheets: list[Sheet], source: Source, context: Context, read: Callable[[Table], Iterator[T]]) -> Iterator[T]:
    names, chosen = [sheet.name for sheet in sheets], context.choices.sheet

    def table(sheet: Sheet) -> Table:
        rows = rows_of(sheet, f"{source.name}, sheet “{sheet.name}”", context)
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
            if error.asks not in ("columns", "header_row") or len(wanted) == 1:
                raise
            context.report.problem(
                error.place, f"{error.cause} To leave this sheet out, choose another.", asks=error.asks
            )
            tables += 1
    if not tables:
        raise absent


def _check_formulas(table: Table) -> None:
    """A sheet of formulas may be a table all the same."""
    cells = [(row, cell) for row in table.head for cell in row.cells if cell]
    unsaved = [(row, cell) for row, cell in cells if is_unsaved(cell)]
    if unsaved:
        row, cell = unsaved[0]
        if len(table.sheets) == 1 or 2 * len({row.number for row, _ in unsaved}) >= len(table.head) > 2:
            raise UnreadableError(table.place(row), distrust(cell, "cell"))
        table.report.warn(f"{table.place(row)}: {distrust(cell, 'cell')}")
