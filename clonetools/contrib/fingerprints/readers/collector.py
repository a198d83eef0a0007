"""Gathers the spots and measurements of the tables that are read together."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence

import numpy as np
from numpy.typing import ArrayLike

from clonetools.contrib.fingerprints.readers.columns import LabelColumns
from clonetools.contrib.fingerprints.spots import Measurements, SpotLabel
from clonetools.contrib.fingerprints.spots.types import Condition, is_no_clone
from clonetools.contrib.fingerprints.tables import Floats
from labkit.wording import count
from sequences.readers import Header, Report, Table, clean_name
from sequences.readers.report import OverLimitError
from sequences.readers.tables import conversion_warning

_SATURATED = 65_535
# A clone may have replicate spots, so more spots are allowed than clones.
_SPOTS_PER_CLONE = 4
# What `SpotIndex.reader` gives for a row that says nothing of a spot, and for a spot that is marked as empty.
UNLABELLED, EMPTY = -1, -2


class SpotIndex:
    """Numbers the distinct spots. All scans of an array list the same ones, so each is parsed only once."""

    def __init__(self) -> None:
        self.labels: list[SpotLabel] = []
        self._numbers: dict[SpotLabel, int] = {}
        self._parsed: dict[tuple[str, ...], dict[tuple[str, ...], int]] = defaultdict(dict)

    def reader(self, table: Table, header: Header) -> Callable[[Sequence[str]], int]:
        """Return a function that gives the number of a row's spot. It raises ValueError with the cause."""
        columns = LabelColumns(header)
        label_cells, parsed = columns.cells, self._parsed[columns.roles]

        def number(cells: Sequence[str]) -> int:
            if (found := parsed.get(key := label_cells(cells))) is None:
                found = parsed[key] = self._add(table, columns.parse(key))
            return found

        return number

    def number(self, label: SpotLabel) -> int:
        if (number := self._numbers.setdefault(label, len(self.labels))) == len(self.labels):
            self.labels.append(label)
        return number

    def _add(self, table: Table, label: SpotLabel) -> int:
        if not label.has_position and is_no_clone(label.name) and is_no_clone(label.other_name):
            return EMPTY if label.name or label.other_name else UNLABELLED
        if len(self.labels) >= _SPOTS_PER_CLONE * table.limits.clones:
            raise OverLimitError(table.name, table.limits.excess("clones", "clone"))
        if label.name and (warning := conversion_warning(label.name, "clone's name")):
            table.report.warn(f"{table.name}: {warning}")
        return self.number(label)


class SignalCollector:
    """Holds what has been read, and what the readers need to know of the array."""

    def __init__(self, spots: SpotIndex, controls: Collection[str], probes: Collection[str], channel: str) -> None:
        self.spots = spots
        # The names to expect, casefolded. They tell what a column holds where its title does not.
        self.known_controls = {name.casefold() for name in controls}
        self.known_probes = {name.casefold() for name in probes}
        # The channel that was chosen, and those that the files offer.
        self.channel = channel.strip()
        self.channels: list[str] = []
        self.measurements: list[Measurements] = []
        # How many spots were “flagged”, “not found” or “saturated”.
        self.tally: Counter[str] = Counter()
        self._probes: set[str] = set()

    def probe(self, table: Table, cell: str) -> str:
        """Return a probe's name, cleaned. Raises ValueError with the cause."""
        if not (name := clean_name(cell, "probe's name")):
            raise ValueError("this row has no probe's name.")
        if name not in self._probes:
            if len(self._probes) >= table.limits.probes:
                raise OverLimitError(table.name, table.limits.excess("probes", "probe"))
            if warning := conversion_warning(name, "probe's name"):
                table.report.warn(f"{table.name}: {warning}")
            self._probes.add(name)
        return name

    def offer_channels(self, channels: Sequence[str]) -> None:
        self.channels = list(dict.fromkeys([*self.channels, *channels]))

    def add(
        self,
        table: Table,
        probe: str,
        spots: ArrayLike,
        signals: Floats,
        background: Floats | float = 0,
        conditions: Sequence[Condition] = (),
        named_by_file: bool = False,
    ) -> None:
        """Add one probe's rows of a table. NaN stands for a flagged or empty spot."""
        if len(signals):
            self.tally["saturated"] += int((signals == _SATURATED).sum())
            rows = np.asarray(spots, np.int32), signals - background
            self.measurements.append(
                Measurements(probe, named_by_file, table.name, bool(table.sheet), *rows, conditions)
            )

    def report_tally(self, report: Report) -> None:
        """Add notices on the spots that were flagged, not found or saturated."""
        if flagged := self.tally["flagged"]:
            report.notice(f"Left out {count(flagged, 'flagged spot')}.")
        if not_found := self.tally["not found"]:
            report.notice(
                f"Kept the signals of {count(not_found, 'spot')} that GenePix flagged −50, “not found”. "
                "It gives that flag to dark spots, which here are the clones that do not bind."
            )
        if saturated := self.tally["saturated"]:
            report.notice(f"Kept {count(saturated, 'saturated spot')} at {_SATURATED:,}.")
