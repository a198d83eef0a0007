"""Solves a program's linear relaxation over the whole library, by column generation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from labkit.clock import Clock
from selection.solver.model import Model, Status
from selection.solver.programs import Program
from selection.solver.space import Floats, Ints, Space

TOLERANCE = 1e-6
_ALL_AT_ONCE = 600


@dataclass(frozen=True)
class Relaxation:
    """`bound` holds for every selection in the space, even if the solve was stopped early."""

    program: Program
    space: Space
    bound: float
    counts: Floats
    # Reduced costs: what a step away from its cheaper limit adds to the bound.
    pattern_costs: Floats
    variable_costs: Floats
    solved: bool = False

    @property
    def integer_bound(self) -> int:
        return math.ceil(self.bound - TOLERANCE)

    def narrow(self, value: int) -> tuple[Program, Space]:
        """Tighter limits that every selection with an objective of at most `value` keeps."""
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


def relax(program: Program, space: Space, start: Ints, clock: Clock, promising: Ints) -> Relaxation:
    """`start` is a feasible selection, and `promising` the patterns to try along with it."""
    in_pool = space.upper > 0
    if in_pool.sum() > _ALL_AT_ONCE:
        in_pool[:] = False
        in_pool[promising] = space.upper[promising] > 0
        in_pool |= start > 0
    duals = np.zeros(len(program.limits)), np.zeros(space.columns + 1)
    best = _price(program, space, *duals, counts=start.astype(float))
    while not clock.expired():
        model = Model(program, space, np.flatnonzero(in_pool), presolve="off")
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


def _price(program: Program, space: Space, row_duals: Floats, equation_duals: Floats, counts: Floats) -> Relaxation:
    """The Lagrangian bound of these duals. It is summed here, over all patterns, so that a proof
    rests neither on the pool nor on the LP solver's tolerances."""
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
