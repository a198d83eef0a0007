"""From measured spots to a table of clones by probes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from clonetools.contrib.fingerprints.spots.naming import name_spots
from clonetools.contrib.fingerprints.spots.orientation import orientation_warnings
from clonetools.contrib.fingerprints.spots.replicates import ReplicateCombiner
from clonetools.contrib.fingerprints.spots.types import Indices, Measurements, SpotLabel, Well
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals, places
from labkit.wording import count, listing
from sequences.readers import Limits, Report, UnreadableError

# Clones times probes. A short file could otherwise ask for gigabytes, by naming many of each once.
MOST_CELLS = 40_000_000


@dataclass(frozen=True)
class CloneSignals:
    signals: Signals
    # Each clone's plate and well, where the signals or the map give both. Of several, the first.
    wells: dict[str, Well]


def combine_spots(
    labels: Sequence[SpotLabel],
    measurements: Sequence[Measurements],
    controls: Fingerprints,
    report: Report,
    limits: Limits,
    *,
    spot_map: Sequence[SpotLabel] | None = None,
    layout: Mapping[Well, str] | None = None,
) -> CloneSignals:
    """Name each spot's clone, and combine the replicates. Raises `UnreadableError`.

    `layout` gives the control in each of the array's wells. It is empty if they could be on record, but are not.
    """
    labels, measurements = _without_unused(labels, measurements)
    if spot_map is None:
        labels = [_with_number_as_name(label) for label in labels]
    spots = name_spots(labels, spot_map, layout or {}, controls.clones, report)
    clones = list(dict.fromkeys(label.name for label in spots.labels if label.name))
    by_probe: dict[str, list[Measurements]] = defaultdict(list)
    for part in measurements:
        by_probe[part.probe].append(part)
    if len(clones) > limits.clones:
        raise UnreadableError(measurements[0].table, limits.excess("clones", "clone"))
    if max(len(clones), len(labels) // 4) * len(by_probe) > MOST_CELLS:
        raise UnreadableError(
            measurements[0].table, f"its clones times its probes are over the limit of {MOST_CELLS:,}."
        )

    numbers = {name: number for number, name in enumerate(clones)}
    clone_of = np.array([numbers.get(label.name, -1) for label in spots.labels], np.int32)
    _require_clones(labels, measurements, clone_of, spot_map is not None)
    if controls.clones and not any(label.name for label in labels) and max(places(list(controls.clones), clones)) < 0:
        raise _no_controls(spots.labels, measurements[0].table, controls, spot_map is not None, layout)
    if empty := int((clone_of < 0).sum()):
        report.notice(f"Skipped {count(empty, 'spot')} that hold no clone.")

    combiner = ReplicateCombiner(clones, clone_of, spots, report)
    values = np.column_stack([combiner.combine(probe, parts) for probe, parts in by_probe.items()])
    for warning in orientation_warnings(spots, by_probe, controls):
        report.warn(warning)
    combiner.report_findings()
    if lacking := int(np.isnan(values).sum()):
        tell = report.warn if 5 * lacking > values.size else report.notice
        tell(f"{lacking:,} of {values.size:,} signals are flagged, empty or absent. Their calls will be N.")
    wells = {one.name: (one.plate, one.well) for one in reversed(spots.labels) if one.name and one.plate and one.well}
    return CloneSignals(Signals(clones, list(by_probe), values), wells)


def _without_unused(
    labels: Sequence[SpotLabel], measurements: Sequence[Measurements]
) -> tuple[list[SpotLabel], list[Measurements]]:
    """Drop the spots that only other measurements had, such as those of a superseded scan."""
    used = np.zeros(len(labels), bool)
    for part in measurements:
        used[part.spots] = True
    if used.all():
        return list(labels), list(measurements)
    renumbered = (np.cumsum(used) - 1).astype(np.int32)
    kept = [labels[at] for at in np.flatnonzero(used).tolist()]
    return kept, [replace(part, spots=renumbered[part.spots]) for part in measurements]


def _with_number_as_name(label: SpotLabel) -> SpotLabel:
    """Without a map, a column titled “spot” can only be meant to name the clones."""
    if label.name or label.other_name or not label.number or label.well:
        return label
    return label._replace(name=label.number)


def _require_clones(
    labels: Sequence[SpotLabel], measurements: Sequence[Measurements], clone_of: Indices, has_map: bool
) -> None:
    """Refuse a table in which no spot could be given a clone."""
    for part in measurements:
        if not (clone_of[part.spots] >= 0).any():
            example = labels[part.spots[0]].describe_position()
            if has_map:
                cause = f"the spot map has a clone at none of these positions, such as {example}. Check the map."
            else:
                cause = f"its spots have positions, such as {example}, but no clones' names. Give a spot map."
            raise UnreadableError(part.table, cause, asks="spots")


def _no_controls(
    labels: Sequence[SpotLabel], table: str, controls: Fingerprints, has_map: bool, layout: Mapping[Well, str] | None
) -> UnreadableError:
    """Explain why signals that give only positions came to no control."""
    plates = listing(dict.fromkeys(label.plate for label in labels if label.plate), 4)
    if layout and plates:
        wanted = listing(dict.fromkeys(plate for plate, _ in layout), 4)
        cause = (
            f"the adopted layout has the controls on the plate {wanted}, but these spots are from {plates}. "
            "Give the controls' plate the same name in both, or give a spot map that names the controls."
        )
    elif layout is not None and plates:
        cause = "the controls' wells were not recorded with the adoption. Record them, or give a map that names them."
    elif has_map:
        cause = f"the spot map puts none of the controls, such as {listing(controls.clones, 3)}, at these positions."
    else:
        cause = "its spots have only wells, and nothing says which wells hold the controls. Give a spot map."
    return UnreadableError(table, cause, asks="spots")
