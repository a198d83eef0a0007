"""Solves a program's linear relaxation over the whole library, by column generation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from labkit.clock import Clock
from selection.solver.highs_model import HighsModel, Status
from selection.solver.objectives import Program
from selection.solver.search_space import Floats, Ints, SearchSpace

TOLERANCE = 1e-6
_ALL_AT_ONCE = 600


@dataclass(frozen=True)
class Relaxation:
    """A solved linear relaxation. `bound` holds for every selection, even if the solve was stopped early."""

    program: Program
    space: SearchSpace
    bound: float
    counts: Floats
    # Reduced costs: what a step away from its cheaper limit adds to the bound.
    pattern_costs: Floats
    variable_costs: Floats
    solved: bool = False

    @property
    def integer_bound(self) -> int:
        return math.ceil(self.bound - TOLERANCE)

    def narrow(self, value: int) -> tuple[Program, SearchSpace]:
        """Return the program and the space, narrowed to the selections whose objective could be `value` or less."""
        gap = max(0.0, value - self.bound) + TOLERANCE

        def limits(lower: Floats | Ints, upper: Floats | Ints, costs: Floats) -> tuple[Floats, Floats]:
            steps = np.floor(gap / np.maximum(np.abs(costs), 1e-12))
            return (
                np.where(costs < 0, np.maximum(lower, upper - steps), lower),
                np.where(costs > 0, np.minimum(upper, lower + steps), upper),
            )

        lower, upper = limits(self.space.lower, self.space.upper, self.pattern_costs)
        return (
            self.program.within(*limits(self.program.lower, self.program.upper, self.variable_costs)),
            self.space.within(lower.astype(np.int64), upper.astype(np.int64)),
        )


def relax(program: Program, space: SearchSpace, start: Ints, clock: Clock, promising: Ints) -> Relaxation:
    """Solve the linear relaxation, adding patterns until no other could improve it.

    `start` is a feasible selection, and `promising` the patterns to try first along with it.
    """
    in_pool = space.upper > 0
    if in_pool.sum() > _ALL_AT_ONCE:
        in_pool[:] = False
        in_pool[promising] = space.upper[promising] > 0
        in_pool |= start > 0
    duals = np.zeros(len(program.limits)), np.zeros(space.columns + 1)
    best = _price(program, space, *duals, counts=start.astype(float))
    while not clock.expired():
        model = HighsModel(program, space, np.flatnonzero(in_pool), presolve="off")
        if (status := model.run(clock)) == Status.kTimeLimit:
            break
        if status != Status.kOptimal:
            raise RuntimeError(f"HiGHS could not solve a linear program: {status.name}")
        answer = model.highs.getSolution()
        counts = model.counts(answer.col_value)
        row_duals, equation_duals = np.split(answer.row_dual, [len(program.limits)])
        latest = _price(program, space, row_duals, equation_duals, counts)
        best = replace(latest if latest.bound >= best.bound else best, counts=counts)
        entering = np.flatnonzero(~in_pool & (space.upper > 0) & (latest.pattern_costs < -1e-9))
        if not len(entering) or model.highs.getObjectiveValue() - best.bound < 1e-8:
            return replace(best, solved=True)
        cheapest = np.argsort(latest.pattern_costs[entering], kind="stable")
        in_pool[entering[cheapest[: max(100, space.size // 2)]]] = True
    return best


def _price(
    program: Program, space: SearchSpace, row_duals: Floats, equation_duals: Floats, counts: Floats
) -> Relaxation:
    """Return the Lagrangian bound of these duals, with every pattern's reduced cost.

    It is summed here, over all patterns, so that a proof rests neither on the pool nor on HiGHS's tolerances.
    """
    row_duals = np.minimum(row_duals, 0)
    column_duals, size_dual = equation_duals[:-1], equation_duals[-1]
    paid = np.einsum("ij,j->i", space.patterns, column_duals) if column_duals.any() else np.zeros(len(counts))
    pattern_costs = -(paid + size_dual)
    variable_costs = program.cost - program.rows.T @ row_duals
    variable_costs[: space.columns] += column_duals
    bound = (
        row_duals @ program.limits
        + size_dual * space.size
        + pattern_costs @ np.where(pattern_costs < 0, space.upper, space.lower)
        + variable_costs @ np.where(variable_costs < 0, program.upper, program.lower)
    )
    return Relaxation(program, space, float(bound), counts, pattern_costs, variable_costs)
