"""A text file or a sheet, as rows of cells whose meaning is not yet known."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from sequences.readers.report import UnreadableError, printable
from sequences.readers.source import Context, Source
from sequences.readers.tables.cells import Row, cell_at, distrust, is_unsaved, reach

HEAD_ROWS = 200
_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_CHARACTERS = 10, 200, 60


class Table:
    """Its rows can be read once."""

    def __init__(
        self,
        source: Source,
        context: Context,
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
        self._rest = iter(rows)
        self.head = list(islice(self._rest, HEAD_ROWS))
        self._preview: dict[str, Any] = {}

    def place(self, row: Row) -> str:
        return f"{self.name}, {'row' if self.sheet else 'line'} {row.number}"

    def rows(self, start: int = 0) -> Iterator[Row]:
        return chain(self.head[start:], self._rest)

    def show(
        self,
        shape: str = "",
        offered: Iterable[str] = (),
        start: int = 0,
        titles: Sequence[str] = (),
        roles: Mapping[int, str] | None = None,
    ) -> None:
        """Put it in the report as it is understood so far. With titles, the header is the row before `start`."""
        rows = self.head[: start + _SHOWN_ROWS if shape else 4 * _SHOWN_ROWS]
        width = min(max([reach(titles), *(reach(row.cells) for row in rows)]), _SHOWN_COLUMNS)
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
                {"number": number, "cells": _shown(titles if number == header_row else cells, width)}
                for number, cells in rows
            ],
            "columns": [
                {"number": at + 1, "title": title, "role": (roles or {}).get(at, "")}
                for at, title in enumerate(_shown(titles, width))
            ],
            "roles": list(offered),
        }


def refuse_unsaved(table: Table, rows: Iterable[Row]) -> None:
    for row in rows:
        if cell := next(filter(is_unsaved, row.cells), ""):
            raise UnreadableError(table.place(row), distrust(cell, "cell"))


def _shown(cells: Sequence[str], width: int) -> list[str]:
    texts = (cell_at(cells, at) for at in range(width))
    return [
        printable(" ".join(text[:_SHOWN_CHARACTERS].split())) + "…" * (len(text) > _SHOWN_CHARACTERS) for text in texts
    ]
