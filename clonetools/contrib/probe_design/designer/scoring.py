"""How well probes tell a library's clones apart, and whether it can calibrate them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clonetools.contrib.probe_design.designer.chemistry import gc_percent, longest_run, melting_temperature
from clonetools.contrib.probe_design.designer.clones import Clones
from clonetools.contrib.probe_design.designer.groups import Counts, Groups, best_first, fingerprints, pairs_left
from clonetools.contrib.probe_design.designer.kmers import Codes, batches, word_set_hashes
from clonetools.contrib.probe_design.designer.request import DEFAULT_AT_LEAST, LONGEST, Oligo, check_sides
from clonetools.contrib.probe_design.designer.sure_pairs import pairs_left_by_probe
from labkit.clock import Stop, never
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count, listing
from sequences.doubt import doubtful_pairs
from sequences.matching import Bits


@dataclass(frozen=True)
class ScoredProbe:
    """One probe, with its chemistry and what it does on the library."""

    name: str
    sequence: str
    gc: float
    tm: float | None
    longest_run: int
    # Among the available clones. A doubtful one is on neither side.
    binding: int
    non_binding: int
    calibratable: bool
    # By this probe and those before it.
    pairs_left: int


@dataclass(frozen=True)
class ScoreResult:
    """How well some probes tell a library's clones apart.

    It is stored, so fields may be added but never changed. docs/design.md explains them.
    """

    probes: list[ScoredProbe]
    at_least: int
    clones: int
    left_out: int
    pairs: int
    pairs_left: int
    fingerprints: int
    length: int
    unsplittable: int | None
    verdict: str
    warnings: list[str]
    left_out_clones: list[str]
    coverage: str


@dataclass(frozen=True)
class Matched:
    """Probes, as matched to a library."""

    probes: Sequence[Oligo]
    # Counted clone × probe.
    binds: Bits
    doubtful: Bits
    # For each probe, among the available clones.
    binding: Counts
    non_binding: Counts

    @classmethod
    def to(cls, clones: Clones, probes: Sequence[Oligo], near: str) -> "Matched":
        if not probes:
            no_columns = np.zeros((clones.counted.sum(), 0), bool)
            return cls([], no_columns, no_columns, np.zeros(0, int), np.zeros(0, int))
        matrix = clones.match([probe.sequence for probe in probes], near)
        binds, doubtful = matrix.binds, doubtful_pairs(matrix, near=near)
        sides = (side[clones.available].sum(axis=0) for side in (binds, ~binds & ~doubtful))
        return cls(probes, binds[clones.counted], doubtful[clones.counted], *sides)

    @property
    def balances(self) -> Counts:
        return np.minimum(self.binding, self.non_binding)

    def pairs_left(self) -> list[int]:
        """Return how many pairs are not surely told apart by the first probe, by the first two, and so on."""
        return pairs_left_by_probe(self.binds, self.doubtful)

    def take(self, columns: list[int]) -> "Matched":
        """Return these probes, in this order."""
        return Matched([self.probes[column] for column in columns], *(each[..., columns] for each in self._arrays))

    def __add__(self, other: "Matched") -> "Matched":
        joined = (np.concatenate(both, axis=-1) for both in zip(self._arrays, other._arrays, strict=True))
        return Matched([*self.probes, *other.probes], *joined)

    @property
    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self.binds, self.doubtful, self.binding, self.non_binding

    def shortfalls(self, at_least: int) -> dict[str, str]:
        """Return the probes that the library cannot calibrate, and why."""
        return {
            probe.name: f"{probe.name} {'binds' if binding < missing else 'has'} "
            + (f"only {count(thin, 'clone')}" if thin else "no clone")
            + ("" if binding < missing else " that it surely does not bind")
            for probe, binding, missing in zip(self.probes, self.binding, self.non_binding, strict=True)
            if (thin := int(min(binding, missing))) < at_least
        }


def score(
    clones: Clones,
    probes: Sequence[Oligo],
    at_least: int = DEFAULT_AT_LEAST,
    progress: Progress = silent,
    near: str = "",
) -> ScoreResult:
    """Measure these probes. They come back best first: each splits the most pairs that those before it leave."""
    check_sides(at_least, near)
    if not probes:
        raise RequestError("probe_set", "The probe set has no probes.")
    check_pairs(clones)
    progress("Matching probes to clones", 0)
    matched = Matched.to(clones, probes, near)
    matched = matched.take(best_first(matched.binds, np.zeros(len(matched.binds), np.uint64)))
    length = usual_length([probe.sequence for probe in probes])
    return measure(clones, matched, at_least, length, word_sets(clones, matched, length, progress))


def usual_length(sequences: Sequence[str]) -> int:
    return Counter(map(len, sequences)).most_common(1)[0][0]


def check_pairs(clones: Clones) -> None:
    """Refuse a library that has no two clones to tell apart."""
    if not clones.names:
        raise RequestError("library", "The library has no clones.")
    if (counted := int(clones.counted.sum())) < 2:
        why = f" {clones.coverage.inserts.summary}" if clones.left_out else ""
        raise RequestError("library", f"With {count(counted, 'complete clone')} there is no pair to tell apart.{why}")


def word_sets(clones: Clones, matched: Matched, length: int, progress: Progress, late: Stop = never) -> Codes | None:
    """Return a number for each counted clone, shared by those that no probe of this length could split.

    None if the time ran out, or the length is beyond what words are made of.
    """
    if length > LONGEST:
        return None
    # Whatever a probe of this length has split needs no closer look.
    prints = fingerprints(matched.binds[:, [len(probe.sequence) == length for probe in matched.probes]])
    members = Groups(prints).members
    alike = [clones.sequences[row] for row in np.flatnonzero(clones.counted)[members]]
    distinct, known = list(dict.fromkeys(alike)), dict[str, int]()
    for part in batches(distinct):
        if late():
            return None
        progress("Counting the pairs that no probe could split", part.start / len(distinct))
        known |= zip(distinct[part], word_set_hashes(distinct[part], length).tolist(), strict=True)
    prints[members] += np.array([known[sequence] for sequence in alike], dtype=np.uint64)
    return prints


def measure(clones: Clones, matched: Matched, at_least: int, length: int, words: Codes | None) -> ScoreResult:
    """Return the figures and the verdict for these probes. `words` is the result of `word_sets`."""
    probes = [
        ScoredProbe(
            name=probe.name,
            sequence=probe.sequence,
            gc=gc_percent(probe.sequence),
            tm=melting_temperature(probe.sequence),
            longest_run=longest_run(probe.sequence),
            binding=int(binding),
            non_binding=int(missing),
            calibratable=bool(min(binding, missing) >= at_least),
            pairs_left=left,
        )
        for probe, binding, missing, left in zip(
            matched.probes, matched.binding, matched.non_binding, matched.pairs_left(), strict=True
        )
    ]
    counted, left = len(matched.binds), probes[-1].pairs_left
    pairs, sure = counted * (counted - 1) // 2, ~matched.doubtful.any(axis=1)
    # A fingerprint with a doubtful cell may be the same as another, so it is not counted.
    distinct = max(1, len(np.unique(fingerprints(matched.binds[sure])))) if left else counted
    unsplittable = None if words is None else Groups(words).pairs
    verdict = f"With {count(len(probes), 'probe')}, " + (
        f"{counted:,} clones have {'' if sure.all() else 'at least '}{count(distinct, 'different fingerprint')}: "
        f"{left:,} of their {count(pairs, 'pair')} {'is' if left == 1 else 'are'} not told apart."
        if left
        else f"each of the {counted:,} clones has a fingerprint of its own."
    )
    if in_doubt := left - pairs_left(matched.binds):
        verdict += f" {in_doubt:,} of those differ only where a sequence is unread, ambiguous or close to a site."
    if unsplittable:
        verdict += f" {count(unsplittable, 'pair')} cannot be split by any probe of {length} bases."
    elif unsplittable == 0 and left and sure.all() and not clones.window:
        verdict += f" Every pair could be split by some probe of {length} bases."
    warnings = [f"{why}; calibrating it takes {at_least:,}." for why in matched.shortfalls(at_least).values()]
    if left_out := clones.left_out:
        warnings.append(
            f"Left out of the pairs: {count(len(left_out), 'partial sequence')} ({listing(left_out)}). "
            f"{clones.coverage.inserts.summary}"
        )
    return ScoreResult(
        probes=probes,
        at_least=at_least,
        clones=counted,
        left_out=len(left_out),
        pairs=pairs,
        pairs_left=left,
        fingerprints=distinct,
        length=length,
        unsplittable=unsplittable,
        verdict=verdict,
        warnings=warnings,
        left_out_clones=left_out,
        coverage=clones.coverage.describe(clones.on_gene),
    )
