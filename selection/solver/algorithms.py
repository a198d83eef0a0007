"""The table of algorithms, and `select`, which runs one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from labkit.clock import Clock, check_time_limit
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from selection.solver import rounding
from selection.solver.annealing import anneal
from selection.solver.exact import maximize_c_avg, maximize_c_min
from selection.solver.grouping import Grouping
from selection.solver.leximin import leximin
from selection.solver.limits import ProbeLimits
from selection.solver.objectives import C_AVG, C_MIN, D_MAX, LEXIMIN, Objective
from selection.solver.pairs import Pairs
from selection.solver.proof import SearchOutcome, prove
from selection.solver.relaxation import Relaxation
from selection.solver.request import (
    DEFAULT_REPEATS,
    MAX_REPEATS,
    MAX_SEED,
    Instance,
    Options,
    check_inputs,
)
from selection.solver.result import Result, describe
from selection.solver.search import Search
from selection.solver.search_space import Ints, SearchSpace
from sequences.matching import check_near

# Every answer starts from the LP and its roundings, so they may overrun the limit by so many seconds.
_LP_GRACE, _ROUNDING_GRACE = 1.0, 1.25
# An LP that takes longer than this share of the time is too large to prove much. Swaps get the rest.
_LP_SHARE = 0.5


@dataclass(frozen=True)
class Algorithm:
    """One way to choose controls: solve the objective's LP, keep its best rounding, and maybe improve on that."""

    title: str
    objective: Objective
    scale: Callable[[float, int], float] = rounding.unscaled
    # Returns an upper bound on C_min, or on the sum of the balances.
    improve: Callable[[Search, Relaxation], int] | None = None
    least_repeats: int = 1
    # Whether it balances the sure pairs. The paper's rule takes a doubtful pair for non-binding.
    sure: bool = False


def _exact_min(search: Search, relaxation: Relaxation) -> int:
    return maximize_c_min(search, relaxation, search.clock)


ALGORITHMS = {
    "reliable": Algorithm(
        "Best for every probe, without counting doubtful controls",
        LEXIMIN,
        improve=leximin,
        least_repeats=DEFAULT_REPEATS,
        sure=True,
    ),
    "balanced": Algorithm("Best for every probe, worst first", LEXIMIN, improve=leximin, least_repeats=DEFAULT_REPEATS),
    "exact-min": Algorithm("Best for the worst probe", C_MIN, improve=_exact_min, least_repeats=DEFAULT_REPEATS),
    "exact-avg": Algorithm("Best on average", C_AVG, improve=maximize_c_avg, least_repeats=DEFAULT_REPEATS),
    "rcm": Algorithm("RCM rounding, for the worst probe", C_MIN),
    "rcm2": Algorithm("RCM2 rounding, for the worst probe", C_MIN, rounding.rcm2_scale),
    "rdm": Algorithm("RDM rounding, for the largest deviation", D_MAX),
    "rca": Algorithm("RCA rounding, for the average", C_AVG),
    "rca2": Algorithm("RCA2 rounding, for the average", C_AVG, rounding.rca2_scale),
    "anneal": Algorithm("RCM, then simulated annealing", C_MIN, improve=anneal),
}


def check_options(options: Options) -> None:
    """Raise `RequestError` for options that are wrong whatever the library."""
    if options.algorithm not in ALGORITHMS:
        raise RequestError(
            "algorithm", f"There is no algorithm “{options.algorithm}”. Choose from {', '.join(ALGORITHMS)}."
        )
    if not 1 <= options.repeats <= MAX_REPEATS:
        raise RequestError("repeats", f"The repeats must be from 1 to {MAX_REPEATS:,}.")
    if not 0 <= options.seed <= MAX_SEED:
        raise RequestError("seed", f"The seed must be from 0 to {MAX_SEED}.")
    check_time_limit(options.time_limit)
    check_near(options.near)


def select(instance: Instance, options: Options, progress: Progress = silent) -> Result:
    """Choose exactly `options.size` clones. Raises `RequestError` if that cannot be done."""
    check_options(options)
    check_inputs(len(instance.clones), len(instance.probes))
    clock = Clock(options.time_limit)
    pairs = Pairs.of(instance, options.restrictions, options.near)
    pairs.check_size(options.size)
    algorithm, limits = ALGORITHMS[options.algorithm], ProbeLimits(pairs, options.size)
    grouping = Grouping(pairs, algorithm.sure)
    space = grouping.space(options.size)
    # With doubtful pairs, the paper's figures need the paper's own program.
    typed = _paper_bound(Grouping(pairs, sure=False).space(options.size), clock) if space.doubted else None
    counts, outcome = solve(space, algorithm, options, clock, progress)
    rows = grouping.clones(counts)
    proof = prove(algorithm.objective, outcome, pairs, rows, algorithm.sure)
    if typed:
        proof = replace(proof, lp_bound=typed[0], bound=typed[1], lp_solved=proof.lp_solved and typed[2])
    return describe(pairs, rows, limits, proof, options)


def solve(
    space: SearchSpace, algorithm: Algorithm, options: Options, clock: Clock, progress: Progress
) -> tuple[Ints, SearchOutcome]:
    """Run an algorithm. Return the best selection found, and what is proven about the best possible one."""
    objective = algorithm.objective
    search = Search(space, objective.rank, options.seed, clock, progress)
    caps = space.caps()
    search.report("Solving the linear program")
    start = clock.share(_LP_SHARE if space.doubted else 1, _LP_GRACE)
    roundings = clock.share(grace=_ROUNDING_GRACE)
    relaxation = search.relax(objective.program(space, space.size / 2), space, start)
    lp_bound = objective.lp_bound(round(max(0.0, -relaxation.bound), 9), space)
    scale = algorithm.scale(lp_bound, space.probes)
    for repeat in range(max(options.repeats, algorithm.least_repeats)):
        if repeat and (roundings if repeat < DEFAULT_REPEATS else clock).expired():
            break
        search.offer(rounding.round_once(space, relaxation.counts, scale, search.rng))
    bound = algorithm.improve(search, relaxation) if algorithm.improve else -relaxation.integer_bound
    return search.counts, SearchOutcome(
        caps, lp_bound, relaxation.solved, bound, search.proven_probes, clock.interrupted
    )


def _paper_bound(space: SearchSpace, clock: Clock) -> tuple[float, int, bool]:
    """Return MinLP's bound, a bound on C_min, and whether the LP was solved.

    No choice rests on them, so they have a clock of their own, and never mark the run as cut short.
    """
    search = Search(space, C_MIN.rank, 0, Clock(max(clock.left() * 0.15, _LP_GRACE / 2)), silent)
    relaxation = search.relax(C_MIN.program(space, space.size / 2), space, search.clock)
    bound = min(-relaxation.integer_bound, int(space.caps().min()))
    return round(max(0.0, -relaxation.bound), 9), bound, relaxation.solved
