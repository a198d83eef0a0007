"""The selections that a request allows. Clones that bind the same probes are merged into one *pattern*."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class SearchSpace:
    """All allowed selections. Each is a count for each pattern, between `lower` and `upper`, that sums to `size`.

    A column's degree is how many of the selection have a 1 in it. Column j is one side of probe j:
    the rarer one, which keeps the linear programs sparse. The other side is the clones with a 0 in
    column `against[j]`. That is j itself, or for a probe with doubtful pairs a further column, in
    which those are 1 too.
    """

    patterns: NDArray[np.int8]
    against: Ints
    lower: Ints
    upper: Ints
    size: int
    # The degrees of `upper`, if they are known. They take a pass over every pattern.
    supply: Ints | None = None

    @property
    def probes(self) -> int:
        return len(self.against)

    @property
    def columns(self) -> int:
        return int(self.patterns.shape[1])

    @property
    def doubted(self) -> bool:
        """Whether any probe has a doubtful pair."""
        return self.columns > self.probes

    def degrees(self, counts: Ints) -> Ints:
        """Return how many of a selection's clones have a 1 in each column."""
        used = np.flatnonzero(counts)
        return np.einsum("i,ij->j", counts[used].astype(np.int32), self.patterns[used]).astype(np.int64)

    def balances_of(self, degrees: Ints) -> Ints:
        """Return each probe's controls on its rarer side, given the columns' degrees."""
        return np.minimum(degrees[: self.probes], self.size - degrees[self.against])

    def balances(self, counts: Ints) -> Ints:
        """Return each probe's controls on its rarer side, given a selection."""
        return self.balances_of(self.degrees(counts))

    def caps(self) -> Ints:
        """Return the best balance that each probe could have, if no other probe mattered."""
        fixed = self.degrees(self.lower)
        spare = (self.degrees(self.upper) if self.supply is None else self.supply) - fixed
        places = self.size - self.lower.sum()
        most = fixed + np.minimum(spare, places)
        least = fixed + np.maximum(0, places - ((self.upper - self.lower).sum() - spare))
        useful = self.size - fixed[self.against] + fixed[: self.probes]
        return np.minimum(np.minimum(most[: self.probes], self.size - least[self.against]), useful // 2)

    def resize(self, counts: Ints, rng: np.random.Generator) -> Ints:
        """Drop or add clones at random, to have exactly `size`."""
        missing = self.size - int(counts.sum())
        room = self.upper - counts if missing > 0 else counts - self.lower
        ends = np.cumsum(room)
        picks = rng.choice(int(ends[-1]), abs(missing), replace=False)
        change = np.bincount(np.searchsorted(ends, picks, side="right"), minlength=len(counts))
        return counts + change if missing > 0 else counts - change

    def within(self, lower: Ints, upper: Ints) -> "SearchSpace":
        """Return the same space with these limits on each pattern's count."""
        return replace(self, lower=lower, upper=upper, supply=None)
