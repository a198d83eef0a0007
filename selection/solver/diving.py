"""A short branch and bound of our own. It settles most steps in the time that HiGHS needs to set up its own."""

import numpy as np

from labkit.clock import Clock
from selection.solver.highs_model import HighsModel, Status
from selection.solver.objectives import Goal
from selection.solver.relaxation import TOLERANCE, Relaxation
from selection.solver.search import Search
from selection.solver.search_space import Floats

_POOL = 150
_NODES = 70
_TRIES = 3
# With more probes the LP is slow and far from whole, and swaps use the time better.
_MOST_PROBES = 100


def dive(search: Search, relaxation: Relaxation, goal: Goal, bound: int, clock: Clock) -> int:
    """Look for a selection whose goal value meets the bound. Return that bound, or a higher one that it proved."""
    aim = bound = max(bound, relaxation.integer_bound)
    # Without doubtful pairs the search takes the steps of release 1.0, so that a stored seed keeps its clones.
    if not search.space.doubted or search.space.probes > _MOST_PROBES:
        return bound
    for _ in range(_TRIES):
        if (value := goal.value(search.balances)) <= bound or clock.expired():
            break
        aim = min(aim, value - 1)
        program, space = relaxation.narrow(aim)
        usable = search.cheapest(relaxation, space)
        pool = np.union1d(usable[: _POOL + space.size], np.flatnonzero(space.lower))
        if _Tree(HighsModel(program, space, pool, aim, presolve="off"), search, clock).is_empty():
            aim += 1
            # A search of some patterns proves nothing.
            bound = aim if len(pool) == len(usable) else bound
    return bound


class _Tree:
    """A depth-first branch and bound over one model, limited to a few nodes."""

    def __init__(self, model: HighsModel, search: Search, clock: Clock) -> None:
        self._model, self._search, self._clock = model, search, clock
        self._nodes = 0

    def is_empty(self) -> bool:
        """Return True if no selection lies below this node. Finding one, or running out of nodes, gives False."""
        model, highs = self._model, self._model.highs
        self._nodes += 1
        if self._nodes > _NODES:
            return False
        if (status := model.run(self._clock)) != Status.kOptimal:
            return status == Status.kInfeasible
        values = np.array(highs.getSolution().col_value)
        parts = values - np.floor(values + TOLERANCE)
        if parts[model.own :].max() < TOLERANCE:
            self._search.offer(np.rint(model.counts(values)).astype(np.int64))
        if parts[self._search.space.columns :].max() < TOLERANCE:
            return False
        variable, up_first = self._branch(parts)
        _, _, lower, upper, _ = highs.getCol(variable)
        down, up = (lower, np.floor(values[variable])), (np.ceil(values[variable]), upper)
        for side in (up, down) if up_first else (down, up):
            highs.changeColBounds(variable, *side)
            if not self.is_empty():
                return False
        highs.changeColBounds(variable, lower, upper)
        return True

    def _branch(self, parts: Floats) -> tuple[int, bool]:
        """Return the variable to branch on, and whether to round it up first. Probes go before patterns."""
        degrees, own = self._search.space.columns, self._model.own
        variable = degrees + int(parts[degrees:own].argmax())
        if parts[variable] >= TOLERANCE:
            return variable, parts[variable] > 0.3
        counts = np.where(parts[own:] < TOLERANCE, 0, parts[own:])
        # The noise sends each try down another path.
        return own + int((counts * self._search.rng.uniform(1, 1.3, len(counts))).argmax()), True
