"""What is proven of a selection, in figures and in words."""

from dataclasses import dataclass

import numpy as np

from labkit.wording import count
from selection.solver.objectives import C_AVG, LEXIMIN, Objective
from selection.solver.pairs import Pairs
from selection.solver.search_space import Ints
from selection.solver.verdicts import MORE_TIME, Remedy

BY_RELIABLE = Remedy(
    "This algorithm does not try to give every probe as many controls as it can.",
    "Choose again with the algorithm “reliable”, which may do better.",
)


@dataclass(frozen=True)
class SearchOutcome:
    """What an algorithm knows of the best selection, under its own rule."""

    caps: Ints
    lp_bound: float
    lp_solved: bool
    bound: int
    proven_probes: int
    cut_short: bool


@dataclass(frozen=True)
class Proof:
    """What is known of how a selection compares with the best one."""

    lp_bound: float
    bound: float
    text: str
    # On the worst sure balance. None unless the algorithm aims at that.
    sure_bound: int | None = None
    optimal: bool = False
    probes: int = 0
    cut_short: bool = False
    lp_solved: bool = True
    # What might give a better choice of the same size from the same clones, if anything.
    remedy: Remedy | None = None


def prove(objective: Objective, outcome: SearchOutcome, pairs: Pairs, rows: Ints, sure: bool) -> Proof:
    """Return what is proven of the clones in `rows`. `sure` says that the algorithm balanced only sure controls."""
    binding, non_binding = pairs.sides(rows)
    balances = np.minimum(binding, non_binding if sure else len(rows) - binding)
    if objective is C_AVG:
        bound, settled, optimal, text = _of_average(outcome, balances)
    else:
        bound, settled, optimal, text = _of_worst(outcome, balances, objective is LEXIMIN)
    # Doubt among the clones that were not chosen takes nothing from a proof: it only makes them worse.
    typed = not sure and bool(pairs.doubtful[rows].any())
    if typed:
        text = under_the_papers_rule(text)
    elif sure and pairs.doubtful.any():
        text += " A control that may or may not bind a probe was counted on neither side."
    unavailable, missing = pairs.instance.mask(pairs.instance.unavailable), pairs.instance.missing_the_reference()
    if pairs.required.any() or not (pairs.allowed | unavailable | missing).all():
        text += " Only choices that respect the included and the excluded clones were compared."
    elif not pairs.allowed.all():
        kinds = ["are available"] * int(unavailable.any()) + ["bind the reference probe"] * int(missing.any())
        text += f" Only the clones that {' and '.join(kinds)} were considered."
    remedy = None
    if typed or objective is not LEXIMIN:
        remedy = BY_RELIABLE
    elif not optimal:
        remedy = MORE_TIME
    sure_bound = int(bound) if sure else None
    return Proof(
        outcome.lp_bound, bound, text, sure_bound, optimal, settled, outcome.cut_short, outcome.lp_solved, remedy
    )


def under_the_papers_rule(proof: str) -> str:
    """Return this proof with the caveat that it counted doubtful controls as non-binding."""
    return (
        f"By the paper's rule, which takes a doubtful control for non-binding: {proof[0].lower()}{proof[1:]} "
        "Another choice may have more controls that surely do not bind."
    )


def _of_average(outcome: SearchOutcome, balances: Ints) -> tuple[float, int, bool, str]:
    """Return the same as `_of_worst`, for the average balance."""
    total = min(outcome.bound, int(outcome.caps.sum()))
    bound = total / len(balances)
    if balances.sum() == total:
        return bound, 0, True, "No choice from this library has a better average balance."
    text = f"The average balance is {balances.mean():.2f}. It may not be the best: none can exceed {bound:.2f}."
    return bound, 0, False, text


def _of_worst(outcome: SearchOutcome, balances: Ints, every_probe: bool) -> tuple[float, int, bool, str]:
    """Return the bound on C_min, how many of the worst probes are proven, whether all is, and that in words."""
    bound = min(outcome.bound, int(outcome.caps.min()))
    if balances.min() < bound:
        text = (
            f"This may not be the best possible: the worst probe has {count(int(balances.min()), 'control')} on one "
            f"side, and no choice can give it more than {bound}."
        )
        return bound, 0, False, text
    if not every_probe:
        return bound, 1, True, "No choice from this library does better for the worst probe."
    settled = max(1, outcome.proven_probes)
    if settled == len(balances):
        return bound, settled, True, "This is the best possible choice from this library, proven for every probe."
    text = (
        f"The worst {'probe' if settled == 1 else f'{settled} probes'} cannot be improved: no choice gives every "
        f"probe more than {bound} on each side. The others might be, with more time."
    )
    return bound, settled, False, text
