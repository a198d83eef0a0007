"""The state that an algorithm works on: the best selection so far, its dice and its clock."""

from collections.abc import Callable

import numpy as np

from labkit.clock import Clock
from labkit.progress import Progress
from selection.solver.programs import Program
from selection.solver.relaxation import Relaxation, relax
from selection.solver.space import Ints, Space

# Orders selections by their balances. Higher is better.
Rank = Callable[[Ints], tuple[int, ...]]


def by_worst(balances: Ints) -> tuple[int, ...]:
    return tuple(np.sort(balances).tolist())


def by_total(balances: Ints) -> tuple[int, ...]:
    return (int(balances.sum()), *by_worst(balances))


class Search:
    def __init__(self, space: Space, rank: Rank, seed: int, clock: Clock, progress: Progress) -> None:
        self.space = space
        self.clock = clock
        self.rng = np.random.default_rng(seed)
        self.rank = rank
        self._progress = progress
        self._seconds = clock.left()
        # The LP needs a feasible start. It has no rank, so the first offer replaces it.
        self.counts = space.resize(space.lower, self.rng)
        self.balances = space.balances(self.counts)
        self.best: tuple[int, ...] = ()
        self.proven_probes = 0
        self._promising = self.rng.permutation(len(space.upper))

    def offer(self, counts: Ints) -> bool:
        """Keep the selection if it is the best so far."""
        balances = self.space.balances(counts)
        if (rank := self.rank(balances)) <= self.best:
            return False
        self.counts, self.balances, self.best = counts, balances, rank
        self.report()
        return True

    def relax(self, program: Program, space: Space, clock: Clock) -> Relaxation:
        promising = self._promising[: 200 + 2 * space.probes + space.size]
        relaxation = relax(program, space, self.counts, clock, promising)
        self._promising = self.cheapest(relaxation, space)
        return relaxation

    def cheapest(self, relaxation: Relaxation, space: Space) -> Ints:
        """The patterns that a selection may use, those that the LP likes best first."""
        usable = self.rng.permutation(np.flatnonzero(space.upper))
        costs = relaxation.pattern_costs[usable].round(7)
        return usable[np.lexsort((costs, relaxation.counts[usable] <= 0))]

    def report(self, stage: str = "") -> None:
        if not stage:
            worst = ", ".join(map(str, by_worst(self.balances)[:6]))
            stage = f"Best so far: worst balances {worst}; mean {self.balances.mean():.2f}"
            if self.proven_probes:
                stage += f"; worst {self.proven_probes} proven"
        used = 1 - self.clock.left() / self._seconds if self._seconds else 1.0
        self._progress(stage, max(used, self.proven_probes / self.space.probes))
