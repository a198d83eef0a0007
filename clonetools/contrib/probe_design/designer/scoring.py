"""How well probes tell a library's clones apart, and whether it can calibrate them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clonetools.contrib.probe_design.designer.budget import Stop, never
from clonetools.contrib.probe_design.designer.chemistry import gc_percent, longest_run, melting_temperature
from clonetools.contrib.probe_design.designer.groups import Counts, Groups, best_first, curve, fingerprints
from clonetools.contrib.probe_design.designer.kmers import Codes, batches, contents
from clonetools.contrib.probe_design.designer.request import DEFAULT_AT_LEAST, LONGEST, Clones, Oligo, check_sides
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count
from sequences.doubt import doubtful_pairs
from sequences.matching import Bits, Matrix, match


@dataclass(frozen=True)
class ScoredProbe:
    name: str
    sequence: str
    gc: float
    tm: float | None
    longest_run: int
    # Among the available clones. A partial read can bind a probe, but never surely misses it.
    binding: int
    non_binding: int
    calibratable: bool
    # By this probe and those before it.
    pairs_left: int


@dataclass(frozen=True)
class Score:
    """Stored, so fields may be added but never changed. docs/design.md explains them."""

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


@dataclass(frozen=True)
class Matched:
    """Probes, as matched to a library."""

    probes: Sequence[Oligo]
    # Complete clone × probe.
    binds: Bits
    binding: Counts
    non_binding: Counts

    @classmethod
    def to(cls, clones: Clones, probes: Sequence[Oligo], near: str) -> "Matched":
        if not probes:
            return cls([], np.zeros((clones.complete.sum(), 0), bool), np.zeros(0, int), np.zeros(0, int))
        matrix = match(clones.sequences, [probe.sequence for probe in probes], near=near)
        misses = sure_misses(matrix, near)[clones.available & clones.complete]
        return cls(probes, matrix.binds[clones.complete], matrix.binds[clones.available].sum(0), misses.sum(0))

    @property
    def balances(self) -> Counts:
        return np.minimum(self.binding, self.non_binding)

    def take(self, columns: list[int]) -> "Matched":
        probes = [self.probes[column] for column in columns]
        return Matched(probes, self.binds[:, columns], self.binding[columns], self.non_binding[columns])

    def __add__(self, other: "Matched") -> "Matched":
        return Matched(
            [*self.probes, *other.probes],
            np.hstack([self.binds, other.binds]),
            np.append(self.binding, other.binding),
            np.append(self.non_binding, other.non_binding),
        )

    def shortfalls(self, at_least: int) -> dict[str, str]:
        """The probes that the library cannot calibrate, and why."""
        return {
            probe.name: f"{probe.name} {'binds' if binding < missing else 'surely misses'} "
            + (f"only {count(thin, 'clone')}" if thin else "no clone")
            for probe, binding, missing in zip(self.probes, self.binding, self.non_binding, strict=True)
            if (thin := int(min(binding, missing))) < at_least
        }


def sure_misses(matrix: Matrix, near: str) -> Bits:
    """For complete clones."""
    return ~(matrix.binds | doubtful_pairs(matrix, near=near))


def score(
    clones: Clones,
    probes: Sequence[Oligo],
    at_least: int = DEFAULT_AT_LEAST,
    progress: Progress = silent,
    near: str = "",
) -> Score:
    """The probes come back best first: each splits the most of the pairs that those before it leave."""
    check_sides(at_least, near)
    if not probes:
        raise RequestError("probe_set", "The probe set has no probes.")
    check_complete(clones)
    progress("Matching probes to clones", 0)
    matched = Matched.to(clones, probes, near)
    matched = matched.take(best_first(matched.binds, np.zeros(len(matched.binds), np.uint64)))
    length = usual_length([probe.sequence for probe in probes])
    return measure(clones, matched, at_least, length, word_sets(clones, matched, length, progress))


def usual_length(sequences: Sequence[str]) -> int:
    return Counter(map(len, sequences)).most_common(1)[0][0]


def check_complete(clones: Clones) -> None:
    if not clones.sequences:
        raise RequestError("library", "The library has no clones.")
    if (complete := int(clones.complete.sum())) < 2:
        why = f" {clones.inserts.summary}" if complete < len(clones.sequences) else ""
        raise RequestError("library", f"With {count(complete, 'complete clone')} there is no pair to tell apart.{why}")


def word_sets(clones: Clones, matched: Matched, length: int, progress: Progress, late: Stop = never) -> Codes | None:
    """A number for each complete clone, shared by those that no probe of this length could split.

    None if the time ran out, or the length is beyond what words are made of.
    """
    if length > LONGEST:
        return None
    # Whatever a probe of this length has split needs no closer look.
    prints = fingerprints(matched.binds[:, [len(probe.sequence) == length for probe in matched.probes]])
    members = Groups(prints).members
    alike = [clones.sequences[row] for row in np.flatnonzero(clones.complete)[members]]
    distinct, known = list(dict.fromkeys(alike)), dict[str, int]()
    for part in batches(distinct):
        if late():
            return None
        progress("Counting the pairs that no probe could split", part.start / len(distinct))
        known |= zip(distinct[part], contents(distinct[part], length).tolist(), strict=True)
    prints[members] += np.array([known[sequence] for sequence in alike], dtype=np.uint64)
    return prints


def measure(clones: Clones, matched: Matched, at_least: int, length: int, words: Codes | None) -> Score:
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
            matched.probes, matched.binding, matched.non_binding, curve(matched.binds), strict=True
        )
    ]
    complete, left = len(matched.binds), probes[-1].pairs_left
    pairs, distinct = complete * (complete - 1) // 2, len(np.unique(fingerprints(matched.binds)))
    unsplittable = None if words is None else Groups(words).pairs
    verdict = f"With {count(len(probes), 'probe')}, " + (
        f"{complete:,} clones have {count(distinct, 'different fingerprint')}: "
        f"{left:,} of their {count(pairs, 'pair')} {'is' if left == 1 else 'are'} not told apart."
        if left
        else f"each of the {complete:,} clones has a fingerprint of its own."
    )
    if unsplittable:
        verdict += f" {count(unsplittable, 'pair')} cannot be split by any probe of {length} bases."
    elif unsplittable == 0 and left:
        verdict += f" Every pair could be split by some probe of {length} bases."
    warnings = [f"{why}; calibrating it takes {at_least:,}." for why in matched.shortfalls(at_least).values()]
    if left_out := len(clones.sequences) - complete:
        warnings.append(f"Left out: {count(left_out, 'partial sequence')}. {clones.inserts.summary}")
    return Score(probes, at_least, complete, left_out, pairs, left, distinct, length, unsplittable, verdict, warnings)
