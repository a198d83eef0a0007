"""Works out which clone each spot holds: from its own name, from a spot map, or from its plate and well."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from clonetools.contrib.fingerprints.spots.types import (
    POSITION_KINDS,
    WELL,
    Position,
    SpotLabel,
    Well,
    comparable,
    is_no_clone,
)
from labkit.wording import count, listing
from sequences.readers import Report, UnreadableError
from sequences.readers.cleaning import WELL as WELL_NAME
from sequences.readers.cleaning import clean_well

_PLACEHOLDER = re.compile(r"(?i)[-?.\s]*|unknown|unnamed|sample|clone|n/?a|none|null|tbd")


@dataclass(frozen=True)
class NamedSpots:
    """The spots of the signals, in their order."""

    # Each has its clone as `name`, which is empty if it holds none, and its plate and well where they are known.
    labels: list[SpotLabel]
    # The position by which each was looked up, or None if it was not.
    positions: list[Position | None]
    # Where the map or the layout says that the controls are.
    control_positions: list[tuple[str, Position]]


def name_spots(
    labels: Sequence[SpotLabel],
    spot_map: Sequence[SpotLabel] | None,
    layout: Mapping[Well, str],
    controls: Collection[str],
    report: Report,
) -> NamedSpots:
    """Name the signals' spots. A map takes precedence over their own names; the `layout` names the controls' wells."""
    known = {name.casefold() for name in controls}
    labels = _with_one_name(labels, known, report)
    if spot_map is None:
        named = _named_by_wells(labels, layout, known, report)
        # Only the spots that the layout named can show that a plate was turned.
        positions = [
            None if own.name == new.name else new.position(WELL) for own, new in zip(labels, named, strict=True)
        ]
        return NamedSpots(named, positions, _control_positions(named, positions, known))

    mapped = name_map_spots(spot_map, layout, controls, report)
    if not any(label.name.casefold() in known for label in labels):
        labels = [_with_name_as_position(label) for label in labels]
    positions, map_positions = _shared_positions(labels, mapped)
    at_position = dict(zip(map_positions, mapped, strict=True))
    found = [at_position.get(position) if position else None for position in positions]
    unmapped = [label for label, entry in zip(labels, found, strict=True) if not entry]
    others = iter(_named_by_wells(unmapped, layout, known, report))
    named = [_merged(entry, label) if entry else next(others) for label, entry in zip(labels, found, strict=True)]
    _report_fit(labels, named, positions, at_position, report)
    return NamedSpots(named, positions, _control_positions(mapped, map_positions, known))


def name_map_spots(
    spot_map: Sequence[SpotLabel], layout: Mapping[Well, str], controls: Collection[str], report: Report
) -> list[SpotLabel]:
    """Return a map's spots, each with its clone as `name`."""
    known = {name.casefold() for name in controls}
    return _named_by_wells(_with_one_name(spot_map, known, report), layout, known, report)


def _with_one_name(labels: Sequence[SpotLabel], controls: Collection[str], report: Report) -> list[SpotLabel]:
    """Choose between GenePix's Name and ID, on all spots together. A spot that has only one of them keeps that."""
    pairs = {(label.name, label.other_name) for label in labels if label.other_name}
    if not pairs:
        return list(labels)

    def merit(side: int) -> tuple[int, int]:
        names = {name.casefold() for label in labels if not is_no_clone(name := label[:2][side])}
        return sum(name in controls for name in names), len(names)

    side = int(merit(1) > merit(0))
    report.notice(f"Took the clones' names from the column “{('Name', 'ID')[side]}”, or else from the other one.")
    others: dict[str, set[str]] = defaultdict(set)
    for pair in pairs:
        others[pair[side]].add(pair[1 - side])
    # The controls show how many IDs one clone may have. A name with more is a placeholder for several clones.
    most = max((len(ids) for name, ids in others.items() if name.casefold() in controls), default=len(pairs))

    def choose(name: str, other: str) -> str:
        if name.casefold() in controls or is_no_clone(other) or _PLACEHOLDER.fullmatch(other):
            return name
        vague = is_no_clone(name) or _PLACEHOLDER.fullmatch(name) or len(others[name]) > most
        return other if vague or other.casefold() in controls else name

    return [
        label._replace(name=choose(*label[:2][:: -1 if side else 1]), other_name="") if label.other_name else label
        for label in labels
    ]


def _named_by_wells(
    labels: Sequence[SpotLabel], layout: Mapping[Well, str], controls: Collection[str], report: Report
) -> list[SpotLabel]:
    """Name the spots that have only a well, and keep apart the clones that share a name but not a plate."""
    plates: dict[str, dict[str, str]] = defaultdict(dict)
    for label in labels:
        if label.plate and not is_no_clone(label.name):
            plates[label.name].setdefault(comparable(label.plate), label.plate)
    shared = {name for name, own in plates.items() if len(own) > 1}
    unknowns = [name for name in plates if name.casefold() not in controls]
    names_are_wells = bool(unknowns) and all(WELL_NAME.fullmatch(name.upper()) for name in unknowns)
    _report_shared_names(shared, plates, controls, names_are_wells, report)

    already_named = {label.name.casefold() for label in labels}
    in_well = {(comparable(plate), well): name for (plate, well), name in layout.items()}
    if len({plate for plate, _ in in_well}) == 1:
        in_well |= {("", well): name for (_, well), name in in_well.items()}
    spellings: dict[str, str] = {}

    def named(label: SpotLabel) -> SpotLabel:
        name, well, plate_key = label.name, label.well, comparable(label.plate)
        plate = spellings.setdefault(plate_key, label.plate)
        if name.casefold() in controls:
            return label
        if name and is_no_clone(name):
            return label._replace(name="")
        if names_are_wells and name in plates and well in ("", clean_well(name)):
            well = clean_well(name)
            control = in_well.get((plate_key, well), "")
            if control and control.casefold() not in already_named:
                name = control
            elif shared:
                name = f"{plate}_{well}"
        elif name in shared:
            name = f"{plate}_{name}"
        elif not name and well:
            name = in_well.get((plate_key, well)) or (f"{plate}_{well}" if plate else well)
        return label._replace(name=name, well=well)

    return [named(label) for label in labels]


def _report_shared_names(
    shared: Collection[str],
    plates: Mapping[str, Mapping[str, str]],
    controls: Collection[str],
    names_are_wells: bool,
    report: Report,
) -> None:
    own = [name for name in plates if name in shared and name.casefold() in controls]
    if names_are_wells and (unclear := [name for name in own if WELL_NAME.fullmatch(name.upper())]):
        raise UnreadableError(
            f"The control {unclear[0]}",
            f"it is named like a well, and the plates {listing(plates[unclear[0]].values(), 4)} all have that well. "
            "Give a spot map that says on which plate each control is.",
            asks="spots",
        )
    if own:
        report.warn(
            f"{count(len(own), 'control')}, such as {own[0]}, are on several plates, and their spots count as "
            "replicates. If the plates are separate arrays, call each plate on its own."
        )
    if name := next((name for name in plates if name in shared and name not in own), ""):
        first = next(iter(plates[name].values()))
        (report.notice if names_are_wells else report.warn)(
            f"Names such as {name} occur on several plates. They were kept apart as different clones, and named by "
            f"their plate: {first}_{clean_well(name) if names_are_wells else name}."
        )


def _with_name_as_position(label: SpotLabel) -> SpotLabel:
    """Take the name for the position, as in a table whose column “ID” holds spot numbers or wells."""
    if label.has_position:
        return label
    well = clean_well(label.name) if WELL_NAME.fullmatch(label.name.upper()) else ""
    return label._replace(name="", number=label.name, well=well)


def _shared_positions(
    labels: Sequence[SpotLabel], mapped: Sequence[SpotLabel]
) -> tuple[list[Position | None], list[Position | None]]:
    """Return the positions of the signals' spots and the map's, of the first kind that tells both apart."""
    cause = ""
    for kind in POSITION_KINDS:
        ours, theirs = ([label.position(kind) for label in side] for side in (labels, mapped))
        if not (any(ours) and any(theirs)):
            continue
        area = "plate" if kind == WELL else "block"
        if not all(any(position and position.area for position in side) for side in (ours, theirs)):
            distinct = len(set(ours))
            ours, theirs = ([p and p._replace(area="") for p in side] for side in (ours, theirs))
            if len(set(ours)) < distinct:
                cause = cause or f"the signals have several {area}s, but the map has no column for the {area}."
                continue
        if find_conflict(mapped, theirs):
            cause = cause or f"the map has several {area}s, but the signals have no column for the {area}."
            continue
        return ours, theirs
    if any(label.name for label in labels) and not cause:
        return [None] * len(labels), [None] * len(mapped)
    cause = cause or f"it gives positions by {_kinds(mapped)}, but the signals give them by {_kinds(labels)}."
    raise UnreadableError("The spot map", f"{cause} Give both the same columns for the position.", asks="columns")


def find_conflict(
    spot_map: Sequence[SpotLabel], positions: Sequence[Position | None]
) -> tuple[SpotLabel, SpotLabel] | None:
    """Return two of a map's spots that have one position but different contents, if there are any."""
    first: dict[Position, SpotLabel] = {}
    for label, position in zip(spot_map, positions, strict=True):
        other = first.setdefault(position, label) if position else label
        if other[:2] != label[:2] or (not label.name and (other.plate, other.well) != (label.plate, label.well)):
            return other, label
    return None


def _kinds(labels: Sequence[SpotLabel]) -> str:
    return " or ".join(kind for kind in POSITION_KINDS if any(label.position(kind) for label in labels)) or "nothing"


def _merged(entry: SpotLabel, label: SpotLabel) -> SpotLabel:
    """Return the signals' spot with the clone that the map puts there."""
    source = entry if entry.plate else label
    return label._replace(name=entry.name, plate=source.plate, well=source.well)


def _report_fit(
    labels: Sequence[SpotLabel],
    named: Sequence[SpotLabel],
    positions: Sequence[Position | None],
    at_position: Mapping[Position | None, SpotLabel],
    report: Report,
) -> None:
    """Warn where the map and the signals do not describe the same spots."""
    if not any(positions):
        report.notice("The signals give no position that the spot map has, so their own names were used.")
        return
    rows = list(zip(labels, named, positions, strict=True))
    if lost := [own for own, new, position in rows if position and not new.name and position not in at_position]:
        report.warn(
            f"The spot map lacks {count(len(lost), 'spot')} of the signals, such as {lost[0].describe_position()}. "
            "They were left out."
        )
    measured = set(positions)
    if absent := [
        entry for position, entry in at_position.items() if position and entry.name and position not in measured
    ]:
        report.warn(
            f"The signals lack {count(len(absent), 'spot')} of the spot map, such as {absent[0].describe_position()}."
        )
    renamed = [
        (own, new)
        for own, new, position in rows
        if position
        and position in at_position
        and not is_no_clone(own.name)
        and own.name.casefold() != new.name.casefold()
    ]
    if renamed:
        own, new = renamed[0]
        report.warn(
            f"The signals and the spot map name {count(len(renamed), 'spot')} differently, and the map was followed. "
            f"At {own.describe_position()}, the signals have {own.name} and the map has {new.name or 'no clone'}."
        )


def _control_positions(
    labels: Sequence[SpotLabel], positions: Sequence[Position | None], controls: Collection[str]
) -> list[tuple[str, Position]]:
    pairs = zip(labels, positions, strict=True)
    return [(label.name, position) for label, position in pairs if position and label.name.casefold() in controls]
