"""The objectives, as linear programs over the columns' degrees."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from selection.solver.space import Floats, Ints, Space


@dataclass(frozen=True)
class Program:
    """Minimize `cost @ v`, where `rows @ v <= limits` and `lower <= v <= upper`.

    The variables v start with one degree per column. A `Model` ties those to a selection.
    """

    cost: Floats
    rows: sparse.csr_array
    limits: Floats
    lower: Floats
    upper: Floats

    def within(self, lower: Floats, upper: Floats) -> "Program":
        return replace(self, lower=lower, upper=upper)


# Entries of a sparse matrix: their rows, columns and values, which broadcast to one shape.
_Entries = tuple[ArrayLike, ArrayLike, ArrayLike]


def _matrix(height: int, width: int, *parts: _Entries) -> sparse.csr_array:
    """SciPy's own ways to join blocks take longer than HiGHS needs to solve these programs."""
    flat = ([axis.ravel() for axis in np.broadcast_arrays(*part)] for part in parts)
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    return sparse.csr_array((values.astype(float), (rows, columns)), shape=(height, width))


def _both_sides(space: Space, variables: ArrayLike, needs: ArrayLike) -> list[_Entries]:
    """Two rows for each probe, one for each side. Each of its `variables` asks for `needs` controls on both."""
    probes = np.arange(space.probes)
    other = probes + space.probes
    return [(probes, probes, -1), (other, space.against, 1), (probes, variables, needs), (other, variables, needs)]


def _maximize(space: Space, own: int, cap: float) -> Program:
    """Maximize the sum of `own` variables below the balances: one for all probes, or one for each."""
    width = space.columns + own
    return Program(
        cost=np.r_[np.zeros(space.columns), -np.ones(own)],
        rows=_matrix(2 * space.probes, width, *_both_sides(space, np.arange(space.columns, width), 1)),
        limits=np.repeat([0.0, space.size], space.probes),
        lower=np.zeros(width),
        upper=np.r_[np.full(space.columns, float(space.size)), np.full(own, cap)],
    )


def worst_balance(space: Space, cap: float) -> Program:
    """The paper's MinLP, negated. Its MaxLP is the same program, with z turned into s/2 - z.

    The paper lets the counts sum to less than the size. More clones never lower its objective, so
    an optimum with the exact sum is an optimum of its program too.
    """
    return _maximize(space, 1, cap)


def total_balance(space: Space, cap: float) -> Program:
    """The paper's AvgLP, negated, times the number of probes."""
    return _maximize(space, space.probes, cap)


def fewest_below(space: Space, values: Ints, held: Ints, least: Ints, most: Ints) -> Program:
    """Minimize how many probes have a balance of at most `values[-1]`.

    Variable (k, j) is 1 if probe j has a balance of at most `values[k]`; at most `held[k]` probes
    may. `least` and `most` are what is known of each probe's balance.
    """
    probes, columns, steps = space.probes, space.columns, len(values)
    level = int(values[-1]) + 1
    low = columns + np.arange(steps * probes).reshape(steps, probes)
    tallies = 2 * probes + np.arange(steps - 1)[:, None]
    nested = low[:-1] - columns + 2 * probes + steps - 1
    limits = np.r_[np.repeat([-level, space.size - level], probes), held, np.zeros(nested.size)]
    sides = _both_sides(space, low, -np.diff(values, append=level)[:, None])
    own = (tallies, low[:-1], 1), (nested, low[:-1], 1), (nested, low[1:], -1)
    return Program(
        cost=np.r_[np.zeros(columns + nested.size), np.ones(probes)],
        rows=_matrix(len(limits), columns + low.size, *sides, *own),
        limits=limits,
        lower=np.r_[np.zeros(columns), (most <= values[:, None]).ravel()],
        upper=np.r_[np.full(columns, float(space.size)), (least <= values[:, None]).ravel()],
    )
