"""The measures of a selection that algorithms optimize."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from selection.solver.programs import Program, total_balance, worst_balance
from selection.solver.search import Rank, by_total, by_worst
from selection.solver.space import Space


@dataclass(frozen=True)
class Objective:
    rank: Rank
    program: Callable[[Space, float], Program]
    # The optimum of the paper's LP, from that of `program`.
    lp_bound: Callable[[float, Space], float]


C_MIN = Objective(by_worst, worst_balance, lambda optimum, space: optimum)
C_AVG = Objective(by_total, total_balance, lambda optimum, space: optimum / space.probes)
D_MAX = replace(C_MIN, lp_bound=lambda optimum, space: max(0.0, space.size / 2 - optimum))
LEXIMIN = replace(C_MIN)
