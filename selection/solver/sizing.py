"""How many controls does an array need?"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from labkit.clock import Clock
from labkit.progress import Progress, silent
from labkit.wording import count, listing
from selection.solver.algorithms import select
from selection.solver.exact import reach_worst
from selection.solver.request import (
    DEFAULT_TIME_LIMIT,
    Instance,
    Options,
    RequestError,
    Restrictions,
    check_inputs,
    check_size,
    check_time_limit,
)
from selection.solver.search import Search, by_worst
from selection.solver.space import Grouping
from sequences.matching import Matrix

MAX_SIZES = 50
MAX_AT_LEAST = 100_000
_USUAL_SIZES = (8, 16, 24, 32, 48, 64, 96, 144, 192)


@dataclass(frozen=True)
class SizeQuestion:
    at_least: int
    sizes: Sequence[int] = ()
    time_limit: float = DEFAULT_TIME_LIMIT
    restrictions: Restrictions = field(default_factory=Restrictions)

    def check(self, candidates: int) -> None:
        check_time_limit(self.time_limit)
        if not 1 <= self.at_least <= MAX_AT_LEAST:
            raise RequestError("at_least", f"Ask for 1 to {MAX_AT_LEAST:,} controls on each side.")
        if len(self.sizes) > MAX_SIZES:
            raise RequestError("sizes", f"Ask for at most {MAX_SIZES} sizes.")
        required = len(set(self.restrictions.include))
        for size in self.sizes or [max(2, required)]:
            check_size(size, required, candidates, "sizes")


@dataclass(frozen=True)
class SizeRow:
    size: int
    c_min: int
    bound: int
    proven_optimal: bool
    # The best found without the impossible probes, which would hide what size does for the rest.
    c_min_of_others: int | None


@dataclass(frozen=True)
class SizePlan:
    at_least: int
    # For the probes that the library can serve; None if it can serve none.
    smallest_size: int | None
    proven_smallest: bool
    # Probes that no size can serve, and the most that they can have on each side.
    impossible_probes: dict[str, int]
    table: list[SizeRow]
    cut_short: bool
    verdict: str


def plan_sizes(instance: Instance, question: SizeQuestion, progress: Progress = silent) -> SizePlan:
    """The smallest size that gives probes `at_least` controls a side, and the best C_min by size."""
    check_inputs(len(instance.clones), len(instance.probes))
    required, allowed = question.restrictions.masks(instance)
    candidates, fewest = int(allowed.sum()), max(2, int(required.sum()))
    question.check(candidates)
    clock, wanted, matrix = Clock(question.time_limit), question.at_least, instance.matrix

    degrees = matrix.binds[allowed].sum(axis=0)
    caps = np.minimum(degrees, candidates - degrees)
    impossible = {instance.probes[j]: int(caps[j]) for j in np.flatnonzero(caps < wanted).tolist()}
    smallest, lowest = None, max(fewest, 2 * wanted)
    possible = caps >= wanted
    # A clone that is uncertain only for an impossible probe must stay barred.
    others = Instance(
        instance.clones,
        [instance.probes[j] for j in np.flatnonzero(possible).tolist()],
        Matrix(matrix.binds[:, possible], matrix.uncertain[:, possible]),
        frozenset(instance.clones[row] for row in np.flatnonzero(~allowed).tolist()),
    )
    if others.probes:
        grouping = Grouping(others.matrix, required, allowed)
        # Enough for each probe to have controls of its own.
        plenty = min(candidates, fewest + 2 * wanted * int(possible.sum()))
        smallest, lowest = _bisect(grouping, wanted, lowest, plenty, clock.share(0.6), progress)

    sizes = sorted(set(question.sizes)) or sorted(
        {min(max(size, fewest), candidates) for size in (*_USUAL_SIZES, smallest or fewest)}
    )
    table, cut_short = [], clock.interrupted
    for done, size in enumerate(sizes):
        progress(f"Finding the best worst balance for {size} controls", done / len(sizes))
        asked = [instance, others] if impossible and others.probes else [instance]
        seconds = max(0.01, clock.left() / (len(sizes) - done) / len(asked))
        options = Options(size, "exact-min", seed=0, time_limit=seconds, restrictions=question.restrictions)
        whole, *rest = results = [select(each, options) for each in asked]
        table.append(
            SizeRow(size, whole.c_min, int(whole.bound), whole.proven_optimal, rest[0].c_min if rest else None)
        )
        cut_short |= any(result.cut_short for result in results)
    return SizePlan(
        wanted,
        smallest,
        smallest == lowest,
        impossible,
        table,
        cut_short,
        _verdict(wanted, smallest, lowest, impossible, len(instance.probes)),
    )


def _bisect(grouping: Grouping, wanted: int, low: int, high: int, clock: Clock, progress: Progress) -> tuple[int, int]:
    """A size that is enough, and a size below which none is. One more clone never hurts."""
    lowest, steps, done = low, max(1, (high - low).bit_length()), 0
    while low < high and not clock.expired():
        size = (low + high) // 2
        progress(f"Trying {size} controls", done / steps)
        reached = reach_worst(Search(grouping.space(size), by_worst, 0, clock.share(0.4), silent), wanted)
        if reached:
            high = size
        else:
            low = size + 1
            lowest = lowest if reached is None else low
        done += 1
    return high, lowest


def _verdict(wanted: int, smallest: int | None, lowest: int, impossible: dict[str, int], probes: int) -> str:
    need = f"at least {wanted} binding and {count(wanted, 'non-binding control')}"
    if smallest is None:
        return f"This library cannot give any probe {need}."
    served = f"{probes - len(impossible)} of the {probes} probes" if impossible else "every probe"
    verdict = f"{smallest} controls give {served} {need}."
    verdict += " No fewer can." if smallest == lowest else f" Fewer might, but not fewer than {lowest}."
    if impossible:
        names = listing(f"{name} (at most {cap})" for name, cap in impossible.items())
        verdict += f" At no size can this library give that many to {names}."
    return verdict
