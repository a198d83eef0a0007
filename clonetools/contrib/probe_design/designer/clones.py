"""The library that probes are designed for: which clones are to be told apart, and what of them the search may use."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from labkit.exceptions import RequestError
from sequences.doubt import PlacedBatch, match_placed, place_clones
from sequences.inserts import LibraryLengths
from sequences.matching import Bits, Matrix
from sequences.placement import Coverage
from sequences.placement.window import Window, common_window

# Partial reads are left out of the count of pairs, unless fewer than this share of the clones is whole.
_FEWEST_WHOLE = 0.25


@dataclass(frozen=True)
class Clones:
    """A library, placed on its gene."""

    names: Sequence[str]
    coverage: Coverage
    batches: list[PlacedBatch]
    # The others are still to be told apart, but can calibrate nothing.
    available: Bits

    @classmethod
    def of(
        cls,
        sequences: Sequence[str],
        insert_length: int | None = None,
        complete: bool = False,
        whole: Sequence[bool] | None = None,
        available: Sequence[bool] | None = None,
        names: Sequence[str] = (),
    ) -> Self:
        """Place these sequences. `complete` declares every one a whole insert, and `whole` some."""
        try:
            coverage = Coverage.of(sequences, LibraryLengths(list(map(len, sequences)), insert_length, complete, whole))
        except ValueError as error:
            raise RequestError("insert_length", str(error)) from error
        batches = list(place_clones(coverage, zip(sequences, whole or [False] * len(sequences), strict=True)))
        names = names or [f"clone {number}" for number in range(1, len(sequences) + 1)]
        return cls(names, coverage, batches, np.array([True] * len(names) if available is None else available, bool))

    @cached_property
    def sequences(self) -> list[str]:
        return [sequence for batch in self.batches for sequence in batch.sequences]

    @cached_property
    def on_gene(self) -> Bits:
        return np.concatenate([batch.stretches.on_gene for batch in self.batches])

    @cached_property
    def by_place(self) -> Bits:
        """Which clones are judged by their place on the gene, and not by their length."""
        return np.concatenate([batch.by_place for batch in self.batches])

    @cached_property
    def counted(self) -> Bits:
        """Which clones are to be told apart."""
        whole = ~self.coverage.inserts.partial
        return whole if whole.sum() >= _FEWEST_WHOLE * len(whole) else whole | self.by_place

    @property
    def left_out(self) -> list[str]:
        return list(compress(self.names, ~self.counted))

    @cached_property
    def window(self) -> Window | None:
        """The stretch of the gene that new probes must bind in. None if they may bind anywhere."""
        return common_window(self.coverage, [batch.stretches for batch in self.batches], self.counted & self.by_place)

    @property
    def searched(self) -> Bits:
        """Which clones a search may look at: those counted, but for any that do not cover the window."""
        return self.counted & (self.window.covered_by | ~self.by_place) if self.window else self.counted

    def match(self, probes: Sequence[str], near: str) -> Matrix:
        return match_placed(self.coverage, self.batches, probes, near).matrix
