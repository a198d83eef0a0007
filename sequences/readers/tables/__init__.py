"""A table from a text file or a sheet, as rows of cells whose meaning is not yet known.

`delimiters` and the workbooks give a `Table`. Only then do `headers`, `column_roles` and `wide` say what its columns
mean, and `lists` and `plate_grids` turn its rows into records.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import chain, islice
from typing import Any, NamedTuple, Self

from labkit.spreadsheets import unguard
from labkit.text import LONGEST_NAME, LONGEST_RECORD_NAME, clean_text
from sequences.readers.report import UnreadableError, excerpt, printable
from sequences.readers.types import Choices, ReadContext, SourceFile

MANGLED = "the spreadsheet has turned the {what} into a date, number or error ({cell}). {retype}"
UNSAVED = "the {what} is a formula with no saved value. Open the workbook in Excel or LibreOffice, and save it again."
FULL = "the {what} fills its cell, so Excel has probably cut it at 32,767 characters. Use FASTA."
UNSHOWN = "the {what} is the number {cell}, in a format that CloneTools cannot show. {retype}"
_RETYPE = "Format the column as text, and type it again."

_ERROR = re.compile(r"#(NAME\?|REF!|VALUE!|DIV/0!|NUM!|NULL!|SPILL!|N/A)|Err:\d{3}|#{5,}")
_MONTH = (
    r"((?i:Jan|Feb|Mar|Mrz|Apr|May|Mai|Jun|Jul|Aug|Sept?|O[ck]t|Nov|De[cz])"
    r"|janv|févr|mars|avr|juin|juil|août|déc|ene|abr|ago|dic)\.?"
)
_CONVERTED = re.compile(
    rf"\d([.,]\d+)?[Ee][+-]\d\d+|\d\d?(-|\. ){_MONTH}(-\d\d)?|{_MONTH}-\d\d"
    r"|(\d\d?[/.]\d\d?[/.]|\d\d?-\d\d?-)(19|20)\d\d|\d\d?/\d\d?/\d\d|(19|20)\d\d-\d\d-\d\d( 00:00:00)?"
)


HEAD_ROWS = 200
# The head is gone through many times, so that of a very wide table has fewer rows.
_HEAD_CELLS, _FEWEST_HEAD_ROWS = 100_000, 20
# The most that Excel has. It can pad each line of a CSV file with separators up to there.
LAST_COLUMN = 16_384
_MOST_EMPTY_COLUMNS = 1_000
_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_CHARACTERS = 10, 200, 60


class Cell(str):
    """The text that a workbook shows for a number, a date or a formula, with what else is known about it."""

    # The exact value, if it is a number.
    number: float | None
    # Why the text cannot be trusted, as a template for `lost_value_message`.
    doubt: str

    def __new__(cls, text: str, number: float | None = None, doubt: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.number, cell.doubt = number, doubt
        return cell


class Row(NamedTuple):
    """One row of a table that is not empty."""

    # As the file numbers its lines or rows.
    number: int
    # Stripped, and not all empty.
    cells: list[str]


def number_of(cell: str) -> float | None:
    """Return a workbook cell's exact number. Text gives None, since its commas could mean anything."""
    return cell.number if isinstance(cell, Cell) else None


def is_unsaved(cell: str) -> bool:
    """Return whether a cell is a formula whose value was never saved."""
    return isinstance(cell, Cell) and cell.doubt == UNSAVED


def lost_value_message(cell: str, what: str) -> str:
    """Say why a spreadsheet has lost what was typed in a cell, or return "". `what` is the cell's role."""
    doubt = cell.doubt if isinstance(cell, Cell) else MANGLED if _ERROR.fullmatch(cell) else ""
    return doubt and doubt.format(what=what.replace("_", " "), cell=excerpt(cell), retype=_RETYPE)


def conversion_warning(cell: str, what: str) -> str:
    """Return a warning if text looks like a name that a spreadsheet has saved as a number or date, or else ""."""
    if not _CONVERTED.fullmatch(cell):
        return ""
    return f"the {what} “{cell}” looks like text that a spreadsheet has turned into a number or a date. Check it."


def is_total(name: str) -> bool:
    """Return whether a row's name says that it holds totals."""
    return name.lower().rstrip(":s") in ("total", "sum", "grand total", "summe")


def clean_name(cell: str, what: str = "name") -> str:
    """Return the name in a cell, or raise ValueError if it is too long or a spreadsheet has spoiled it."""
    if cause := lost_value_message(cell, what):
        raise ValueError(cause)
    return clean_text(unguard(cell), what, LONGEST_RECORD_NAME if what == "name" else LONGEST_NAME)


def cell_at(cells: Sequence[str], column: int) -> str:
    """Return a row's cell, or "" if the row has no such column."""
    return cells[column] if 0 <= column < len(cells) else ""


def count_filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def used_width(cells: Sequence[str]) -> int:
    """Return the number of cells, without the empty ones at the end."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


class Table:
    """The rows of a text file or a sheet. `head` keeps the first ones, and the rest can be read only once."""

    def __init__(
        self,
        source: SourceFile,
        context: ReadContext,
        rows: Iterable[Row],
        *,
        separator: str = "",
        quoted: bool = False,
        sheet: str = "",
        sheets: Sequence[str] = (),
        siblings: Callable[[], Iterable["Table"]] = tuple,
    ) -> None:
        self.name = f"{source.name}, sheet “{sheet}”" if sheet else source.name
        self.stem, self.in_archive = source.stem, source.in_archive
        self.report, self.limits, self.choices = context.report, context.limits, context.choices
        # Empty for a sheet, and for text of one column.
        self.separator = separator
        # Whether the program that wrote it put quotes around its text.
        self.quoted = quoted
        # `siblings` opens the workbook's other visible sheets anew.
        self.sheet, self.sheets, self.siblings = sheet, sheets, siblings
        # If the table was turned round, the file's row that each of its columns came from.
        self._source_rows: Sequence[int] = ()
        self._rest: Iterator[Row] = map(self._checked, rows)
        # The first rows, by which the table is understood.
        self.head = _read_head(self._rest)
        self._preview: dict[str, Any] = {}

    @property
    def is_turned(self) -> bool:
        return bool(self._source_rows)

    def place(self, row: Row, column: int | None = None) -> str:
        """Say where a row is in the file, or one of its cells if `column` is given, counting from 0."""
        line = "row" if self.sheet else "line"
        if self.is_turned:
            parts = [] if column is None else [f"{line} {self._source_rows[column]}"]
            return ", ".join([self.name, *parts, f"column {row.number}"])
        return f"{self.name}, {line} {row.number}" + ("" if column is None else f", column {column + 1}")

    def _checked(self, row: Row) -> Row:
        """Drop a long run of empty cells from a row's end, and refuse a row that is wider than any table can be."""
        if len(row.cells) > _MOST_EMPTY_COLUMNS and not row.cells[-1]:
            del row.cells[max(used_width(row.cells), _MOST_EMPTY_COLUMNS) :]
        # A matrix that is turned round has a column for each clone.
        if len(row.cells) > (most := self.limits.clones + LAST_COLUMN):
            raise UnreadableError(self.place(row), f"this row has more than {most:,} cells, which is too many to read.")
        return row

    def turned(self, columns: Iterable[Row], source_rows: Sequence[int]) -> "Table":
        """Return a table whose rows are these columns of this one. The first is its header, and its names come first.

        `source_rows` are the numbers of the rows that their cells came from. The preview goes on showing this table.
        """
        table = copy(self)
        table._rest = iter(columns)
        table.head = _read_head(table._rest)
        table.choices = Choices(columns={"name": 1}, header_row=table.head[0].number, clones_in="rows")
        table._source_rows, table._preview = source_rows, dict(self._preview)
        return table

    def rows(self, start: int = 0) -> Iterator[Row]:
        """Yield every row from this place in the head to the table's end."""
        return chain(self.head[start:], self._rest)

    def show(
        self,
        shape: str = "",
        offered: Iterable[str] = (),
        start: int = 0,
        titles: Sequence[str] = (),
        roles: Mapping[int, str] | None = None,
    ) -> None:
        """Put the table's preview in the report, or bring it up to date.

        `shape` is "list", "matrix" or "grid". `offered` are the roles that the user can choose from, and `roles` those
        that the columns have. If there are `titles`, the header is the row before `start`.
        """
        rows = self.head[: start + _SHOWN_ROWS if shape else 4 * _SHOWN_ROWS]
        width = min(max([used_width(titles), *(used_width(row.cells) for row in rows)]), _SHOWN_COLUMNS)
        header_row = self.head[start - 1].number if titles else 0
        if not self._preview:
            self.report.add_table(self._preview)
        self._preview |= {
            "name": printable(self.name),
            "sheet": printable(self.sheet),
            "sheets": [printable(sheet) for sheet in self.sheets],
            "separator": self.separator,
            "shape": shape,
            "header_row": header_row,
            "rows": [
                {"number": number, "cells": _preview_cells(titles if number == header_row else cells, width)}
                for number, cells in rows
            ],
            "columns": [
                {"number": at + 1, "title": title, "role": (roles or {}).get(at, "")}
                for at, title in enumerate(_preview_cells(titles, width))
            ],
            "roles": list(offered),
        }


def _read_head(rows: Iterator[Row]) -> list[Row]:
    """Take the first rows off a table."""
    head, cell_count = [], 0
    for row in islice(rows, HEAD_ROWS):
        head.append(row)
        cell_count += len(row.cells)
        if cell_count > _HEAD_CELLS and len(head) >= _FEWEST_HEAD_ROWS:
            break
    return head


def refuse_unsaved(table: Table, rows: Iterable[Row]) -> None:
    """Raise UnreadableError if one of these rows has a formula whose value was never saved."""
    for row in rows:
        if cell := next(filter(is_unsaved, row.cells), ""):
            raise UnreadableError(table.place(row), lost_value_message(cell, "cell"))


def _preview_cells(cells: Sequence[str], width: int) -> list[str]:
    texts = (cell_at(cells, at) for at in range(width))
    return [
        printable(" ".join(text[:_SHOWN_CHARACTERS].split())) + "…" * (len(text) > _SHOWN_CHARACTERS) for text in texts
    ]
