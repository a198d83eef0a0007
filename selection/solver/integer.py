"""Integer programs and warm-started probing, on highspy: SciPy offers no callbacks or warm starts."""

from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from labkit.clock import Clock
from selection.solver.programs import Program
from selection.solver.space import Ints, Space

_Status = highspy.HighsModelStatus

# These programs are small and tight, and the swap search has run. HiGHS's extras cost more time
# on them than they save.
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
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


def _load(program: Program, space: Space, pool: Ints, at_most: int, integral: bool) -> highspy.Highs:
    model = program.over(space, pool)
    matrix = sparse.vstack([model.equations, model.rows, sparse.csr_array(model.cost[None, :])], format="csc")
    matrix.eliminate_zeros()
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model.cost, model.lower, model.upper
    lp.row_lower_ = np.r_[model.totals, np.full(len(model.limits) + 1, -np.inf)]
    lp.row_upper_ = np.r_[model.totals, model.limits, at_most]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if integral:
        lp.integrality_ = [highspy.HighsVarType.kInteger] * lp.num_col_
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a model.")
    return highs


def solve(
    program: Program, space: Space, pool: Ints, at_most: int, nodes: int, clock: Clock, found: Callable[[Ints], object]
) -> bool:
    """Pass `found` ever better selections from the pool, with an objective of `at_most` or less.

    True if the pool holds none better than the last.
    """

    def deliver(values: Any) -> None:
        counts = np.zeros_like(space.upper)
        counts[pool] = np.rint(values[len(program.cost) :])
        found(counts)

    highs = _load(program, space, pool, at_most, integral=True)
    highs.setOptionValue("mip_max_nodes", nodes)
    highs.setOptionValue("time_limit", clock.left())
    highs.cbMipImprovingSolution.subscribe(lambda event: deliver(event.data_out.mip_solution))
    highs.run()
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        deliver(highs.getSolution().col_value)
    if highs.getModelStatus() == _Status.kTimeLimit:
        clock.interrupt()
    return highs.getModelStatus() in (_Status.kOptimal, _Status.kInfeasible)


def force(program: Program, space: Space, at_most: int, variables: Iterable[int], clock: Clock) -> Program:
    """Fix at 1 each of these 0/1 variables that cannot be 0 even in the relaxation."""
    highs = _load(program, space, np.flatnonzero(space.upper), at_most, integral=False)
    highs.setOptionValue("presolve", "off")
    # HiGHS counts the time of all runs on one model together.
    highs.setOptionValue("time_limit", clock.left())
    lower = program.lower.copy()
    for variable in variables:
        highs.changeColBounds(variable, 0, 0)
        highs.run()
        if highs.getModelStatus() == _Status.kTimeLimit:
            clock.interrupt()
            break
        lower[variable] = highs.getModelStatus() == _Status.kInfeasible
        highs.changeColBounds(variable, lower[variable], 1)
    return program.within(lower, program.upper)
