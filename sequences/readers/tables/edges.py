"""Finds the plates that are drawn as grids, by the labels along their edges."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from sequences.readers.tables import titles
from sequences.readers.tables.cells import Row, cell_at
from sequences.readers.tables.table import Table
from sequences.readers.wells import ROWS

_NUMBERS = [str(number) for number in range(1, 25)]


@dataclass
class Grid:
    # The column of its first wells.
    start: int
    # The labels along the top: numbers, or letters if the plate is drawn upright.
    across: list[str]
    # The column of the rows' labels, which grids beside each other may share.
    labels: int
    # The column that names each row's plate, if there is one.
    plates: int = -1
    plate: str = ""
    seen: set[str] = field(default_factory=set)
    warned: bool = False

    @property
    def span(self) -> range:
        return range(self.start - (self.labels == self.start - 1), self.start + len(self.across))

    def label(self, cells: list[str]) -> str:
        label = label_of(cell_at(cells, self.labels))
        return label if label in (_NUMBERS if self.across[0] == "A" else list(ROWS)) else ""


def label_of(cell: str) -> str:
    return re.sub(r"^(ROW|COL|COLUMN|X(?=\d))? ?0*|\.0$", "", cell[:20].upper())


def grids_under(cells: list[str], below: list[str]) -> list[Grid]:
    """The grids whose top edge this row is."""
    labels, grids = [label_of(cell) for cell in cells], list[Grid]()
    for at, label in enumerate(labels):
        if not at or (label != "A" and label not in _NUMBERS) or (grids and at in grids[-1].span):
            continue
        axis = list(ROWS) if label == "A" else _NUMBERS[int(label) - 1 :]
        length = next((n for n, wanted in enumerate(axis) if cell_at(labels, at + n) != wanted), len(axis))
        across = axis[:length]
        # Unused columns may have been deleted.
        while (later := cell_at(labels, at + len(across))) in axis[axis.index(across[-1]) + 1 :]:
            across.append(later)
        grid = Grid(at, across, at - 1)
        if grids and (at - 1 in grids[-1].span or not cell_at(below, at - 1)):
            grid.labels = grids[-1].labels
        elif titles.simplified(cell_at(cells, at - 2)) in titles.POSITIONS["plate"] and cell_at(below, at - 2):
            grid.plates = at - 2
        # Clones can be named 4, 5, 6 too.
        if label not in ("1", "A") and (grid.label(cells) or not grid.label(below)):
            continue
        if length >= 3 or (length == 2 and label == "1" and at == 1 and not any(cells[3:])):
            grids.append(grid)
    return grids


def with_corner(row: Row, table: Table) -> Row:
    """R leaves the corner out, and in text that is lined up with spaces it cannot be seen."""
    short = not table.sheet and [label_of(cell) for cell in row.cells[:4]] == _NUMBERS[: max(3, len(row.cells[:4]))]
    return Row(row.number, ["", *row.cells]) if short else row


def tops(table: Table) -> dict[int, list[Grid]]:
    """The rows of the table's head that are top edges, with their grids."""
    found = {}
    for at, (row, (_, below)) in enumerate(pairwise(table.head)):
        grids = grids_under(cells := with_corner(row, table).cells, below)
        if any(grid.label(below) and not grid.label(cells) for grid in grids):
            found[at] = grids
    return found
