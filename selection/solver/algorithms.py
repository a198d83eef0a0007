"""The table of algorithms, and `select`, which runs one."""

from collections.abc import Callable
from dataclasses import dataclass

from labkit.clock import Clock
from labkit.progress import Progress, silent
from selection.solver import rounding
from selection.solver.annealing import anneal
from selection.solver.exact import best_total, best_worst
from selection.solver.leximin import leximin
from selection.solver.objectives import C_AVG, C_MIN, D_MAX, LEXIMIN, Objective
from selection.solver.relaxation import Relaxation
from selection.solver.request import (
    DEFAULT_REPEATS,
    MAX_REPEATS,
    MAX_SEED,
    Instance,
    Options,
    RequestError,
    check_inputs,
    check_size,
    check_time_limit,
)
from selection.solver.result import Outcome, Result, describe
from selection.solver.search import Search
from selection.solver.space import Grouping

# Every answer starts from the LP and its roundings, so they may overrun the limit by this much.
_GRACE = 1.5


@dataclass(frozen=True)
class Algorithm:
    """Solve the objective's LP, keep the best rounding of it, then maybe improve on that."""

    title: str
    objective: Objective
    scale: Callable[[float, int], float] = rounding.unscaled
    # Returns an upper bound on C_min, or on the sum of the balances.
    improve: Callable[[Search, Relaxation], int] | None = None
    least_repeats: int = 1


def _exact_min(search: Search, relaxation: Relaxation) -> int:
    return best_worst(search, relaxation, search.clock)


ALGORITHMS = {
    "balanced": Algorithm("Best for every probe, worst first", LEXIMIN, improve=leximin, least_repeats=DEFAULT_REPEATS),
    "exact-min": Algorithm("Best for the worst probe", C_MIN, improve=_exact_min, least_repeats=DEFAULT_REPEATS),
    "exact-avg": Algorithm("Best on average", C_AVG, improve=best_total, least_repeats=DEFAULT_REPEATS),
    "rcm": Algorithm("RCM rounding, for the worst probe", C_MIN),
    "rcm2": Algorithm("RCM2 rounding, for the worst probe", C_MIN, rounding.rcm2_scale),
    "rdm": Algorithm("RDM rounding, for the largest deviation", D_MAX),
    "rca": Algorithm("RCA rounding, for the average", C_AVG),
    "rca2": Algorithm("RCA2 rounding, for the average", C_AVG, rounding.rca2_scale),
    "anneal": Algorithm("RCM, then simulated annealing", C_MIN, improve=anneal),
}


def check_options(options: Options) -> None:
    """Refuse what is wrong whatever the library."""
    if options.algorithm not in ALGORITHMS:
        raise RequestError(
            "algorithm", f"There is no algorithm “{options.algorithm}”. Choose from {', '.join(ALGORITHMS)}."
        )
    if not 1 <= options.repeats <= MAX_REPEATS:
        raise RequestError("repeats", f"The repeats must be from 1 to {MAX_REPEATS:,}.")
    if not 0 <= options.seed <= MAX_SEED:
        raise RequestError("seed", f"The seed must be from 0 to {MAX_SEED}.")
    check_time_limit(options.time_limit)


def select(instance: Instance, options: Options, progress: Progress = silent) -> Result:
    """Choose exactly `options.size` clones. Raises `RequestError` if that cannot be done."""
    check_options(options)
    check_inputs(len(instance.clones), len(instance.probes))
    clock = Clock(options.time_limit)
    required, allowed = options.restrictions.masks(instance)
    check_size(options.size, int(required.sum()), int(allowed.sum()))
    grouping = Grouping(instance.matrix, required, allowed)
    algorithm = ALGORITHMS[options.algorithm]
    objective, space = algorithm.objective, grouping.space(options.size)
    search = Search(space, objective.rank, options.seed, clock, progress)

    search.report("Solving the linear program")
    start = clock.share(grace=_GRACE)
    relaxation = search.relax(objective.program(space, space.size / 2), space, start)
    lp_bound = objective.lp_bound(round(max(0.0, -relaxation.bound), 9), space)
    scale = algorithm.scale(lp_bound, space.probes)
    for repeat in range(max(options.repeats, algorithm.least_repeats)):
        if repeat >= DEFAULT_REPEATS and clock.expired():
            break
        search.offer(rounding.round_once(space, relaxation.counts, scale, search.rng))
    bound = algorithm.improve(search, relaxation) if algorithm.improve else -relaxation.integer_bound

    outcome = Outcome(
        rows=grouping.clones(search.counts),
        allowed=allowed,
        caps=space.caps(),
        lp_bound=lp_bound,
        lp_solved=relaxation.solved,
        bound=bound,
        proven_probes=search.proven_probes,
        cut_short=clock.interrupted,
    )
    return describe(instance, options, objective, outcome)
