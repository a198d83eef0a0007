"""What files say about spots, before it is known which clone each spot holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clonetools.contrib.fingerprints.tables import Floats
from sequences.readers.tables.cell_types import plain_integer

Indices = NDArray[np.int32]
# A plate's name, and a well such as A01.
Well = tuple[str, str]

# The ways in which a position can be given. Where a map and the signals share several, the first is used.
GRID, NUMBER, WELL = POSITION_KINDS = "row and column", "spot number", "plate and well"

_NO_CLONE = re.compile(r"(?i)\(?(empty|blank)\)?")
_NUMBERED = re.compile(r"(?:plate|block|spot)?[ _#-]*0*(\d+)")
_LETTERED_WELL = re.compile(r"([A-P])(\d\d)")


class Position(NamedTuple):
    """A position in a form that can be compared between files."""

    # The block or the plate, or empty.
    area: str
    # A spot number is a column of row 0. It stays text if it is not a number.
    row: int
    column: int | str


class SpotLabel(NamedTuple):
    """Whatever one row of a file says about which spot it is."""

    name: str = ""
    # GenePix has two columns that may name the clone. This is its ID, and `name` its Name.
    other_name: str = ""
    block: str = ""
    row: int | None = None
    column: int | None = None
    number: str = ""
    plate: str = ""
    well: str = ""

    def position(self, kind: str) -> Position | None:
        """Return its position of this kind, or None if it has none."""
        if kind == GRID:
            if self.row is None or self.column is None:
                return None
            return Position(comparable(self.block), self.row, self.column)
        if kind == WELL and (found := _LETTERED_WELL.fullmatch(self.well)):
            return Position(comparable(self.plate), ord(found[1]) - ord("A") + 1, int(found[2]))
        if kind == WELL or not (number := comparable(self.number)):
            return None
        return Position(comparable(self.block or self.plate), 0, int(number) if number.isdecimal() else number)

    @property
    def has_position(self) -> bool:
        return bool(self.number or self.well or (self.row is not None and self.column is not None))

    def describe_position(self) -> str:
        if self.row is not None and self.column is not None and not (self.well and self.block == self.plate != ""):
            return f"block {self.block}, " * bool(self.block) + f"row {self.row}, column {self.column}"
        plate = f"plate “{self.plate}”, " * bool(self.plate)
        return plate + (f"spot {self.number}" if self.number else f"well {self.well}")


@dataclass(frozen=True)
class Condition:
    """A column that may set a table's rows apart, such as a channel or a membrane."""

    title: str
    # “array”, “channel”, “scan” or “measure”; or empty if its title does not say.
    kind: str
    texts: Sequence[str]
    # For each row, an index into `texts`.
    codes: Indices


@dataclass(frozen=True)
class Measurements:
    """One probe's rows in one table."""

    probe: str
    # Whether the probe's name is only that of the file or the sheet.
    named_by_file: bool
    # For messages, such as “scans.zip: P01.gpr”.
    table: str
    in_workbook: bool
    # For each row, an index into the list of `SpotLabel`s that was read with it.
    spots: Indices
    # Less their background. NaN stands for a flagged or empty spot.
    values: Floats
    conditions: Sequence[Condition] = ()


def comparable(text: str) -> str:
    """Return the name of a plate, a block or a spot, so that “Plate 01”, “plate1” and “1” are equal."""
    text = plain_integer("".join(text.casefold().split()))
    return found[1] if (found := _NUMBERED.fullmatch(text)) else text


def is_no_clone(name: str) -> bool:
    """Return whether this is how files mark a spot that holds nothing."""
    return not name or bool(_NO_CLONE.fullmatch(name))
