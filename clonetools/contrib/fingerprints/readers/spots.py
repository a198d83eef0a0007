"""Collects the spots of all tables, and combines replicates."""

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clonetools.contrib.fingerprints.tables import Floats, Signals
from labkit.wording import count
from sequences.readers import Report, Table, clean_name
from sequences.readers.report import OverLimitError
from sequences.readers.tables import conversion_warning

# Clones times probes. A short file could otherwise ask for gigabytes, by naming many of each once.
MOST_CELLS = 40_000_000
_SATURATED = 65_535
_NO_CLONE = re.compile(r"(?i)\(?(empty|blank)\)?")


class Spots:
    def __init__(self) -> None:
        # Each name's number, in the order of the files.
        self.clones: dict[str, int] = {}
        self.probes: dict[str, int] = {}
        self.channels: list[str] = []
        self.flagged = self.saturated = 0
        self._parts: list[tuple[NDArray[np.int32], NDArray[np.int32], Floats]] = []

    def clone(self, table: Table, cell: str) -> int | None:
        """None for a spot that holds no clone. Raises ValueError with the cause."""
        if cell not in self.clones and _NO_CLONE.fullmatch(cell):
            table.report.cleaned(f"Skipped spots named “{cell}”")
            return None
        return self._number(table, self.clones, cell, "clone")

    def probe(self, table: Table, cell: str) -> int:
        return self._number(table, self.probes, cell, "probe")

    def _number(self, table: Table, known: dict[str, int], cell: str, noun: str) -> int:
        if (number := known.get(cell)) is not None:
            return number
        if not (name := clean_name(cell, "name" if noun == "clone" else "probe's name")):
            raise ValueError(f"this row has no {noun}'s name.")
        if name not in known:
            if len(known) >= getattr(table.limits, f"{noun}s"):
                raise OverLimitError(table.name, table.limits.excess(f"{noun}s", noun))
            if warning := conversion_warning(name, f"{noun}'s name"):
                table.report.warn(f"{table.name}: {warning}")
            known[name] = len(known)
            if len(self.clones) * len(self.probes) > MOST_CELLS:
                raise OverLimitError(table.name, f"its clones times its probes are over the limit of {MOST_CELLS:,}.")
        return known[name]

    def add(self, clones: ArrayLike, probes: ArrayLike, signals: Floats, background: Floats | float = 0) -> None:
        """NaN stands for a flagged or empty spot."""
        self.saturated += int((signals == _SATURATED).sum())
        self._parts.append((np.asarray(clones, np.int32), np.asarray(probes, np.int32), signals - background))

    def combine(self, report: Report) -> Signals:
        """Each clone and probe gets the median of its usable spots."""
        clones, probes, values = map(np.concatenate, zip(*self._parts, strict=True))
        usable = np.isfinite(values)
        cells, values = (clones * len(self.probes) + probes)[usable], values[usable]
        table = np.full((len(self.clones), len(self.probes)), np.nan)
        table.flat[cells] = values
        if np.isfinite(table).sum() < len(cells):
            order = np.lexsort((values, cells))
            values = values[order]
            cells, starts, numbers = np.unique(cells[order], return_index=True, return_counts=True)
            table.flat[cells] = (values[starts + (numbers - 1) // 2] + values[starts + numbers // 2]) / 2
            replicated = len(np.unique(cells[numbers > 1] // len(self.probes)))
            report.notice(f"Combined the replicate spots of {count(replicated, 'clone')}, by their median.")
        if self.flagged:
            report.notice(f"Left out {count(self.flagged, 'flagged spot')}.")
        if lacking := table.size - len(cells):
            tell = report.warn if 5 * lacking > table.size else report.notice
            tell(f"{lacking:,} of {table.size:,} signals are flagged, empty or absent. Their calls will be N.")
        if self.saturated:
            report.notice(f"Kept {count(self.saturated, 'saturated spot')} at {_SATURATED:,}.")
        return Signals(list(self.clones), list(self.probes), table)
