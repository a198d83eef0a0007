"""Finds the leximin optimum: the best balance for the worst probe, then for the second worst, and so on."""

import numpy as np

from labkit.clock import Clock
from selection.solver import integer_programs
from selection.solver.diving import dive
from selection.solver.exact import close_gap, improve, maximize_c_min
from selection.solver.objectives import fewer_probes_below, fewest_below
from selection.solver.relaxation import Relaxation
from selection.solver.search import Search
from selection.solver.search_space import Ints

# If the proof is still stuck after this share of the time, the rest goes to the later probes.
_PROOF_SHARE = 0.75
_MOST_PROBED = 2000


def leximin(search: Search, relaxation: Relaxation) -> int:
    """Optimize from the solved MinLP, and set `search.proven_probes`. Returns a bound on C_min."""
    proof = search.clock.share(_PROOF_SHARE)
    bound = maximize_c_min(search, relaxation, proof)
    proving = bool(search.balances.min() == bound)
    search.proven_probes = int(proving)
    levels = _Levels(search)
    value, top = int(search.balances.min()), search.space.size // 2
    while value < top:
        if search.clock.expired():
            return bound
        steps_left = len(np.unique(search.balances[search.balances >= value]))
        fewest = levels.minimize_ties(value, proof if proving else search.clock.share(1 / steps_left))
        if proving:
            search.proven_probes = max(search.proven_probes, fewest)
            proving = bool((search.balances <= value).sum() == fewest)
            search.report()
        # A balance that no probe has needs no solve: nothing could have fewer on it.
        value = int(search.balances[search.balances > value].min(initial=top))
    if proving:
        search.proven_probes = search.space.probes
    return bound


class _Levels:
    """Solves one level after another, and carries over what each has ruled out."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.space = search.space
        self.least = np.zeros(self.space.probes, dtype=np.int64)
        self.most = self.space.caps()

    def minimize_ties(self, value: int, clock: Clock) -> int:
        """Minimize the probes with a balance of at most `value`. Returns a bound on their number."""
        search, probes = self.search, self.space.probes
        self._admit_best()
        values, ties = np.unique(search.balances[search.balances < value], return_counts=True)
        values, earlier = np.r_[values, value], int(ties.sum())
        goal = fewer_probes_below(value + 1)
        program = fewest_below(self.space, values, np.cumsum(ties), self.least, self.most)
        relaxation = search.relax(program, self.space, clock)
        bound = dive(search, relaxation, goal, earlier, clock)
        improve(search, relaxation, goal, bound, clock)

        # Probing takes the earlier levels as final, which they are only while the proof lasts.
        if not search.clock.interrupted and goal.value(search.balances) > bound:
            relaxation = self._probe(relaxation, values, clock)
            bound = dive(search, relaxation, goal, bound, clock)
        if goal.value(search.balances) > bound:
            bound = close_gap(search, relaxation, goal, clock, bound)

        program, self.space = relaxation.narrow(goal.value(search.balances))
        lowers, uppers = (limit[self.space.columns :].reshape(-1, probes) for limit in (program.lower, program.upper))
        for step, (lower, upper) in enumerate(zip(lowers, uppers, strict=True)):
            self.most = np.where(lower == 1, np.minimum(self.most, values[step]), self.most)
            self.least = np.where(upper == 0, np.maximum(self.least, values[step] + 1), self.least)
        return bound

    def _probe(self, relaxation: Relaxation, values: Ints, clock: Clock) -> Relaxation:
        """Return a tighter relaxation, in which the probes that must be low are fixed as low."""
        search = self.search
        low = (search.balances <= values[:, None]).ravel()
        at_most = int((search.balances <= values[-1]).sum())
        program, space = relaxation.narrow(at_most)
        if np.count_nonzero(space.upper) > _MOST_PROBED:
            return relaxation
        open_ = space.columns + np.flatnonzero(low & (program.lower[space.columns :] == 0))
        return search.relax(
            integer_programs.fix_by_probing(program, space, at_most, open_.tolist(), clock), space, clock
        )

    def _admit_best(self) -> None:
        """Widen the limits to hold the best selection, which may have left them once the proof was given up."""
        counts, balances = self.search.counts, self.search.balances
        self.space = self.space.within(np.minimum(self.space.lower, counts), np.maximum(self.space.upper, counts))
        self.least, self.most = np.minimum(self.least, balances), np.maximum(self.most, balances)
