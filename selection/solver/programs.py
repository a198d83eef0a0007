"""The objectives, as linear programs over the columns' degrees."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from selection.solver.space import Floats, Ints, Space


@dataclass(frozen=True)
class Program:
    """Minimize `cost @ v`, where `rows @ v <= limits` and `lower <= v <= upper`.

    The variables v start with one degree per column. `over` ties those to a selection.
    """

    cost: Floats
    rows: sparse.csr_array
    limits: Floats
    lower: Floats
    upper: Floats

    def within(self, lower: Floats, upper: Floats) -> "Program":
        return replace(self, lower=lower, upper=upper)

    def over(self, space: Space, pool: Ints) -> "Model":
        """The whole model, with one more variable for each pattern in the pool."""
        columns, own = space.columns, len(self.cost)
        tally = np.vstack([space.patterns[pool].T, np.ones(len(pool))])
        degrees = sparse.csr_array((-np.ones(columns), (np.arange(columns),) * 2), shape=(columns + 1, own))
        rows = self.rows.copy()
        rows.resize(rows.shape[0], own + len(pool))
        return Model(
            cost=np.r_[self.cost, np.zeros(len(pool))],
            rows=rows,
            limits=self.limits,
            equations=sparse.hstack([degrees, sparse.csr_array(tally)], format="csr"),
            totals=np.r_[np.zeros(columns), space.size],
            lower=np.r_[self.lower, space.lower[pool]],
            upper=np.r_[self.upper, space.upper[pool]],
        )


@dataclass(frozen=True)
class Model:
    cost: Floats
    rows: sparse.csr_array
    limits: Floats
    equations: sparse.csr_array
    totals: Floats
    lower: Floats
    upper: Floats


def _both_sides(space: Space, needs: sparse.csr_array, base: int = 0) -> tuple[sparse.csr_array, Floats]:
    """Rows that give each probe `base + needs @ v` controls that bind it, and as many that surely don't."""
    one = sparse.eye_array(space.columns, format="csr")
    rows = sparse.block_array([[-one[: space.probes], needs], [one[space.against], needs]], format="csr")
    return rows, np.repeat([-float(base), space.size - base], space.probes)


def _maximize(space: Space, needs: sparse.csr_array, cap: float) -> Program:
    own = needs.shape[1]
    return Program(
        np.r_[np.zeros(space.columns), -np.ones(own)],
        *_both_sides(space, needs),
        lower=np.zeros(space.columns + own),
        upper=np.r_[np.full(space.columns, float(space.size)), np.full(own, cap)],
    )


def worst_balance(space: Space, cap: float) -> Program:
    """The paper's MinLP, negated. Its MaxLP is the same program, with z turned into s/2 - z.

    The paper lets the counts sum to less than the size. More clones never lower its objective, so
    an optimum with the exact sum is an optimum of its program too.
    """
    return _maximize(space, sparse.csr_array(np.ones((space.probes, 1))), cap)


def total_balance(space: Space, cap: float) -> Program:
    """The paper's AvgLP, negated, times the number of probes."""
    return _maximize(space, sparse.eye_array(space.probes, format="csr"), cap)


def fewest_below(space: Space, values: Ints, held: Ints, least: Ints, most: Ints) -> Program:
    """Minimize how many probes have a balance of at most `values[-1]`.

    Variable (k, j) is 1 if probe j has a balance of at most `values[k]`; at most `held[k]` probes
    may. `least` and `most` are what is known of each probe's balance.
    """
    probes, columns, steps = space.probes, space.columns, len(values)
    level = int(values[-1]) + 1
    one = sparse.eye_array(probes)
    drops = sparse.kron(-np.diff(values, append=level)[None, :], one, format="csr")
    sides, limits = _both_sides(space, drops, base=level)
    tallies = sparse.kron(np.eye(steps)[:-1], np.ones((1, probes)), format="csr")
    nested = sparse.kron(-np.diff(np.eye(steps), axis=0), one, format="csr")
    own = sparse.vstack([tallies, nested], format="csr")
    padded = sparse.hstack([sparse.csr_array((own.shape[0], columns)), own], format="csr")
    return Program(
        cost=np.r_[np.zeros(columns + (steps - 1) * probes), np.ones(probes)],
        rows=sparse.vstack([sides, padded], format="csr"),
        limits=np.r_[limits, held, np.zeros((steps - 1) * probes)],
        lower=np.r_[np.zeros(columns), (most <= values[:, None]).ravel()],
        upper=np.r_[np.full(columns, float(space.size)), (least <= values[:, None]).ravel()],
    )
