"""Translates between clones and the patterns that the algorithms choose from."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from selection.solver.pairs import Pairs, tally
from selection.solver.search_space import Ints, SearchSpace
from sequences.doubt import doubtful_pairs
from sequences.matching import Bits


class Grouping:
    """Merges the clones that bind the same probes into patterns. With `sure`, their doubt must be the same too."""

    def __init__(self, pairs: Pairs, sure: bool, probes: Bits | None = None) -> None:
        rows = np.flatnonzero(pairs.allowed)
        binds, doubtful = pairs.binds[rows], pairs.doubtful[rows]
        # Under the paper's rule the choice within a pattern is all that can avoid doubt.
        doubt = () if sure else _amounts_of_doubt(pairs, rows)
        if probes is not None:
            binds, doubtful = binds.compress(probes, axis=1), doubtful.compress(probes, axis=1)
        doubtful &= sure
        doubted = np.flatnonzero(doubtful.any(axis=0))
        sites, doubts = np.packbits(binds, axis=1), np.packbits(doubtful, axis=1)
        _, first, pattern, self._upper = np.unique(
            _keys(np.hstack([sites, doubts])), return_index=True, return_inverse=True, return_counts=True
        )
        self._lower = np.bincount(pattern[pairs.required[rows]], minlength=len(first))
        self._sites, self._doubts = _keys(sites[first]), doubts[first]

        binds, doubtful = binds[first], doubtful[first]
        inverted = 2 * tally(binds) > len(first)
        rarer = binds ^ inverted
        self._patterns = np.hstack([rarer & ~doubtful, (rarer | doubtful).take(doubted, axis=1)]).view(np.int8)
        self._against = np.arange(len(inverted))
        self._against[doubted] = len(inverted) + np.arange(len(doubted))
        self._supply = np.einsum("i,ij->j", self._upper.astype(np.int32), self._patterns).astype(np.int64)

        # Within a pattern: required clones, then less doubt, then a freezer position, then library order.
        placed = pairs.instance.mask(pairs.instance.placed)
        order = np.lexsort((~placed[rows], *doubt, ~pairs.required[rows], pattern))
        self._rows, self._pattern = rows[order], pattern[order]
        self._rank = np.arange(len(rows)) - (np.cumsum(self._upper) - self._upper)[self._pattern]

    def space(self, size: int) -> SearchSpace:
        """Return the allowed selections of `size` clones."""
        return SearchSpace(self._patterns, self._against, self._lower, self._upper, size, self._supply)

    def clones(self, counts: Ints) -> Ints:
        """Return the matrix rows of a selection's clones, in library order."""
        return np.sort(self._rows[self._rank < self._surest(counts)[self._pattern]])

    def _surest(self, counts: Ints) -> Ints:
        """Trade clones for spare ones with the same sites and only some of their doubt. No balance falls."""
        counts, doubts = counts.copy(), self._doubts
        amounts = np.bitwise_count(doubts).sum(axis=1, dtype=np.int64)
        # The patterns are sorted, so those with the same sites are neighbours.
        starts, ends = (np.searchsorted(self._sites, self._sites, side) for side in ("left", "right"))
        chosen = np.flatnonzero((counts > self._lower) & (amounts > 0) & (ends - starts > 1))
        for pattern in chosen[np.argsort(amounts[chosen], kind="stable")]:
            twins = np.arange(starts[pattern], ends[pattern])
            surer = twins[(amounts[twins] < amounts[pattern]) & ~(doubts[twins] & ~doubts[pattern]).any(axis=1)]
            surer = surer[np.argsort(amounts[surer], kind="stable")]
            taken = np.minimum(np.cumsum(self._upper[surer] - counts[surer]), counts[pattern] - self._lower[pattern])
            moved = np.diff(taken, prepend=0)
            counts[surer] += moved
            counts[pattern] -= moved.sum()
        return counts


def _keys(packed: NDArray[np.uint8]) -> NDArray[np.void]:
    return np.ascontiguousarray(packed).view(np.dtype((np.void, packed.shape[1]))).ravel()


def _amounts_of_doubt(pairs: Pairs, rows: Ints) -> tuple[np.ndarray, ...]:
    """Return keys that sort these clones by how doubtful they are, the weightiest key last.

    They leave out placement and the number of uncertain pairs, so that a seed gives the clones that it always gave.
    """
    matrix = replace(pairs.instance.matrix, unread=None)
    doubtful, uncertain = doubtful_pairs(matrix, pairs.partial, pairs.near)[rows], matrix.uncertain[rows]
    return np.asarray(uncertain.any(axis=1)), (doubtful & ~uncertain).sum(axis=1, dtype=np.int32)
