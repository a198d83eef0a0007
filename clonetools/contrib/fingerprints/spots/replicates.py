"""Combines each clone's replicate spots, and refuses rows that only look like replicates."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from clonetools.contrib.fingerprints.spots.naming import NamedSpots
from clonetools.contrib.fingerprints.spots.types import WELL, Condition, Indices, Measurements
from clonetools.contrib.fingerprints.tables import Floats
from labkit.wording import count, listing
from sequences.matching import Bits
from sequences.readers import Report, UnreadableError

_ADVICE = {
    "array": "Each array needs its own thresholds, so give each array's rows separately.",
    "channel": "Choose the probe's channel.",
    "scan": "Keep only the rows of the scan to use.",
    "measure": "Keep only the rows of the signal, or give the signal and the background a column each.",
}
# A column with an unknown title is suspected of marking scans if it has few values, and sets most replicates apart.
_MOST_SUSPECT_VALUES = 12
_SUSPECT_SHARE = 0.9


class ReplicateCombiner:
    """Combines one probe at a time. `clone_of` gives each spot's index among the `clones`, or -1."""

    def __init__(self, clones: Sequence[str], clone_of: Indices, spots: NamedSpots, report: Report) -> None:
        self._clones, self._clone_of, self._spots, self._report = clones, clone_of, spots, report
        self._replicated = np.zeros(len(clones), bool)
        # For each probe whose replicates disagree, the clones whose do.
        self._disagreeing: dict[str, Indices] = {}
        self._warnings: dict[str, str] = {}
        # One well may be spotted several times, but a place on the membrane holds one spot.
        places: dict[object, int] = {}
        self._place_of = np.array(
            [
                places.setdefault(position, len(places)) if position and position != label.position(WELL) else -1
                for label, position in zip(spots.labels, spots.positions, strict=True)
            ]
        )

    def combine(self, probe: str, parts: Sequence[Measurements]) -> Floats:
        """Return each clone's median signal with the probe, or NaN. Raises `UnreadableError` for false replicates."""
        column = np.full(len(self._clones), np.nan)
        owner = np.full(len(self._clones), -1)
        for number, part in enumerate(parts):
            clones = self._clone_of[part.spots]
            rows = np.flatnonzero(clones >= 0)
            clones, values = clones[rows], part.values[rows]
            if (taken := clones[owner[clones] >= 0]).size:
                raise self._two_tables(probe, parts[owner[taken[0]]], part, taken[0])
            owner[clones] = number
            self._check_arrays(probe, part)
            if np.bincount(clones, minlength=1).max() > 1:
                self._check_replicates(probe, part, rows, clones)
                clones, values = self._medians(probe, clones, values)
            column[clones] = values
        if len(parts) > 1:
            self._warnings.setdefault(
                "parts",
                f"The signals of {probe} are spread over {listing((part.table for part in parts), 3)}. They were taken "
                "for parts of one scan, with one threshold. If they are separate arrays, call each on its own.",
            )
        return column

    def report_findings(self) -> None:
        """Say what was combined, and warn of whatever makes that doubtful."""
        if replicated := int(self._replicated.sum()):
            self._report.notice(f"Combined the replicate spots of {count(replicated, 'clone')}, by their median.")
        for warning in self._warnings.values():
            self._report.warn(warning)
        if self._disagreeing:
            times = np.bincount(np.concatenate(list(self._disagreeing.values())))
            worst = np.argsort(-times, kind="stable")[: np.count_nonzero(times)]
            names = (f"{self._clones[at]} ({count(times[at], 'probe')})" for at in worst)
            probes = sorted(self._disagreeing, key=lambda probe: -len(self._disagreeing[probe]))
            self._report.warn(
                f"The replicate spots of {len(worst):,} of {count(replicated, 'clone')} disagree: one is bright and "
                f"another dark. Most of all: {listing(names, 5)}; "
                f"with the probes {listing(probes, 5)}. Check that they hold one clone, and are of one scan."
            )

    def _two_tables(self, probe: str, first: Measurements, second: Measurements, clone: int) -> UnreadableError:
        clash = f"the signal of {self._clones[clone]} with {probe} is also in {first.table}."
        if first.in_workbook and first.table.rpartition(", sheet")[0] == second.table.rpartition(", sheet")[0]:
            advice = "Choose one sheet, or give each sheet a column “plate” if it holds other clones."
            return UnreadableError(second.table, f"{clash} Rows on two sheets are not replicates. {advice}", "sheet")
        advice = "Give only the file to use, or give each file a column “plate” if it holds other clones."
        return UnreadableError(second.table, f"{clash} Two scans of a probe are not replicates. {advice}")

    def _check_arrays(self, probe: str, part: Measurements) -> None:
        for condition in part.conditions:
            if condition.kind in ("array", "channel") and len(texts := _texts(condition)) > 1:
                self._warnings.setdefault(
                    condition.kind,
                    f"{part.table}: the rows of {probe} differ in the column {condition.title} ({listing(texts, 4)}), "
                    f"but share one threshold. {_ADVICE[condition.kind]}",
                )

    def _check_replicates(self, probe: str, part: Measurements, rows: NDArray[np.intp], clones: Indices) -> None:
        """Refuse a clone's rows that differ in a condition, or that are one spot listed twice."""
        replicated = np.count_nonzero(np.bincount(clones) > 1)
        for condition in part.conditions:
            differing = _differing(clones, condition.codes[rows])
            if not differing.size:
                continue
            texts = _texts(condition)
            differ = f"differ in the column {condition.title} ({listing(texts, 4)})"
            if condition.kind:
                raise UnreadableError(
                    part.table,
                    f"the rows of {self._clones[differing[0]]} with {probe} {differ}, so they are not replicates. "
                    + _ADVICE[condition.kind],
                    asks="channel" if condition.kind == "channel" else "",
                )
            if len(texts) <= _MOST_SUSPECT_VALUES and len(differing) >= _SUSPECT_SHARE * replicated:
                self._warnings.setdefault(
                    condition.title,
                    f"{part.table}: rows that {differ} were combined as replicates. If that column tells arrays, "
                    "channels or scans apart, keep only the rows of one.",
                )
        spots = part.spots[rows]
        places = self._place_of[spots]
        if (times := np.bincount(places + 1)[1:]).max(initial=0) > 1:
            label = self._spots.labels[spots[places == times.argmax()][0]]
            raise UnreadableError(
                part.table,
                f"{label.describe_position()} has {times.max()} signals with {probe}. One spot has no replicates, so "
                "these are of different arrays, channels or scans. Keep only the rows of one.",
            )

    def _medians(self, probe: str, clones: Indices, values: Floats) -> tuple[Indices, Floats]:
        usable = np.isfinite(values)
        order = np.lexsort((values[usable], clones[usable]))
        clones, values = clones[usable][order], values[usable][order]
        clones, starts, numbers = np.unique(clones, return_index=True, return_counts=True)
        self._replicated[clones[numbers > 1]] = True
        if len(values) and (apart := _far_apart(values[starts], values[starts + numbers - 1], values)).any():
            self._disagreeing[probe] = clones[apart]
        return clones, (values[starts + (numbers - 1) // 2] + values[starts + numbers // 2]) / 2


def _texts(condition: Condition) -> list[str]:
    return [condition.texts[code][:40] or "empty" for code in np.unique(condition.codes)]


def _differing(clones: Indices, codes: Indices) -> Indices:
    """Return the clones whose rows do not all have the same code."""
    some = np.empty(clones.max() + 1, codes.dtype)
    some[clones] = codes
    return np.unique(clones[codes != some[clones]])


def _far_apart(lowest: Floats, highest: Floats, signals: Floats) -> Bits:
    """Return which pairs differ more than twofold, and by over half the range of the probe's signals.

    The range is logarithmic down to a twentieth of the strong signals, so that noise near zero does not count.
    """
    weak, strong = np.quantile(signals, [0.02, 0.98])
    knee = abs(strong) / 20 or 1.0
    gaps = np.arcsinh(highest / knee) - np.arcsinh(lowest / knee)
    return (highest > 2 * lowest) & (gaps > (np.arcsinh(strong / knee) - np.arcsinh(weak / knee)) / 2)
