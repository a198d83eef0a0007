"""What one step of an exact algorithm minimizes, in terms of balances."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from selection.solver.space import Ints


@dataclass(frozen=True)
class Goal:
    # The objective of the step's program, for a selection with these balances.
    value: Callable[[Ints], int]
    # Ascending balances that would be an improvement on these.
    targets: Callable[[Ints], Ints]
    # Whether the swap search should lean on the probes that keep missing their target.
    weighted: bool = True


def raise_worst() -> Goal:
    return Goal(lambda balances: -int(balances.min()), lambda balances: np.full_like(balances, balances.min() + 1))


def raise_total(size: int) -> Goal:
    return Goal(
        lambda balances: -int(balances.sum()), lambda balances: np.full_like(balances, size // 2), weighted=False
    )


def thin_out_below(level: int) -> Goal:
    def targets(balances: Ints) -> Ints:
        wanted = np.minimum(np.sort(balances), level)
        wanted[np.searchsorted(wanted, level) - 1] += 1
        return wanted

    return Goal(lambda balances: int((balances < level).sum()), targets)
