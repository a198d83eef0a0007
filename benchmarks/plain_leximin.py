"""The baseline for `reliable` and `balanced`: one integer program per level, over every clone."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp


def plain_leximin(binds: NDArray[np.bool_], doubtful: NDArray[np.bool_], size: int) -> list[int]:
    """The ascending sure balances of the leximin optimum.

    For each level t above C_min, minimize the sum of max(0, t - balance), with the earlier levels'
    sums held. The integer solve is skipped where the last solution already meets the LP bound.
    """
    clones, probes = binds.shape
    degree = sparse.csr_array(binds.T, dtype=float)
    # The controls that do not surely miss a probe. With no doubtful pair, that is its degree.
    possible = sparse.csr_array((binds | doubtful).T, dtype=float)

    def balances(solution: OptimizeResult) -> NDArray[np.int64]:
        chosen = solution.x[:clones]
        return np.rint(np.minimum(degree @ chosen, size - possible @ chosen)).astype(np.int64)

    ones = np.ones((probes, 1))
    worst = milp(
        np.r_[np.zeros(clones), -1],
        constraints=[
            LinearConstraint(sparse.hstack([degree, -ones]), lb=0),
            LinearConstraint(sparse.hstack([possible, ones]), ub=size),
            LinearConstraint(np.r_[np.ones(clones), 0], size, size),
        ],
        integrality=1,
        bounds=Bounds(0, np.r_[np.ones(clones), size]),
    )
    best = balances(worst)
    c_min = int(best.min())
    held: list[float] = []
    for top in range(c_min + 1, size // 2 + 1):
        levels = np.arange(c_min + 1, top + 1)
        slacks = len(levels) * probes
        degrees, possibles = (sparse.vstack([side] * len(levels)) for side in (degree, possible))
        targets = np.repeat(levels, probes)
        sums = sparse.kron(sparse.eye(len(levels)), ones.T)
        constraints = [
            LinearConstraint(sparse.hstack([degrees, sparse.eye(slacks)]), lb=targets),
            LinearConstraint(sparse.hstack([possibles, -sparse.eye(slacks)]), ub=size - targets),
            LinearConstraint(sparse.hstack([sparse.csr_array((len(levels), clones)), sums]), ub=[*held, np.inf]),
            LinearConstraint(np.r_[np.ones(clones), np.zeros(slacks)], size, size),
        ]
        cost = np.r_[np.zeros(clones + slacks - probes), np.ones(probes)]
        bounds = Bounds(0, np.r_[np.ones(clones), targets - c_min])
        relaxed = milp(cost, constraints=constraints, bounds=bounds)
        if np.maximum(0, top - best).sum() > math.ceil(relaxed.fun - 1e-6):
            integral = np.r_[np.ones(clones), np.zeros(slacks)]
            best = balances(milp(cost, constraints=constraints, bounds=bounds, integrality=integral))
        held.append(float(np.maximum(0, top - best).sum()))
    return sorted(best.tolist())
