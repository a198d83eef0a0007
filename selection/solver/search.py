"""The state that every algorithm works on."""

import numpy as np

from labkit.clock import Clock
from labkit.progress import Progress
from selection.solver.objectives import Program, Rank, by_worst
from selection.solver.relaxation import Relaxation, relax
from selection.solver.search_space import Ints, SearchSpace


class Search:
    """The best selection so far, with the search's random numbers, clock and progress reports."""

    def __init__(self, space: SearchSpace, rank: Rank, seed: int, clock: Clock, progress: Progress) -> None:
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
        """Keep this selection if it is the best so far, and return whether it is."""
        balances = self.space.balances(counts)
        if (rank := self.rank(balances)) <= self.best:
            return False
        self.counts, self.balances, self.best = counts, balances, rank
        self.report()
        return True

    def relax(self, program: Program, space: SearchSpace, clock: Clock) -> Relaxation:
        """Solve the program's linear relaxation, starting from the patterns that the last one favoured."""
        promising = self._promising[: 200 + 2 * space.probes + space.size]
        relaxation = relax(program, space, self.counts, clock, promising)
        self._promising = self.cheapest(relaxation, space)
        return relaxation

    def cheapest(self, relaxation: Relaxation, space: SearchSpace) -> Ints:
        """Return the patterns that a selection may use, those that the linear relaxation favours first."""
        usable = self.rng.permutation(np.flatnonzero(space.upper))
        costs = relaxation.pattern_costs[usable].round(7)
        return usable[np.lexsort((costs, relaxation.counts[usable] <= 0))]

    def report(self, stage: str = "") -> None:
        """Report progress: this stage, or else the best balances so far."""
        if not stage:
            worst = ", ".join(map(str, by_worst(self.balances)[:6]))
            stage = f"Best so far: worst balances {worst}; mean {self.balances.mean():.2f}"
            if self.proven_probes:
                stage += f"; worst {self.proven_probes} proven"
        used = 1 - self.clock.left() / self._seconds if self._seconds else 1.0
        self._progress(stage, max(used, self.proven_probes / self.space.probes))
