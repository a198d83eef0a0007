"""Arranges a pick list as maps of the array's plates and of the freezer's."""

from dataclasses import dataclass
from itertools import groupby

from django.db.models import Q

from labkit.text import natural_key
from selection.exports.picks import Pick, PickList
from selection.models import Run
from selection.plates import PLATES, ROWS
from sequences.models import Clone

# Beyond this, maps only bury the list.
MOST_SOURCE_PLATES = 100


@dataclass(frozen=True)
class ArrayMap:
    name: str
    columns: range
    # Each row's letter, and its wells' controls.
    rows: list[tuple[str, list[Pick | None]]]


def array_maps(picks: PickList) -> list[ArrayMap]:
    """Return a map of each plate of the array."""
    rows, columns = PLATES[picks.layout.plate]
    held = {(pick.destination_plate, pick.destination_well): pick for pick in picks.picks}
    numbers = range(1, columns + 1)
    return [
        ArrayMap(plate, numbers, [(row, [held.get((plate, f"{row}{n:02}")) for n in numbers]) for row in ROWS[:rows]])
        for plate in sorted({plate for plate, _ in held}, key=natural_key)
    ]


@dataclass(frozen=True)
class SourceMap:
    name: str
    rows: str
    columns: range
    # Each control with its row and column, from 1.
    picks: list[tuple[Pick, int, int]]


def source_maps(run: Run, picks: list[Pick]) -> list[SourceMap]:
    """Return a map of each freezer plate to pick from. It has 384 wells if any of its clones lies beyond H12."""
    # One pick for each tube. If any of a control's wells has changed, it is that one.
    picks = [max(wells, key=lambda pick: pick.changed) for _, wells in groupby(picks, lambda pick: pick.clone_id)]
    plates = {
        name: list(held) for name, held in groupby((p for p in picks if p.has_position), lambda p: p.source_plate)
    }
    if len(plates) > MOST_SOURCE_PLATES:
        return []
    clones = Clone.everything.filter(library=run.library_id, plate__in=plates)
    beyond = clones.filter(Q(well__regex="^[I-P]") | Q(well__regex="(1[3-9]|2.)$"))
    large, maps = set(beyond.order_by().values_list("plate", flat=True).distinct()), []
    for name, held in plates.items():
        rows, columns = PLATES[384 if name in large else 96]
        wells = [(pick, ROWS.index(pick.source_well[0]) + 1, int(pick.source_well[1:])) for pick in held]
        maps.append(SourceMap(name, ROWS[:rows], range(1, columns + 1), wells))
    return maps
