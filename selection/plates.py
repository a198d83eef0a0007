"""Wells on 96- and 384-well plates, and the layouts that put controls in them. Imports no Django."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from labkit.exceptions import RequestError
from labkit.text import natural_key
from labkit.wording import listing

# Rows and columns, by the number of wells.
PLATES = {96: (8, 12), 384: (16, 24)}
ROWS = "ABCDEFGHIJKLMNOP"
FILLS = {"rows": "row by row", "columns": "column by column"}
# One row of the larger plate.
MOST_REPLICATES = 24
# The fields of a `Layout` that say how wells are filled in order, and so mean nothing for wells given one by one.
FILL_CHOICES = ("first_well", "fill", "replicates")
# All the fields of a `Layout` that people choose.
LAYOUT_CHOICES = ("destination", "plate", *FILL_CHOICES)

# A plate's name, and a well such as A01.
Place = tuple[str, str]


def well_order(plate: int, fill: str) -> list[str]:
    """Return the wells of a plate of this size, in the order in which they are filled."""
    rows, columns = PLATES[plate]
    wells = [f"{row}{column:02}" for row in ROWS[:rows] for column in range(1, columns + 1)]
    return wells if fill == "rows" else sorted(wells, key=lambda well: well[1:])


def is_on_plate(plate: int, well: str) -> bool:
    rows, columns = PLATES[plate]
    return well[0] in ROWS[:rows] and 1 <= int(well[1:]) <= columns


def smallest_plate(wells: Iterable[str]) -> int:
    """Return the size of the smallest plate that has all these wells."""
    return 96 if all(is_on_plate(96, well) for well in wells) else 384


@dataclass(frozen=True)
class Layout:
    """Which wells each control of a run goes in.

    A control is known here by its slot, which is its number in the run, from 0. A replacement takes over the slot
    of the control that failed, and with it all of that control's wells.
    """

    destination: str = "Controls"
    plate: int = 96
    # On the first plate. Any further ones are filled from A01.
    first_well: str = "A01"
    fill: str = "rows"
    # How many wells each control fills, one after the other.
    replicates: int = 1
    # For an array that was recorded well by well: each slot's first well, and then its other wells with their slot.
    wells: tuple[Place, ...] = ()
    replicate_wells: tuple[tuple[int, Place], ...] = ()

    def __post_init__(self) -> None:
        if not is_on_plate(self.plate, self.first_well):
            raise RequestError("first_well", f"A {self.plate}-well plate has no well {self.first_well}.")
        if outside := [well for _, well in self._recorded_wells if not is_on_plate(self.plate, well)]:
            raise RequestError("plate", f"A {self.plate}-well plate has no well {listing(outside, 3)}.")

    def __str__(self) -> str:
        if self.wells:
            names = listing(dict.fromkeys(plate for plate, _ in self._recorded_wells))
            return f"{names}, {self.plate} wells, recorded well by well"
        replicates = f", with each control in {self.replicates} wells" if self.replicates > 1 else ""
        return f"{self.destination}, {self.plate} wells, filled {FILLS[self.fill]} from {self.first_well}{replicates}"

    def wells_by_slot(self, size: int) -> list[list[Place]]:
        """Return the wells of each of a run's `size` controls."""
        if self.wells:
            by_slot = [[place] for place in self.wells]
            for slot, place in self.replicate_wells:
                by_slot[slot].append(place)
            return by_slot
        order = well_order(self.plate, self.fill)
        start = order.index(self.first_well)
        end = start + size * self.replicates
        names = self._plate_names(-(-end // self.plate))
        places = [(names[at // self.plate], order[at % self.plate]) for at in range(start, end)]
        return [places[at : at + self.replicates] for at in range(0, len(places), self.replicates)]

    def with_choices(self, **choices: Any) -> "Layout":
        """Return this layout with some `LAYOUT_CHOICES` changed. Any of `FILL_CHOICES` drops wells given one by one."""
        base = self.filled_in_order() if choices.keys() & set(FILL_CHOICES) else self
        layout = replace(base, **choices)
        if not layout.wells or layout.destination == self.destination:
            return layout
        former = sorted({plate for plate, _ in layout._recorded_wells}, key=natural_key)
        names = dict(zip(former, layout._plate_names(len(former)), strict=True))
        return replace(
            layout,
            wells=tuple((names[plate], well) for plate, well in layout.wells),
            replicate_wells=tuple((slot, (names[plate], well)) for slot, (plate, well) in layout.replicate_wells),
        )

    def filled_in_order(self) -> "Layout":
        """Return this layout without its wells given one by one, so that it fits a run of any size."""
        return replace(self, wells=(), replicate_wells=())

    @property
    def _recorded_wells(self) -> list[Place]:
        return [*self.wells, *(place for _, place in self.replicate_wells)]

    def _plate_names(self, plates: int) -> list[str]:
        return [f"{self.destination} {number + 1}" for number in range(plates)] if plates > 1 else [self.destination]


def freezer_order(plate: str, well: str, name: str) -> tuple[object, ...]:
    """Return a sort key for clones, by plate and well. Those with no known position come last."""
    return not (plate and well), natural_key(plate), plate, well, natural_key(name), name
