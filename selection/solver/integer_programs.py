"""Solves integer programs with HiGHS, and fixes those of their 0/1 variables that have no choice."""

from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np

from labkit.clock import Clock
from selection.solver.highs_model import HighsModel, Status
from selection.solver.objectives import Program
from selection.solver.search_space import Ints, SearchSpace

# These programs are small and tight, and the swap search has run. HiGHS's extras cost more time
# on them than they save.
_OPTIONS: dict[str, Any] = {
    "mip_rel_gap": 0.0,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve(
    program: Program,
    space: SearchSpace,
    pool: Ints,
    at_most: int,
    nodes: int,
    clock: Clock,
    found: Callable[[Ints], object],
) -> bool:
    """Search the pool for selections with an objective of `at_most` or less, and pass each better one to `found`.

    Returns whether the search was complete, so that the pool holds none better than the last.
    """
    model = HighsModel(program, space, pool, at_most, mip_max_nodes=nodes, **_OPTIONS)
    highs = model.highs

    def deliver(values: Any) -> None:
        found(np.rint(model.counts(values)).astype(np.int64))

    width = highs.getNumCol()
    highs.changeColsIntegrality(width, np.arange(width), np.full(width, int(highspy.HighsVarType.kInteger), np.uint8))
    highs.cbMipImprovingSolution.subscribe(lambda event: deliver(event.data_out.mip_solution))
    status = model.run(clock)
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        deliver(highs.getSolution().col_value)
    return status in (Status.kOptimal, Status.kInfeasible)


def fix_by_probing(
    program: Program, space: SearchSpace, at_most: int, variables: Iterable[int], clock: Clock
) -> Program:
    """Fix at 1 each of these 0/1 variables that cannot be 0 even in the relaxation."""
    model = HighsModel(program, space, np.flatnonzero(space.upper), at_most, presolve="off")
    lower = program.lower.copy()
    for variable in variables:
        model.highs.changeColBounds(variable, 0, 0)
        if (status := model.run(clock)) == Status.kTimeLimit:
            break
        lower[variable] = status == Status.kInfeasible
        model.highs.changeColBounds(variable, lower[variable], 1)
    return program.within(lower, program.upper)
