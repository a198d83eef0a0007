"""The exact algorithms, which close the gap between a relaxation's bound and the best selection found."""

from itertools import count

import numpy as np

from labkit.clock import Clock
from selection.solver import integer_programs
from selection.solver.diving import dive
from selection.solver.objectives import Goal, raise_total, raise_worst, total_balance, worst_balance
from selection.solver.relaxation import Relaxation
from selection.solver.rounding import round_once
from selection.solver.search import Search
from selection.solver.tabu_search import tabu_search

_SWAP_POOL = 500
_FIRST_POOL = 150
# On larger models HiGHS overruns its time limit by seconds before it looks at the clock.
_MOST_CELLS = 250_000


def improve(search: Search, relaxation: Relaxation, goal: Goal, enough: int, clock: Clock, effort: int = 1) -> None:
    """Try to bring the goal's value down to `enough` cheaply, by swaps among the patterns that the LP favours."""
    if (value := goal.value(search.balances)) > enough:
        _, space = relaxation.narrow(value)
        pool = search.cheapest(relaxation, space)[: _SWAP_POOL + space.size]
        tabu_search(search, space, pool, goal, enough, 400 * effort, clock)


def close_gap(
    search: Search, relaxation: Relaxation, goal: Goal, clock: Clock, bound: int, wanted: int | None = None
) -> int:
    """Raise a bound on the goal's value for the whole space, until it is met or time runs out.

    With `wanted`, only decide whether that value can be reached. Each round is limited in swaps
    and nodes, not in seconds, so a search that ends by itself repeats exactly.
    """

    def cutoff() -> int:
        value = goal.value(search.balances)
        return value - 1 if wanted is None else (wanted if value > wanted else bound - 1)

    for attempt in count():
        if cutoff() < bound or clock.expired():
            break
        effort = 3 ** min(attempt, 10)
        improve(search, relaxation, goal, bound if wanted is None else wanted, clock, effort)
        if (at_most := cutoff()) < bound or clock.expired():
            break
        program, space = relaxation.narrow(at_most)
        usable = search.cheapest(relaxation, space)
        width = min((_FIRST_POOL + space.size) * effort, _MOST_CELLS // space.columns + space.size)
        pool = np.union1d(usable[:width], np.flatnonzero(space.lower))
        exhausted = integer_programs.solve(program, space, pool, at_most, 300 * effort, clock, search.offer)
        # A search of some patterns proves nothing: the pool must hold all that could do better.
        if exhausted and len(pool) == len(usable):
            return min(at_most + 1, goal.value(search.balances))
        search.report()
    return bound


def maximize_c_min(search: Search, relaxation: Relaxation, clock: Clock) -> int:
    """Maximize C_min, from the solved MinLP. Returns an upper bound on it."""
    goal = raise_worst()
    return -close_gap(search, relaxation, goal, clock, dive(search, relaxation, goal, relaxation.integer_bound, clock))


def can_reach_c_min(search: Search, wanted: int) -> bool | None:
    """Return whether some selection has a C_min of `wanted`, or None if time ran out first."""
    space = search.space
    relaxation = search.relax(worst_balance(space, space.size / 2), space, search.clock)
    search.offer(round_once(space, relaxation.counts, 1.0, search.rng))
    bound = -close_gap(search, relaxation, raise_worst(), search.clock, relaxation.integer_bound, -wanted)
    if search.balances.min() >= wanted:
        return True
    return False if bound < wanted else None


def maximize_c_avg(search: Search, relaxation: Relaxation) -> int:
    """Maximize the sum of the balances, from the solved AvgLP. Returns an upper bound on it."""
    space, first = search.space, relaxation.integer_bound
    if space.size % 2:
        # No whole balance reaches s/2, which AvgLP allows.
        relaxation = search.relax(total_balance(space, space.size // 2), space, search.clock)
    return -max(first, close_gap(search, relaxation, raise_total(space.size), search.clock, relaxation.integer_bound))
