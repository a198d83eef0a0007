"""A finished selection, measured and put into words."""

from dataclasses import dataclass

import numpy as np

from labkit.wording import count, listing
from selection.solver.objectives import C_AVG, LEXIMIN, Objective
from selection.solver.request import Instance, Options
from selection.solver.space import Ints
from sequences.matching import Bits


@dataclass(frozen=True)
class Result:
    """Stored with each run, so fields may be added but never changed. docs/api.md explains them."""

    algorithm: str
    size: int
    seed: int
    selected: list[str]
    degrees: dict[str, int]
    c_min: int
    c_avg: float
    d_max: float
    d_avg: float
    lp_bound: float
    bound: float
    proven_optimal: bool
    proven_probes: int
    cut_short: bool
    perfectly_balanced: bool
    controls_on_both_sides: bool
    candidates: int
    library_degrees: dict[str, int]
    limited_probes: dict[str, str]
    uncertain: dict[str, list[str]]
    verdict: str
    proof: str
    warnings: list[str]


@dataclass(frozen=True)
class Outcome:
    rows: Ints
    allowed: Bits
    caps: Ints
    lp_bound: float
    lp_solved: bool
    bound: int
    proven_probes: int
    cut_short: bool


def describe(instance: Instance, options: Options, objective: Objective, outcome: Outcome) -> Result:
    size, probes, matrix = options.size, list(instance.probes), instance.matrix
    degrees = matrix.binds[outcome.rows].sum(axis=0)
    balances = np.minimum(degrees, size - degrees)
    c_min, c_avg = int(balances.min()), float(balances.mean())
    candidates = int(outcome.allowed.sum())
    library_degrees = matrix.binds[outcome.allowed].sum(axis=0).tolist()
    scarce = sorted(zip(probes, library_degrees, strict=True), key=lambda pair: min(pair[1], candidates - pair[1]))
    limited = {
        probe: _limit(probe, degree, candidates)
        for probe, degree in scarce
        if min(degree, candidates - degree) < size // 2
    }
    uncertain = {
        instance.clones[row]: [probes[probe] for probe in np.flatnonzero(matrix.uncertain[row])]
        for row in outcome.rows
        if matrix.uncertain[row].any()
    }
    bound, proven_probes, proven, proof = _proof(objective, outcome, balances, size)
    if options.restrictions.include or not outcome.allowed.all():
        proof += " That is given the clones that had to be chosen or left out."

    warnings = [f"{reason}, so no choice can balance it." for reason in limited.values()]
    warnings += [
        f"{clone} has ambiguous bases that could hide a site for {listing(names)}; it counts as not binding."
        for clone, names in uncertain.items()
    ]
    if outcome.cut_short:
        warnings.append(
            f"The time limit of {options.time_limit:g} s cut this run short, so the same seed may give other clones."
        )
    if not outcome.lp_solved:
        warnings.append("The linear program was not finished in time: its bound holds, but is loose.")
    return Result(
        algorithm=options.algorithm,
        size=size,
        seed=options.seed,
        selected=[instance.clones[row] for row in outcome.rows],
        degrees=dict(zip(probes, degrees.tolist(), strict=True)),
        c_min=c_min,
        c_avg=c_avg,
        d_max=size / 2 - c_min,
        d_avg=size / 2 - c_avg,
        lp_bound=outcome.lp_bound,
        bound=bound,
        proven_optimal=proven,
        proven_probes=proven_probes,
        cut_short=outcome.cut_short,
        perfectly_balanced=2 * c_min == size,
        controls_on_both_sides=c_min > 0,
        candidates=candidates,
        library_degrees=dict(zip(probes, library_degrees, strict=True)),
        limited_probes=limited,
        uncertain=uncertain,
        verdict=_verdict(probes, degrees, size),
        proof=proof,
        warnings=warnings,
    )


def _limit(probe: str, degree: int, candidates: int) -> str:
    clones, missed = f"of these {candidates:,} clones", candidates - degree
    if degree < missed:
        return f"{probe} binds {f'only {degree}' if degree else 'none'} {clones}"
    return f"{probe} binds all {f'but {missed} ' if missed else ''}{clones}"


def _verdict(probes: list[str], degrees: Ints, size: int) -> str:
    balances = np.minimum(degrees, size - degrees)
    c_min = int(balances.min())
    if 2 * c_min == size:
        return f"Perfectly balanced: every probe has {c_min} binding and {c_min} non-binding controls."
    worst = np.flatnonzero(balances == c_min)
    sides = listing((f"{probes[j]} ({degrees[j]} binding, {size - degrees[j]} non-binding)" for j in worst), 3)
    if c_min:
        verdict = (
            f"Every probe has at least {count(c_min, 'control')} on each side. "
            f"The worst {'is' if len(worst) == 1 else 'are'} {sides}."
        )
    else:
        verdict = f"{count(len(worst), 'probe')} cannot be calibrated, having controls on one side only: {sides}."
    if len(worst) < len(probes) / 2:
        verdict += f" All the others have {balances[balances > c_min].min()} or more on each side."
    return verdict


def _proof(objective: Objective, outcome: Outcome, balances: Ints, size: int) -> tuple[float, int, bool, str]:
    """The bound, how many of the worst probes are settled, whether all is proven, and in words."""
    probes = len(balances)
    if objective is C_AVG:
        total = min(outcome.bound, int(outcome.caps.sum()))
        if balances.sum() == total:
            return total / probes, 0, True, "No choice from this library has a better average balance."
        return (
            total / probes,
            0,
            False,
            f"The average balance is {balances.mean():.2f}. It may not be the best: "
            f"none can exceed {total / probes:.2f}.",
        )
    bound = min(outcome.bound, int(outcome.caps.min()))
    if balances.min() < bound:
        return (
            bound,
            0,
            False,
            f"This may not be the best possible: the worst probe has {balances.min()} on its thin side, "
            f"and no choice can give it more than {bound}.",
        )
    if objective is not LEXIMIN:
        return bound, 1, True, "No choice from this library does better for the worst probe."
    settled = max(1, outcome.proven_probes)
    if settled == probes:
        return bound, probes, True, "This is the best possible choice from this library, proven for every probe."
    worst = "probe" if settled == 1 else f"{settled} probes"
    return (
        bound,
        settled,
        False,
        f"The worst {worst} cannot be improved: no choice gives every probe more than {bound} on each "
        "side. The others might be, with more time.",
    )
