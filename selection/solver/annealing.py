"""Simulated annealing on C_min, as in the paper's last experiment."""

import numpy as np

from selection.solver.relaxation import Relaxation
from selection.solver.search import Search
from selection.solver.search_space import Ints

_STEPS = 20_000


def anneal(search: Search, relaxation: Relaxation) -> int:
    """Swap one clone at a time, from the search's best selection, until C_min meets the bound."""
    space, rng = search.space, search.rng
    bound = -relaxation.integer_bound
    patterns = np.arange(len(space.upper))
    chosen = np.repeat(patterns, search.counts - space.lower)
    spare = np.repeat(patterns, space.upper - search.counts)
    if not len(chosen) or not len(spare):
        return bound

    def energy(degrees: Ints) -> float:
        # C_min alone is flat almost everywhere, so the number of probes on it breaks ties.
        balances = space.balances_of(degrees)
        worst = balances.min()
        return float(np.count_nonzero(balances == worst) / (space.probes + 1) - worst)

    degrees = space.degrees(search.counts)
    current = lowest = energy(degrees)
    for temperature in np.geomspace(0.2, 0.2 / (10 + space.probes), _STEPS):
        if search.balances.min() >= bound or search.clock.expired():
            break
        out, new = rng.integers(len(chosen)), rng.integers(len(spare))
        moved = degrees + (space.patterns[spare[new]] - space.patterns[chosen[out]]).astype(np.int64)
        proposed = energy(moved)
        if proposed - current <= temperature * rng.exponential():
            chosen[out], spare[new] = spare[new], chosen[out]
            degrees, current = moved, proposed
            if current < lowest:
                lowest = current
                search.offer(space.lower + np.bincount(chosen, minlength=len(patterns)))
    return bound
