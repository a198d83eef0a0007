"""Wells on 96- and 384-well plates. Imports no Django."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from labkit.exceptions import RequestError
from labkit.wording import listing

# Rows and columns, by the number of wells.
PLATES = {96: (8, 12), 384: (16, 24)}
ROWS = "ABCDEFGHIJKLMNOP"
FILLS = {"rows": "row by row", "columns": "column by column"}
# The fields of a `Layout` that people choose.
LAYOUT_CHOICES = ("destination", "plate", "first_well", "fill")

# A plate's name, and a well such as A01.
Place = tuple[str, str]


def destination(slot: int, wells: int, fill: str = "rows") -> tuple[int, str]:
    """The plate, from 1, and the well, when plates are filled from A01."""
    plate, place = divmod(slot, wells)
    rows, columns = PLATES[wells]
    row, column = divmod(place, columns) if fill == "rows" else divmod(place, rows)[::-1]
    return plate + 1, f"{ROWS[row]}{column + 1:02}"


def is_on(plate: int, well: str) -> bool:
    rows, columns = PLATES[plate]
    return well[0] in ROWS[:rows] and 1 <= int(well[1:]) <= columns


def smallest_plate(wells: Iterable[str]) -> int:
    return 96 if all(is_on(96, well) for well in wells) else 384


@dataclass(frozen=True)
class Layout:
    """Which well each control of a run goes in."""

    destination: str = "Controls"
    plate: int = 96
    # On the first plate. Any further ones are filled from A01.
    first_well: str = "A01"
    fill: str = "rows"
    # Each slot's own place, if the array was recorded well by well.
    wells: tuple[Place, ...] = ()

    def __post_init__(self) -> None:
        if not is_on(self.plate, self.first_well):
            raise RequestError("first_well", f"A {self.plate}-well plate has no well {self.first_well}.")
        if outside := [well for _, well in self.wells if not is_on(self.plate, well)]:
            raise RequestError("plate", f"A {self.plate}-well plate has no well {listing(outside, 3)}.")

    def __str__(self) -> str:
        if self.wells:
            names = listing(dict.fromkeys(plate for plate, _ in self.wells))
            return f"{names}, {self.plate} wells, recorded well by well"
        return f"{self.destination}, {self.plate} wells, filled {FILLS[self.fill]} from {self.first_well}"

    def places(self, size: int) -> list[Place]:
        """By slot."""
        if self.wells:
            return list(self.wells)
        order = [destination(slot, self.plate, self.fill)[1] for slot in range(self.plate)]
        skipped = order.index(self.first_well)
        names = self._names(-(-(skipped + size) // self.plate))
        return [(names[at // self.plate], order[at % self.plate]) for at in range(skipped, skipped + size)]

    def but(self, **given: Any) -> "Layout":
        """With these choices. A first well or a fill order takes the place of wells given one by one."""
        layout = replace(self, **given, wells=() if given.keys() & {"first_well", "fill"} else self.wells)
        if not layout.wells or layout.destination == self.destination:
            return layout
        former = sorted({plate for plate, _ in layout.wells}, key=natural)
        names = dict(zip(former, layout._names(len(former)), strict=True))
        return replace(layout, wells=tuple((names[plate], well) for plate, well in layout.wells))

    def _names(self, plates: int) -> list[str]:
        return [f"{self.destination} {number + 1}" for number in range(plates)] if plates > 1 else [self.destination]


def natural(text: str) -> list[str | int]:
    """Sorts plate 2 before plate 10."""
    return [int(part) if at % 2 else part for at, part in enumerate(re.split("([0-9]+)", text.casefold()))]


def freezer_order(plate: str, well: str, name: str) -> tuple[object, ...]:
    """Clones with no known position come last."""
    return not (plate and well), natural(plate), plate, well, natural(name), name
