"""The selections that a request allows, with clones that bind alike merged into patterns."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sequences.matching import Bits, Matrix

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Space:
    """A selection is a count for each pattern, between `lower` and `upper`, that sums to `size`.

    A probe that most patterns bind is stored inverted. That changes no balance, and keeps the
    linear programs sparse.
    """

    patterns: NDArray[np.float32]
    lower: Ints
    upper: Ints
    size: int

    @property
    def probes(self) -> int:
        return int(self.patterns.shape[1])

    def degrees(self, counts: Ints) -> Ints:
        used = np.flatnonzero(counts)
        return (counts[used].astype(np.float32) @ self.patterns[used]).astype(np.int64)

    def balances(self, counts: Ints) -> Ints:
        degrees = self.degrees(counts)
        return np.minimum(degrees, self.size - degrees)

    def caps(self) -> Ints:
        """The best balance that each probe could have, if no other probe mattered."""
        fixed, spare = self.degrees(self.lower), self.degrees(self.upper - self.lower)
        places = self.size - self.lower.sum()
        most = fixed + np.minimum(spare, places)
        least = fixed + np.maximum(0, places - ((self.upper - self.lower).sum() - spare))
        return np.minimum(np.minimum(most, self.size - least), self.size // 2)

    def resize(self, counts: Ints, rng: np.random.Generator) -> Ints:
        """Drop or add clones at random, to have exactly `size`."""
        missing = self.size - int(counts.sum())
        room = self.upper - counts if missing > 0 else counts - self.lower
        ends = np.cumsum(room)
        picks = rng.choice(int(ends[-1]), abs(missing), replace=False)
        change = np.bincount(np.searchsorted(ends, picks, side="right"), minlength=len(counts))
        return counts + change if missing > 0 else counts - change

    def within(self, lower: Ints, upper: Ints) -> "Space":
        return replace(self, lower=lower, upper=upper)


class Grouping:
    """Translates between clones and patterns."""

    def __init__(self, matrix: Matrix, required: Bits, allowed: Bits) -> None:
        binds, doubtful = matrix.binds, np.asarray(matrix.uncertain.any(axis=1))
        rows = np.flatnonzero(allowed)
        packed = np.ascontiguousarray(np.packbits(binds[rows], axis=1))
        keys = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
        _, first, pattern, self._upper = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        self._lower = np.bincount(pattern[required[rows]], minlength=len(first))
        patterns = binds[rows[first]]
        self._patterns = (patterns ^ (patterns.mean(axis=0) > 0.5)).astype(np.float32)
        # Within a pattern: required clones, then those with no uncertain pair, then library order.
        order = np.lexsort((doubtful[rows], ~required[rows], pattern))
        self._rows, self._pattern = rows[order], pattern[order]
        self._rank = np.arange(len(rows)) - (np.cumsum(self._upper) - self._upper)[self._pattern]

    def space(self, size: int) -> Space:
        return Space(self._patterns, self._lower, self._upper, size)

    def clones(self, counts: Ints) -> Ints:
        """The matrix rows of a selection, in library order."""
        return np.sort(self._rows[self._rank < counts[self._pattern]])
