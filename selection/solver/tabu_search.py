"""A tabu search that swaps one clone at a time. It finds good selections, and proves nothing."""

import numpy as np

from labkit.clock import Clock
from selection.solver.objectives import Goal
from selection.solver.search import Search
from selection.solver.search_space import Ints, SearchSpace

_MOST_LEAVING = 128
_BARRED = np.float32(1e9)


def tabu_search(
    search: Search, space: SearchSpace, pool: Ints, goal: Goal, enough: int, patience: int, clock: Clock
) -> None:
    """Improve the search's selection until the goal's value is `enough`, or stalls."""
    rng, size = search.rng, space.size
    pool = np.union1d(pool, np.flatnonzero(search.counts))
    patterns, counts = space.patterns[pool].astype(np.float32), search.counts[pool]
    lower, upper = space.lower[pool], space.upper[pool]
    degrees = space.degrees(search.counts)
    value, targets = goal.value(search.balances), goal.targets(search.balances)
    probes, against = space.probes, space.against
    weights = np.ones(space.columns)
    # How many ones, and how many zeros, each column should have.
    ones, zeros = np.full((2, space.columns), -1)
    may_enter, may_leave = np.zeros(len(pool)), np.zeros(len(pool))

    def shortfall(degrees: Ints) -> Ints:
        return np.maximum(np.maximum(ones - degrees, zeros - size + degrees), 0)

    step, last = 0, patience
    while value > enough and step < last and not clock.expired():
        step += 1
        leaving = np.flatnonzero((counts > lower) & (may_leave < step))
        if not len(leaving):
            continue
        if len(leaving) > _MOST_LEAVING:
            leaving = rng.choice(leaving, _MOST_LEAVING, replace=False)
        # The lowest targets go to the probes that are lowest now.
        urgency = np.maximum(weights[:probes], weights[against]) + rng.random(probes) / 10
        order = np.lexsort((urgency, space.balances_of(degrees)))
        ones[order] = zeros[against[order]] = targets
        short = shortfall(degrees)
        if goal.weighted:
            weights = 1 + (weights - 1 + 0.3 * (short > 0)) * 0.98
        # Whole numbers add up exactly, so every BLAS picks the same swap.
        whole = np.rint(weights * 8)
        up = (whole * (shortfall(degrees + 1) - short)).astype(np.float32)
        down = (whole * (shortfall(degrees - 1) - short)).astype(np.float32)
        change = (up - patterns[leaving] * (up + down)) @ patterns.T
        change += (patterns[leaving] @ down)[:, None]
        change += np.where((counts < upper) & (may_enter < step), rng.random(len(pool), dtype=np.float32), _BARRED)
        change[np.arange(len(leaving)), leaving] = _BARRED
        row, new = divmod(int(change.argmin()), len(pool))
        if change[row, new] > _BARRED / 2:
            continue
        out = leaving[row]
        counts[out] -= 1
        counts[new] += 1
        degrees += (patterns[new] - patterns[out]).astype(np.int64)
        may_enter[out], may_leave[new] = step + 2 + step % 6, step + 1 + step % 3
        if search.rank(space.balances_of(degrees)) > search.best:
            selection = np.zeros_like(search.counts)
            selection[pool] = counts
            search.offer(selection)
            if goal.value(search.balances) < value:
                last = step + patience
            value, targets = goal.value(search.balances), goal.targets(search.balances)
