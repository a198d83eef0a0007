"""A finished design, and its figures put into words."""

from collections.abc import Sequence
from dataclasses import dataclass

from clonetools.contrib.probe_design.designer.groups import pairs_left_in_turn
from clonetools.contrib.probe_design.designer.request import DesignOptions
from clonetools.contrib.probe_design.designer.scoring import Matched, ScoreResult
from labkit.wording import count, listing
from sequences.matching import Bits

UNTRIED = "Computed from sequences, and untried at the bench."


@dataclass(frozen=True)
class Unseen:
    """The pairs left by 1, 2, 3… probes, on clones that they were designed on and on as many that they were not."""

    # On each side of the comparison.
    clones: int
    # True if the probes are those of a second design, made on half of the clones for this comparison alone.
    trial: bool
    seen: list[int]
    unseen: list[int]
    summary: str


@dataclass(frozen=True)
class Improvement:
    """A new probe set, compared with the one that it is to replace."""

    # {probe: why}
    replaced: dict[str, str]
    pairs_before: int
    # The pairs that only the new set tells apart, and those that only the old one does.
    pairs_gained: int
    pairs_lost: int
    # The clones on the worst probe's rarer side.
    worst_before: int
    worst_after: int
    summary: str


@dataclass(frozen=True)
class DesignResult(ScoreResult):
    """A designed probe set. The kept probes come first, as given, and then the new ones, best first."""

    kept: list[str]
    seed: int
    # No choice that meets the request leaves fewer pairs.
    bound: int
    proven_optimal: bool
    # The limit or a stop ended the search, so the seed does not repeat it.
    cut_short: bool
    proof: str
    unseen: Unseen | None
    improvement: Improvement | None
    label: str = UNTRIED


def compare_unseen(seen: Bits, unseen: Bits, trial: bool, kept: int) -> Unseen:
    """Compare the probes on seen and unseen clones, given as two clone × probe matrices of one shape."""
    own, others = pairs_left_in_turn(seen), pairs_left_in_turn(unseen)
    summary = (
        f"{'A trial design on half of the clones leaves' if trial else 'The design saw a subset. It leaves'} "
        f"{count(own[-1], 'pair')} among {len(seen):,} clones that it saw, "
        f"and {others[-1]:,} among {len(unseen):,} that it did not see."
    )
    if kept:
        summary += " That assumes that the kept probes were not designed on these clones."
    return Unseen(len(seen), trial, own, others, summary)


def compare_sets(old: Matched, new: Matched, at_least: int) -> Improvement:
    """Return what the new probe set gains and loses against the old one."""
    replaced = old.shortfalls(at_least)
    before, after, both = (each.pairs_left()[-1] for each in (old, new, old + new))
    worst_before, worst_after = int(old.balances.min()), int(new.balances.min())
    kept = len(old.probes) - len(replaced)
    summary = (
        f"Kept {count(kept, 'probe')}, dropped {listing(replaced) or 'none'}, and added {len(new.probes) - kept}. "
        f"The worst probe had {count(worst_before, 'clone')} on its rarer side, and now has {worst_after:,}. "
        f"The pairs that are not told apart go from {before:,} to {after:,}: "
        f"{before - both:,} newly split, and {after - both:,} no longer."
    )
    return Improvement(replaced, before, before - both, after - both, worst_before, worst_after, summary)


def proof(left: int, bound: int, options: DesignOptions, kept: Sequence[object]) -> str:
    """Say what is proven of a design that leaves `left` pairs, when none can leave fewer than `bound`."""
    if options.count == len(kept):
        return "All of the probes are kept, so there was nothing to choose."
    if not left:
        return "This is the best possible."
    others = f"{count(options.count - len(kept), 'probe')} of {options.length} bases"
    choice = f"{'With the kept probes, any' if kept else 'Any'} choice of {others} that meets this request"
    floor = f" {choice} leaves at least {count(bound, 'pair')}." if bound else ""
    if left == bound:
        return f"This is the best possible.{floor}"
    return f"These are the best probes that the search found. Better ones may exist.{floor}"


def design_warnings(score: ScoreResult, kept: int, cut_short: str, unseen: Unseen | None) -> list[str]:
    """Return a design's own warnings. `cut_short` names what ended the search early, if anything did."""
    warnings = []
    left = [score.pairs, *(probe.pairs_left for probe in score.probes)]
    if idle := [probe.name for at, probe in enumerate(score.probes) if at >= kept and left[at] == left[at + 1]]:
        warnings.append(f"Not worth buying for this library, since they split no further pair: {listing(idle)}.")
    if cut_short:
        warnings.append(f"{cut_short} cut this design short, so the same seed may give other probes.")
    if score.unsplittable is None:
        warnings.append("There was no time left to count the pairs that no probe could split.")
    if not unseen and kept < len(score.probes):
        warnings.append("There is no figure for unseen clones: the time, or half of the clones, was too little for it.")
    return warnings
