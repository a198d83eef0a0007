"""Finds how many controls an array needs. A doubtful control counts on neither side of its probe."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from labkit.clock import Clock, check_time_limit
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count, listing
from selection.solver.algorithms import ALGORITHMS, solve
from selection.solver.exact import can_reach_c_min
from selection.solver.grouping import Grouping
from selection.solver.limits import ProbeLimits
from selection.solver.pairs import Pairs
from selection.solver.request import (
    DEFAULT_TIME_LIMIT,
    Instance,
    Options,
    Restrictions,
    check_inputs,
    check_size,
)
from selection.solver.search import Search, by_worst
from sequences.matching import check_near

MAX_SIZES = 50
MAX_AT_LEAST = 100_000
_USUAL_SIZES = (8, 16, 24, 32, 48, 64, 96, 144, 192)


@dataclass(frozen=True)
class SizeQuestion:
    """A request for the number of controls that gives every probe `at_least` on each side."""

    at_least: int
    sizes: Sequence[int] = ()
    time_limit: float = DEFAULT_TIME_LIMIT
    restrictions: Restrictions = field(default_factory=Restrictions)
    near: str = ""

    def check(self, candidates: int) -> None:
        check_time_limit(self.time_limit)
        check_near(self.near)
        if not 1 <= self.at_least <= MAX_AT_LEAST:
            raise RequestError("at_least", f"Ask for 1 to {MAX_AT_LEAST:,} controls on each side.")
        if len(self.sizes) > MAX_SIZES:
            raise RequestError("sizes", f"Ask for at most {MAX_SIZES} sizes.")
        required = len(set(self.restrictions.include))
        for size in self.sizes or [max(2, required)]:
            check_size(size, required, candidates, "sizes")


@dataclass(frozen=True)
class SizeRow:
    """What one number of controls gives the worst probe."""

    size: int
    c_min: int
    bound: int
    proven_optimal: bool
    # The best found without the impossible probes, which would hide what size does for the rest.
    c_min_of_others: int | None


@dataclass(frozen=True)
class SizePlan:
    """The answer to a `SizeQuestion`."""

    at_least: int
    # For the probes that the library can serve; None if it can serve none.
    smallest_size: int | None
    proven_smallest: bool
    # Probes that no size can serve, and the most that they can have on each side.
    impossible_probes: dict[str, int]
    table: list[SizeRow]
    cut_short: bool
    verdict: str
    # For each of the impossible probes, why it is.
    limited_probes: dict[str, str] = field(default_factory=dict)
    reference: str = ""
    coverage: str = ""


def plan_sizes(instance: Instance, question: SizeQuestion, progress: Progress = silent) -> SizePlan:
    """Find the smallest size that gives probes `at_least` controls a side, and the best C_min by size."""
    check_inputs(len(instance.clones), len(instance.probes))
    clock, wanted = Clock(question.time_limit), question.at_least
    pairs = Pairs.of(instance, question.restrictions, question.near)
    candidates, fewest = int(pairs.allowed.sum()), max(2, int(pairs.required.sum()))
    pairs.check_size(max(question.sizes, default=fewest), "sizes")
    question.check(candidates)

    caps = np.minimum(*pairs.sides(pairs.allowed))
    impossible = {instance.probes[j]: int(caps[j]) for j in np.flatnonzero(caps < wanted).tolist()}
    smallest, lowest = None, max(fewest, 2 * wanted)
    possible = caps >= wanted
    groupings = [Grouping(pairs, sure=True)]
    if possible.any():
        if impossible:
            groupings.append(Grouping(pairs, sure=True, probes=possible))
        # Enough for each probe to have controls of its own.
        plenty = min(candidates, fewest + 2 * wanted * int(possible.sum()))
        smallest, lowest = _bisect(groupings[-1], wanted, lowest, plenty, clock.share(0.6), progress)

    sizes = sorted(set(question.sizes)) or sorted(
        {min(max(size, fewest), candidates) for size in (*_USUAL_SIZES, smallest or fewest)}
    )
    table = []
    for done, size in enumerate(sizes):
        progress(f"Finding the best worst balance for {size} controls", done / len(sizes))
        share = clock.share(1 / (len(sizes) - done))
        (c_min, bound), *rest = (
            _best_c_min(grouping, size, share.share(1 / (len(groupings) - at))) for at, grouping in enumerate(groupings)
        )
        table.append(SizeRow(size, c_min, bound, c_min == bound, rest[0][0] if rest else None))
    limits = ProbeLimits(replace(pairs, required=instance.mask(())), 2 * wanted)
    verdict = _verdict(wanted, smallest, lowest, impossible, pairs)
    if impossible:
        worst = limits.explain(int(caps.argmin()))
        verdict += f" {worst.reason}. {' '.join(worst.cures)}"
    return SizePlan(
        wanted,
        smallest,
        smallest == lowest,
        impossible,
        table,
        clock.interrupted,
        verdict,
        limits.reasons,
        instance.reference.name if instance.reference else "",
        instance.coverage,
    )


def _best_c_min(grouping: Grouping, size: int, clock: Clock) -> tuple[int, int]:
    """Return the best worst balance found, and a bound on it."""
    space = grouping.space(size)
    counts, outcome = solve(space, ALGORITHMS["exact-min"], Options(size, seed=0), clock, silent)
    return int(space.balances(counts).min()), min(outcome.bound, int(outcome.caps.min()))


def _bisect(grouping: Grouping, wanted: int, low: int, high: int, clock: Clock, progress: Progress) -> tuple[int, int]:
    """Return a size that is enough, and a size below which none is. One more clone never hurts."""
    lowest, steps, done = low, max(1, (high - low).bit_length()), 0
    while low < high and not clock.expired():
        size = (low + high) // 2
        progress(f"Trying {size} controls", done / steps)
        reached = can_reach_c_min(Search(grouping.space(size), by_worst, 0, clock.share(0.4), silent), wanted)
        if reached:
            high = size
        else:
            low = size + 1
            lowest = lowest if reached is None else low
        done += 1
    return high, lowest


def _verdict(wanted: int, smallest: int | None, lowest: int, impossible: dict[str, int], pairs: Pairs) -> str:
    """Say how many controls are needed, or why no number is enough."""
    need = f"at least {wanted} binding and {count(wanted, 'non-binding control')}"
    probes = len(pairs.instance.probes)
    source = "this library" if pairs.allowed.all() else "the clones that were not left out"
    doubt = " A clone that may or may not bind a probe was counted on neither side." if pairs.doubtful.any() else ""
    if smallest is None:
        return f"{source.capitalize()} cannot give any probe {need}.{doubt}"
    served = f"{probes - len(impossible)} of the {probes} probes" if impossible else "every probe"
    verdict = f"{smallest} controls give {served} {need}."
    if smallest == lowest:
        verdict += " Fewer would not be enough."
    else:
        verdict += f" Fewer might be enough, but not fewer than {lowest}."
    if impossible:
        names = listing(
            (f"{name} (at most {impossible[name]})" for name in sorted(impossible, key=impossible.__getitem__)),
            max(10, list(impossible.values()).count(0)),
        )
        verdict += f" At no size can {source} give that many to {names}."
    return verdict + doubt
