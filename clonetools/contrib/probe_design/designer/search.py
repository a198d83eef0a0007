"""Chooses the columns that leave the fewest pairs: greedily, and then by trying all choices, or by annealing.

A step of the annealing takes one probe out and puts in the best of a shortlist, judged with noise that dies down.
The shortlist is drawn up anew, from all candidates, for each round of steps. Every choice compares integers.
"""

import math
from collections.abc import Callable, Iterable
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from clonetools.contrib.probe_design.designer.budget import GRACE, Budget
from clonetools.contrib.probe_design.designer.groups import Counts, Groups, best_first
from clonetools.contrib.probe_design.designer.kmers import Codes, scramble

_SHORTLIST = 384
# How many of the chosen probes a round finds stand-ins for.
_MOST_REVIEWED = 32
# A round's steps take this many times the work of its shortlist.
_STEPS_TO_SHORTLIST = 3
# One cooling's steps for each probe. What work is left goes to further coolings, from the best so far.
_COOLING = 1000
# The noise at a cooling's start and end, as a share of the square root of the pairs that are left.
_HOT, _COLD = 0.22, 0.06
# Gains are scaled by this, so that noise below one pair is still an integer.
_FINE = 1 << 16


class ProbeSearch:
    """Finds the candidates that leave the fewest pairs alike. `run` leaves them in `best`."""

    def __init__(self, columns: sparse.csc_array, start: Codes, budget: Budget, rng: np.random.Generator) -> None:
        """`columns` is the clone × candidate matrix, and `start` has the fingerprints that the kept probes give."""
        self._columns, self._rows, self._width = columns, columns.tocsr(), columns.shape[1]
        self._row_sizes = np.diff(self._rows.indptr)
        self._marks = scramble(np.arange(self._width) + 2**32)
        self._start, self._budget, self._rng = start, budget, rng
        self._noise = np.rint(256 * rng.gumbel(size=1 << 16)).astype(np.int64)
        self.best: list[int] = []
        # The pairs that `best` leaves, and the fewest that any choice of these columns could.
        self.pairs = self.bound = 0

    def run(self, count: int, report: Callable[[float], None]) -> None:
        """Choose `count` columns, and set `best`, `pairs` and `bound`."""
        budget, count = self._budget, min(count, self._width)
        self.bound = max(Groups(self._start).fewest_pairs(count), self._left_by_all())
        self._greedy(count)
        if self.pairs == self.bound:
            return
        if math.comb(self._width, count - 1) <= (budget.work - budget.spent) * 1e9 / self._step_work(self._width):
            self._try_all(count, report)
            return
        # A small problem has nothing more to give long before the budget is spent.
        steps, most_steps = 0, 10 * count * self._width
        while self.pairs > self.bound and steps < most_steps and budget.spent < budget.work and not budget.expired():
            steps += self._cool(min(most_steps // 4, _COOLING * count), report)

    def _left_by_all(self) -> int:
        rows = self._rows
        marked = sparse.csr_array((self._marks[rows.indices], rows.indices, rows.indptr), shape=rows.shape)
        return Groups(self._start + marked.sum(axis=1, dtype=np.uint64)).pairs

    def _greedy(self, count: int) -> None:
        """Fill `best` by adding the column that splits the most pairs, again and again."""
        prints = self._start.copy()
        while len(self.best) < count and not self._budget.expired(GRACE):
            splits = self._splits(prints)
            splits[self.best] = -1
            if not splits[column := int(splits.argmax())]:
                break
            self.best.append(column)
            prints[self._holders(column)] += self._marks[column]
        if missing := count - len(self.best):
            # The time is up, or no pair is left to split: a few of the most even candidates will do.
            spare = np.setdiff1d(np.arange(self._width), self.best)[: _SHORTLIST + missing]
            self.best += spare[best_first(self._dense(spare) > 0, prints, missing)].tolist()
        self.pairs = Groups(self._prints(self.best)).pairs

    def _try_all(self, count: int, report: Callable[[float], None]) -> None:
        """Try every choice of columns, which proves the best one unless time runs out."""
        if count > 1:  # For one probe, greedy has tried them all.
            binds = self._dense(np.arange(self._width))
            for first in combinations(range(self._width - 1), count - 1):
                if self.pairs == self.bound or self._budget.expired():
                    return
                report(first[0] / self._width)
                groups = Groups(self._prints(first))
                splits = groups.splits(binds)[first[-1] + 1 :]
                if (pairs := groups.pairs - int(splits.max())) < self.pairs:
                    self.best, self.pairs = [*first, first[-1] + 1 + int(splits.argmax())], pairs
        if not self._budget.interrupted:
            self.bound = self.pairs

    def _cool(self, length: int, report: Callable[[float], None]) -> int:
        """Anneal for `length` steps, or as many as the budget leaves. Return the number of steps taken."""
        budget, chosen, began = self._budget, list(self.best), self._budget.spent
        prints, steps, done = self._prints(chosen), 0, 0.0
        while done < 1 and self.pairs > self.bound:
            report(min(1.0, budget.spent / budget.work))
            before = budget.spent
            shortlist = self._shortlist(chosen, prints)
            binds, places = self._dense(shortlist), np.arange(len(chosen))
            end = budget.spent + _STEPS_TO_SHORTLIST * (budget.spent - before)
            while done < 1 and self.pairs > self.bound and budget.spent < end:
                at = steps % len(chosen)
                prints[self._holders(chosen[at])] -= self._marks[chosen[at]]
                groups = Groups(prints)
                splits = groups.splits(binds)
                merits = self._with_noise(splits, _HOT + (_COLD - _HOT) * done)
                own = merits[places[at]]
                merits[places] = -(2**62)
                merits[places[at]] = own
                places[at] = merits.argmax()
                chosen[at] = int(shortlist[places[at]])
                prints[self._holders(chosen[at])] += self._marks[chosen[at]]
                if (pairs := groups.pairs - int(splits[places[at]])) < self.pairs:
                    self.best, self.pairs = list(chosen), pairs
                budget.spend(self._step_work(len(shortlist), len(groups.members)))
                steps += 1
                done = budget.hurried(max(steps / length, (budget.spent - began) / (budget.work - began)))
        return steps

    def _with_noise(self, splits: Counts, heat: float) -> Counts:
        offset = self._rng.integers(len(self._noise) - len(splits))
        scale = int(heat * math.sqrt(self.pairs) * _FINE / 256)
        return splits * _FINE + self._noise[offset : offset + len(splits)] * scale

    def _shortlist(self, chosen: list[int], prints: Codes) -> NDArray[np.intp]:
        """Return the chosen columns, followed by the best stand-ins for each."""
        reviewed, width = self._rng.permutation(chosen)[:_MOST_REVIEWED], self._width
        each, listed = min(width, _SHORTLIST // len(reviewed)), dict.fromkeys(chosen)
        for column in reviewed:
            if self._budget.expired():
                break
            without = prints.copy()
            without[self._holders(column)] -= self._marks[column]
            # No two ranks are equal, so the choice does not depend on how numpy partitions.
            ranks = self._splits(without) * width + np.roll(np.arange(width), self._rng.integers(width))
            ranks[list(listed)] = -1 - np.arange(len(listed))
            listed |= dict.fromkeys(sorted(np.argpartition(ranks, -each)[-each:].tolist()))
        return np.array(list(listed))

    def _splits(self, prints: Codes) -> Counts:
        groups = Groups(prints)
        self._budget.spend(400_000 + 11 * int(self._row_sizes[groups.members].sum()) + 20 * self._width)
        return groups.sparse_splits(self._rows)

    def _step_work(self, columns: int, members: int | None = None) -> int:
        clones = len(self._start)
        return 90_000 + 60 * clones + (clones if members is None else members) * columns

    def _dense(self, columns: NDArray[np.intp]) -> NDArray[np.int16]:
        self._budget.spend(400_000 + 4 * len(self._start) * len(columns))
        return np.ascontiguousarray(self._columns[:, columns].toarray())

    def _holders(self, column: int) -> NDArray[np.int32]:
        return self._columns.indices[self._columns.indptr[column] : self._columns.indptr[column + 1]]

    def _prints(self, columns: Iterable[int]) -> Codes:
        prints = self._start.copy()
        for column in columns:
            prints[self._holders(column)] += self._marks[column]
        return prints
