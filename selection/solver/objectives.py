"""What the algorithms optimize: as a linear program, as a ranking of selections, and as the goal of one step.

A probe's *balance* is the number of controls on its rarer side. C_min is the lowest balance, and C_avg their mean.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from selection.solver.search_space import Floats, Ints, SearchSpace


@dataclass(frozen=True)
class Program:
    """A linear program: minimize `cost @ v`, where `rows @ v <= limits` and `lower <= v <= upper`.

    The variables v start with one degree per column. A `HighsModel` ties those to a selection.
    """

    cost: Floats
    rows: sparse.csr_array
    limits: Floats
    lower: Floats
    upper: Floats

    def within(self, lower: Floats, upper: Floats) -> "Program":
        """Return the same program with these limits on its variables."""
        return replace(self, lower=lower, upper=upper)


# Entries of a sparse matrix: their rows, columns and values, which broadcast to one shape.
_Entries = tuple[ArrayLike, ArrayLike, ArrayLike]


def _matrix(height: int, width: int, *parts: _Entries) -> sparse.csr_array:
    """Build a sparse matrix from blocks of entries. SciPy's own ways take longer than solving these programs."""
    flat = ([axis.ravel() for axis in np.broadcast_arrays(*part)] for part in parts)
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    return sparse.csr_array((values.astype(float), (rows, columns)), shape=(height, width))


def _both_sides(space: SearchSpace, variables: ArrayLike, needs: ArrayLike) -> list[_Entries]:
    """Return the rows that make each of a probe's `variables` ask for `needs` controls on both of its sides."""
    probes = np.arange(space.probes)
    other = probes + space.probes
    return [(probes, probes, -1), (other, space.against, 1), (probes, variables, needs), (other, variables, needs)]


def _maximize(space: SearchSpace, own: int, cap: float) -> Program:
    """Return a program that maximizes the sum of `own` lower bounds on the balances: one in all, or one a probe."""
    width = space.columns + own
    return Program(
        cost=np.r_[np.zeros(space.columns), -np.ones(own)],
        rows=_matrix(2 * space.probes, width, *_both_sides(space, np.arange(space.columns, width), 1)),
        limits=np.repeat([0.0, space.size], space.probes),
        lower=np.zeros(width),
        upper=np.r_[np.full(space.columns, float(space.size)), np.full(own, cap)],
    )


def worst_balance(space: SearchSpace, cap: float) -> Program:
    """Return the program that maximizes C_min: the paper's MinLP, negated. Its MaxLP has s/2 - z in place of z.

    The paper lets the counts sum to less than the size. More clones never lower its objective, so
    an optimum with the exact sum is an optimum of its program too.
    """
    return _maximize(space, 1, cap)


def total_balance(space: SearchSpace, cap: float) -> Program:
    """Return the program that maximizes the sum of the balances: the paper's AvgLP, negated, times the probes."""
    return _maximize(space, space.probes, cap)


def fewest_below(space: SearchSpace, values: Ints, held: Ints, least: Ints, most: Ints) -> Program:
    """Return the program that minimizes how many probes have a balance of at most `values[-1]`.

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


# Orders selections by their balances. Higher is better.
Rank = Callable[[Ints], tuple[int, ...]]


def by_worst(balances: Ints) -> tuple[int, ...]:
    """Rank a selection by its worst balance, then by its second worst, and so on."""
    return tuple(np.sort(balances).tolist())


def by_total(balances: Ints) -> tuple[int, ...]:
    """Rank a selection by the sum of its balances, and break ties by the worst."""
    return (int(balances.sum()), *by_worst(balances))


@dataclass(frozen=True)
class Objective:
    """What an algorithm maximizes: how it ranks selections, and the linear program that bounds them."""

    rank: Rank
    program: Callable[[SearchSpace, float], Program]
    # The optimum of the paper's LP, from that of `program`.
    lp_bound: Callable[[float, SearchSpace], float]


C_MIN = Objective(by_worst, worst_balance, lambda optimum, space: optimum)
C_AVG = Objective(by_total, total_balance, lambda optimum, space: optimum / space.probes)
D_MAX = replace(C_MIN, lp_bound=lambda optimum, space: max(0.0, space.size / 2 - optimum))
LEXIMIN = replace(C_MIN)


@dataclass(frozen=True)
class Goal:
    """What one step of an exact algorithm minimizes, in terms of the balances."""

    # The objective of the step's program, for a selection with these balances.
    value: Callable[[Ints], int]
    # Ascending balances that would be an improvement on these.
    targets: Callable[[Ints], Ints]
    # Whether the swap search should lean on the probes that keep missing their target.
    weighted: bool = True


def raise_worst() -> Goal:
    """Return the goal of a higher C_min."""
    return Goal(lambda balances: -int(balances.min()), lambda balances: np.full_like(balances, balances.min() + 1))


def raise_total(size: int) -> Goal:
    """Return the goal of a higher sum of the balances."""
    return Goal(
        lambda balances: -int(balances.sum()), lambda balances: np.full_like(balances, size // 2), weighted=False
    )


def fewer_probes_below(level: int) -> Goal:
    """Return the goal of fewer probes with a balance below `level`."""

    def targets(balances: Ints) -> Ints:
        wanted = np.minimum(np.sort(balances), level)
        wanted[np.searchsorted(wanted, level) - 1] += 1
        return wanted

    return Goal(lambda balances: int((balances < level).sum()), targets)
