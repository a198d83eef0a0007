"""Groups of clones with one fingerprint, and how many of their pairs each probe would split.

A fingerprint is held as a number: the sum of a scrambled number for each probe that the clone binds.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from clonetools.contrib.probe_design.designer.kmers import Codes, run_starts, scramble
from sequences.matching import Bits

Counts = NDArray[np.int64]

# Up to this many pairs, comparing them one by one is faster than setting up a sparse product.
_FEW_PAIRS = 600


def fingerprints(binds: Bits) -> Codes:
    """Return each clone's fingerprint as one number, given a clone × probe matrix."""
    prints = np.zeros(len(binds), dtype=np.uint64)
    for column, mark in zip(binds.T, scramble(np.arange(binds.shape[1])), strict=True):
        prints += column * mark
    return prints


class Groups:
    """The clones that share their fingerprint with another, grouped by it. `pairs` counts the pairs within groups."""

    def __init__(self, prints: Codes) -> None:
        order = prints.argsort()
        first = run_starts(prints[order])
        shared = ~first
        shared[:-1] |= shared[1:]
        self.members = order[shared]
        self._ends = np.concatenate((first[shared], [True])).nonzero()[0]
        self.sizes = self._ends[1:] - self._ends[:-1]
        self.pairs = int(self.sizes @ (self.sizes - 1)) // 2

    def splits(self, binds: NDArray[np.signedinteger]) -> Counts:
        """Return how many of the pairs each column of this clone × probe matrix would split.

        The matrix's integer type must be wide enough to count the clones.
        """
        if self.pairs <= _FEW_PAIRS:
            one, other = self._each_pair()
            differ = binds.take(one, axis=0)
            differ ^= binds.take(other, axis=0)
            return np.add.reduce(differ, axis=0, dtype=binds.dtype).astype(np.int64)
        inside = self._binding(binds)
        # Narrow numbers are several times faster, and a small group's products fit them.
        kind = binds.dtype if self.sizes.max(initial=0) <= 360 else np.dtype(np.int64)
        split = self.sizes.astype(kind)[:, None] - inside
        split *= inside
        return split.sum(axis=0, dtype=np.int32 if self.pairs < 2**31 else np.int64).astype(np.int64)

    def sparse_splits(self, binds: sparse.csr_array) -> Counts:
        """Do what `splits` does, for a sparse matrix."""
        inside = self._binding(binds)
        outside = np.repeat(self.sizes, np.diff(inside.indptr)) - inside.data
        splits = np.zeros(binds.shape[1], dtype=np.int64)
        np.add.at(splits, inside.indices, outside * inside.data)
        return splits

    def _each_pair(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return the two clones of every pair, as two arrays."""
        places = np.arange(len(self.members))
        before = places - self._ends[:-1].repeat(self.sizes)
        others = np.arange(self.pairs) + (places - before.cumsum()).repeat(before)
        return self.members.repeat(before), self.members[others]

    def _binding(self, binds: sparse.csr_array) -> sparse.csr_array:
        """Return how many members of each group bind each probe."""
        parts = np.ones(len(self.members), binds.dtype), self.members.astype(np.int32), self._ends.astype(np.int32)
        return sparse.csr_array(parts, shape=(len(self.sizes), binds.shape[0])) @ binds

    def fewest_pairs(self, probes: int) -> int:
        """Return a lower bound on the pairs left after so many more probes: as if each halved every group."""
        parts = 2 ** min(probes, 40)
        size, larger = np.divmod(self.sizes, parts)
        return int((size * (size - 1) // 2 * parts + larger * size).sum())


def best_first(binds: Bits, start: Codes, most: int | None = None) -> list[int]:
    """Return the columns in greedy order: each splits the most pairs that `start` and those before it leave."""
    kind: type[np.signedinteger] = np.int16 if len(binds) < 2**15 else np.int32
    numbers = np.ascontiguousarray(binds, dtype=kind)
    prints, order, waiting = scramble(start), list[int](), list(range(binds.shape[1]))
    marks = scramble(np.arange(binds.shape[1]))
    while waiting and len(order) != most and (splits := Groups(prints).splits(numbers)[waiting]).any():
        order.append(best := waiting.pop(int(splits.argmax())))
        prints += binds[:, best] * marks[best]
    return (order + waiting)[:most]


def pairs_left(binds: Bits) -> int:
    """Return how many pairs of rows are equal."""
    return Groups(fingerprints(binds)).pairs


def pairs_left_in_turn(binds: Bits) -> list[int]:
    """Return how many pairs are left alike by the first column, by the first two, and so on."""
    prints, left = np.zeros(len(binds), dtype=np.uint64), []
    for column, mark in zip(binds.T, scramble(np.arange(binds.shape[1])), strict=True):
        prints += column * mark
        left.append(Groups(prints).pairs)
    return left
