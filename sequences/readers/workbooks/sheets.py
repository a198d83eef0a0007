"""What the formats of workbooks have in common."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from labkit.text import visible
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables.cells import FULL, Cell, Row, cell_at, reach

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_FULL_CELL = 32_767

# For each row in which merged cells start, their columns from 0, and their last rows.
Merges = dict[int, dict[int, int]]


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    # Yields rows, which may be empty. Each row's merges are entered before it is yielded.
    rows: Callable[[Merges], Iterator[Row]]


def rows_of(sheet: Sheet, name: str, context: Context) -> Iterator[Row]:
    """A merged cell counts for each of its rows, but for its first column only, since titles span columns."""
    merges: Merges = {}
    merged: dict[int, tuple[str, int]] = {}
    rows, room = sheet.rows(merges), context.limits.unpacked_bytes
    while True:
        with intact(name):
            row = next(rows, None)
        if row is None:
            return
        number, cells = row
        # A few bytes can stand for many cells, so they count as they would in CSV.
        if (room := room - len(cells) - sum(map(len, cells))) < 0:
            raise context.limits.too_large(name)
        del cells[reach(cells) :]
        merged = {at: (cell, last) for at, (cell, last) in merged.items() if last >= number}
        if cells:
            for at, (cell, _) in merged.items():
                cells += [""] * (at + 1 - len(cells))
                cells[at] = cell
            yield row
        merged |= {at: (cell, last) for at, last in merges.pop(number, {}).items() if (cell := cell_at(cells, at))}


def text_cell(text: str) -> str:
    # Excel writes a line break inside a cell with this escape.
    shown = visible(text).replace("_x000D_", "").strip()
    return Cell(shown, doubt=FULL) if len(text) == _FULL_CELL else shown


@contextmanager
def intact(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (UnreadableError, MemoryError, ImportError):
        raise
    except Exception as error:  # On a broken workbook, the libraries raise errors of many sorts.
        detail = f" ({error})" if str(error) else ""
        raise UnreadableError(name, f"this workbook is damaged{detail}. Open it and save it again.") from error
