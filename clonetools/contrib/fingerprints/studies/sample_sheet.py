"""A sample sheet, and how it gives each clone its sample."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache

from clonetools.contrib.fingerprints.spots import Well
from clonetools.contrib.fingerprints.spots.types import comparable
from clonetools.contrib.fingerprints.studies.arrays import CalledArray
from clonetools.contrib.fingerprints.tables import places
from labkit.exceptions import RequestError
from labkit.wording import count, listing

_PLATE_AND_WELL = re.compile(r"(?i)(.+?)(?:[ :/_.-]+|(?<=\d))([A-P])(0?[1-9]|1\d|2[0-4])")
# Without a well, a clone's plate is its name less this, as P1 is of P1_017. A name of one part gives no plate.
_LAST_PART = re.compile(r"(^|[ :/_.-]+)[^ :/_.-]*$")
_FEWEST_ROWS = 4


@dataclass(frozen=True)
class SampleSheet:
    """Says which clones or plates came from which sample, such as a soil, and what is known of each sample."""

    # Each sample's group, or "", in the sheet's order.
    groups: dict[str, str] = field(default_factory=dict)
    # For each further column, each sample's value.
    details: dict[str, dict[str, str]] = field(default_factory=dict)
    by_clone: dict[str, str] = field(default_factory=dict)
    # The well is empty for a whole plate.
    by_position: dict[Well, str] = field(default_factory=dict)
    # Where a row has a plate and a well beside its clone.
    wells: dict[str, Well] = field(default_factory=dict)


@dataclass(frozen=True)
class Assignment:
    """The sample and the position of each clone that has one."""

    samples: dict[str, str]
    wells: dict[str, Well]
    warnings: list[str]


def assign_samples(arrays: Sequence[CalledArray], sheet: SampleSheet) -> Assignment:
    """Give each clone the sample of its name, or else of its well, or else of its plate."""
    plate_key = cache(comparable)
    by_position = {(plate_key(plate), well): sample for (plate, well), sample in sheet.by_position.items()}
    plates = {plate for plate, _ in by_position}
    clones = [name for array in arrays for name in array.fingerprints.clones]
    wells = {name: well for array in arrays for name, well in _wells_of(array, plates).items()}

    samples, unused = {}, []
    rows = places(list(sheet.by_clone), clones) if sheet.by_clone else []
    for (name, sample), row in zip(sheet.by_clone.items(), rows, strict=True):
        if row < 0:
            unused.append(name)
            continue
        samples[clones[row]] = sample
        if name in sheet.wells:
            wells[clones[row]] = sheet.wells[name]

    # The first clone in each well, which shows whether another array has a plate of the same name.
    occupants: dict[Well, str] = {}
    present: set[str] = set()
    for array in arrays if by_position else ():
        for name in array.fingerprints.clones:
            plate, well = wells.get(name) or (_LAST_PART.sub("", name), "")
            position = plate_key(plate), well
            present.add(position[0])
            if name not in samples and (found := by_position.get(position) or by_position.get((position[0], ""))):
                samples[name] = found
                if well and occupants.setdefault(position, name) not in array.fingerprints.clones:
                    raise _shared_plate(wells[name], arrays, occupants[position], name)

    if not samples:
        raise _no_match(sheet, clones, wells)
    absent = dict.fromkeys(plate for plate, _ in sheet.by_position if plate_key(plate) not in present)
    warnings = [
        f"The sample sheet names {count(len(names), noun)} that no array has: {listing(names)}."
        for noun, names in (("clone", unused), ("plate", list(absent)))
        if names
    ]
    return Assignment(samples, wells, warnings)


def _wells_of(array: CalledArray, plates: Collection[str]) -> dict[str, Well]:
    """Return the recorded plates and wells, and those of the other clones that are named after them, as P1_A01 is."""
    others = [name for name in array.fingerprints.clones if name not in array.wells]
    matches = filter(None, map(_PLATE_AND_WELL.fullmatch, others))
    named = {found[0]: (found[1], found[2].upper() + found[3].zfill(2)) for found in matches}
    # A name such as soil_C12 only looks like a well, unless the other names or the sheet's plates bear it out.
    if len(named) < len(others) or len({well[0] for _, well in named.values()}) < _FEWEST_ROWS:
        named = {name: well for name, well in named.items() if comparable(well[0]) in plates}
    return named | dict(array.wells)


def _shared_plate(position: Well, arrays: Sequence[CalledArray], *clones: str) -> RequestError:
    both = " and ".join(
        f"{name} on “{one.name}”" for name in clones for one in arrays if name in one.fingerprints.clones
    )
    return RequestError(
        "samples",
        f"Two arrays have a plate “{position[0]}”: its well {position[1]} holds {both}. So the plate does not say "
        "which sample a clone is from. Give the plates different names, or list the clones in the sample sheet.",
    )


def _no_match(sheet: SampleSheet, clones: Sequence[str], wells: dict[str, Well]) -> RequestError:
    """Return the error for a sample sheet that names none of the arrays' clones."""
    if sheet.by_clone:
        cause = f"It has the clones {listing(sheet.by_clone, 3)}, but the arrays have {listing(clones, 3)}."
    elif wells:
        given, present = (dict.fromkeys(plate for plate, _ in each) for each in (sheet.by_position, wells.values()))
        cause = f"It has the plates {listing(given, 3)}, but the arrays have {listing(present, 3)}."
    else:
        cause = (
            f"It goes by plate, but nothing says which plates these clones are on: {listing(clones, 3)}. List the "
            "clones in the sheet, or name them after their plate and well, as in P1_A01."
        )
    return RequestError("samples", f"The sample sheet gives no clone a sample. {cause}")
