"""A design from start to end: keep, search, measure, and try the method on clones that it has not seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from itertools import count as numbers

import numpy as np

from clonetools.contrib.probe_design.designer.budget import GRACE, Budget
from clonetools.contrib.probe_design.designer.candidates import (
    Candidates,
    Indices,
    SearchedClones,
    find_candidates,
    matching_work,
)
from clonetools.contrib.probe_design.designer.chemistry import BOUND_TITLES
from clonetools.contrib.probe_design.designer.clones import Clones
from clonetools.contrib.probe_design.designer.groups import Groups, best_first, fingerprints
from clonetools.contrib.probe_design.designer.kmers import MOST_CLONES, scramble
from clonetools.contrib.probe_design.designer.request import (
    DesignOptions,
    Oligo,
    check_enough,
    check_options,
    check_room,
)
from clonetools.contrib.probe_design.designer.result import (
    DesignResult,
    Unseen,
    compare_sets,
    compare_unseen,
    design_warnings,
    proof,
)
from clonetools.contrib.probe_design.designer.scoring import Matched, check_pairs, measure, word_sets
from clonetools.contrib.probe_design.designer.search import ProbeSearch
from labkit.clock import Clock, Stop, never
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count
from sequences.matching import match
from sequences.placement.window import Window

# The shares of the time limit that are planned as work. A machine twice as slow still ends by the plan.
_SEARCH_WORK, _TRIAL_WORK = 0.33, 0.06
# The share of the limit that is held back from the search, for the figures.
_RESERVE = 0.2
# A search sees this many bases for each second of its work, within these limits.
_BASES_A_SECOND, _FEWEST_BASES, _MOST_BASES = 1_200_000, 1_500_000, 16_000_000
# Clones are held back only if they come to this share of those seen, enough for a figure of their own.
_LEAST_UNSEEN = 0.2
# If fewer than this share of the clones cover the stretch that the probes come from, a warning says so.
_MOST_COVER = 0.9


@dataclass(frozen=True)
class _Problem:
    """The clones that a search may look at. Every array has a row for each of them."""

    sequences: Sequence[str]
    available: np.ndarray
    # Which of the kept probes they bind.
    kept: np.ndarray
    window: Window | None
    rng: np.random.Generator

    def search(
        self, rows: Indices, others: Indices, options: DesignOptions, budget: Budget, progress: Progress, stage: str
    ) -> tuple[list[str], int]:
        """Return the new probes for these rows, and a bound on any others. `others` may help to calibrate them."""
        progress(stage, 0)
        sample = SearchedClones(self.take(rows), self.available[rows], self.take(others[self.available[others]]))
        if self.window:
            inside, outside = zip(*self.window.split(sample.sequences, options.length - 1), strict=True)
            sample = replace(sample, sequences=inside, cut_off=outside)
        candidates, wanted = find_candidates(sample, options, budget), options.count - self.kept.shape[1]
        if len(candidates.probes) < wanted:
            raise _too_few(candidates, wanted, options, budget, self.window is not None)
        search = ProbeSearch(candidates.columns, fingerprints(self.kept[rows]), budget, self.rng)
        search.run(wanted, partial(progress, stage))
        columns = [*search.best, *range(candidates.columns.shape[1], wanted)]
        return [candidates.probes[column] for column in columns], search.bound if candidates.exhaustive else 0

    def take(self, rows: Indices) -> list[str]:
        return [self.sequences[row] for row in rows.tolist()]


def design(clones: Clones, options: DesignOptions, progress: Progress = silent, stop: Stop = never) -> DesignResult:
    """Design the probes that leave the fewest pairs alike. Raises `RequestError` if the request cannot be met."""
    check_options(options)
    limit = options.time_limit
    whole = Clock(limit, stop=stop)
    _check_clones(clones, options.at_least)
    old = Matched.to(clones, options.keep, options.near)
    kept = _to_keep(old, options)
    # Which of the counted clones the search may look at.
    searched = clones.searched[clones.counted]
    problem = _Problem(
        sequences=list(compress(clones.sequences, clones.searched)),
        available=clones.available[clones.searched],
        kept=kept.binds[searched],
        window=clones.window,
        rng=np.random.default_rng(options.seed),
    )
    seen, unseen = _sample(problem, _SEARCH_WORK * limit)

    closing = 3 * matching_work(sum(map(len, clones.sequences)), options.count, options) / 1e9
    budget = Budget(_SEARCH_WORK * limit, max(whole.left() - _RESERVE * limit - closing, whole.left() / 3, 1e-3), stop)
    found, bound = list[str](), 0
    if options.count > len(kept.probes):
        found, bound = problem.search(seen, unseen, options, budget, progress, "Searching for probes")
    cut_short = "" if not budget.interrupted else "A stop" if stop() else f"The time limit of {limit:g} s"

    progress("Matching probes to clones", 0)
    new = Matched.to(clones, [Oligo("", sequence) for sequence in found], options.near)
    new = new.take(best_first(new.binds[searched][seen], fingerprints(problem.kept[seen])))
    chosen = kept + replace(new, probes=_named(new.probes, [*options.keep, *options.avoid]))
    words = word_sets(clones, chosen, options.length, progress, partial(whole.expired, GRACE))
    score = measure(clones, chosen, options.at_least, options.length, words)

    start = fingerprints(kept.binds)
    bound = max(
        0 if len(unseen) else bound,
        Groups(start).fewest_pairs(len(found)),
        0 if words is None else Groups(start + scramble(words)).pairs,
    )
    if not found:
        comparison = None
    elif len(unseen):
        size = min(len(seen), len(unseen))
        own, others = (chosen.binds[searched][problem.rng.permutation(rows)[:size]] for rows in (seen, unseen))
        comparison = compare_unseen(own, others, False, len(kept.probes))
    else:
        comparison = _trial(problem, options, Budget(_TRIAL_WORK * limit, 0.9 * whole.left(), stop), progress)
    warnings = (
        score.warnings + design_warnings(score, len(kept.probes), cut_short, comparison) + _window_warning(clones)
    )
    return DesignResult(
        **vars(replace(score, warnings=warnings)),
        kept=[probe.name for probe in kept.probes],
        seed=options.seed,
        bound=bound,
        proven_optimal=score.pairs_left == bound,
        cut_short=bool(cut_short),
        proof=proof(score.pairs_left, bound, options, kept.probes),
        unseen=comparison,
        improvement=compare_sets(old, chosen, options.at_least) if options.improve else None,
    )


def _window_warning(clones: Clones) -> list[str]:
    """Return a warning if many of the counted clones were not read where the new probes bind."""
    counted, searched = int(clones.counted.sum()), int(clones.searched.sum())
    if not clones.window or searched >= _MOST_COVER * counted:
        return []
    first, last = clones.window.start - clones.coverage.start + 1, clones.window.end - clones.coverage.start
    return [
        f"The new probes were chosen from bases {max(first, 1):,} to {last:,} of the gene, which only {searched:,} of "
        f"the {counted:,} sequences cover. Sequence the others there to learn how well the probes tell them apart."
    ]


def _check_clones(clones: Clones, at_least: int) -> None:
    check_pairs(clones)
    check_enough(len(clones.sequences), at_least)
    check_enough(int(clones.searched.sum()), at_least, "complete")
    check_enough(int((clones.searched & clones.available).sum()), at_least, "complete and available")


def _to_keep(old: Matched, options: DesignOptions) -> Matched:
    """Return the old probes that stay: all of them, or with `improve` those that can be calibrated."""
    if not options.improve:
        return old
    kept = old.take(np.flatnonzero(old.balances >= options.at_least).tolist())
    if len(kept.probes) == len(old.probes) == options.count:
        raise RequestError(
            "at_least",
            f"There is nothing to replace: every probe binds at least {count(options.at_least, 'clone')} and surely "
            f"misses as many. The worst has {old.balances.min():,} on its rarer side.",
        )
    check_room(options.count, len(kept.probes))
    return kept


def _sample(problem: _Problem, work: float) -> tuple[Indices, Indices]:
    """Return the rows that the search sees, and the rest."""
    rows = problem.rng.permutation(len(problem.sequences))
    bases = np.cumsum([len(problem.sequences[row]) for row in rows])
    room = min(max(_BASES_A_SECOND * work, _FEWEST_BASES), _MOST_BASES)
    size = max(2, min(int(np.searchsorted(bases, room)), int(MOST_CLONES / (1 + _LEAST_UNSEEN))))
    if len(rows) - size < max(2, _LEAST_UNSEEN * size):
        size = min(len(rows), MOST_CLONES)
    return np.sort(rows[:size]), rows[size:]


def _trial(problem: _Problem, options: DesignOptions, budget: Budget, progress: Progress) -> Unseen | None:
    """Design on half of the clones, in the same way, and try those probes on the other half."""
    half = len(problem.sequences) // 2
    if half < 2 or budget.expired():
        return None
    seen, unseen = problem.rng.permutation(len(problem.sequences))[: 2 * half].reshape(2, half)
    options = replace(options, at_least=math.ceil(options.at_least / 2))
    try:
        found, _ = problem.search(seen, unseen[:0], options, budget, progress, "Trying the method on unseen clones")
    except RequestError:
        return None
    kept, new = problem.kept, match(problem.sequences, found).binds
    binds = np.hstack([kept, new[:, best_first(new[seen], fingerprints(kept[seen]))]])
    return compare_unseen(binds[seen], binds[unseen], True, kept.shape[1])


def _named(probes: Sequence[Oligo], old: Sequence[Oligo]) -> list[Oligo]:
    """Name the new probes. None takes an old one's name, which may be on a tube in the freezer."""
    taken = {probe.name.upper() for probe in old}
    names = (name for number in numbers(1) if (name := f"D{number:03}") not in taken)
    return [Oligo(name, probe.sequence) for probe, name in zip(probes, names, strict=False)]


def _too_few(
    candidates: Candidates, wanted: int, options: DesignOptions, budget: Budget, in_window: bool
) -> RequestError:
    """Return the error for a library with too few candidate probes, which names the likeliest cause."""
    found, sides = len(candidates.probes), f"{count(options.at_least, 'clone')} and surely miss as many"
    reason = (
        f"The design needs {count(wanted, 'new probe')} of {options.length} bases that bind at least {sides}, "
        f"but {'this library has' if candidates.exhaustive else 'it found'} {f'only {found}' if found else 'none'}."
    )
    if in_window:
        reason += " Probes that also bind where some sequences were not read were left out."
    if budget.interrupted:
        return RequestError("time_limit", f"{reason} It was cut short before it had looked at all of them.")
    if candidates.rejected:
        option, times = candidates.rejected.most_common(1)[0]
        return RequestError(option, f"{reason} The bound on the {BOUND_TITLES[option]} ruled out {times:,}.")
    advice = "fewer probes, " if found else ""
    return RequestError("at_least", f"{reason} Ask for {advice}fewer clones on each side, or another length.")
