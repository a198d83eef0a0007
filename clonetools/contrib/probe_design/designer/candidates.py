"""The probes that a design may choose from: the clones' own words that can be calibrated and are in bounds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from clonetools.contrib.probe_design.designer.budget import GRACE, Budget
from clonetools.contrib.probe_design.designer.groups import Counts
from clonetools.contrib.probe_design.designer.kmers import Codes, run_starts, scramble, sites, spell
from clonetools.contrib.probe_design.designer.request import DesignOptions
from sequences.alphabet import reverse_complement
from sequences.doubt import doubtful_pairs
from sequences.matching import Bits, match

Indices = NDArray[np.intp]

_MOST_CANDIDATES = 200_000
# With this many, a sample's rare words are not worth looking up in the rest of the library.
_PLENTY = 5_000
# The share of the work that screening may take, once it has found enough; and the seconds that it always may.
_SCREENING, _LEAST_SCREENING = 0.25, 0.2
# A word may occur outside the common stretch in this share of the clones, which is well below what raises doubt.
_RARE_OUTSIDE = 0.001
# Nearly every short word occurs there more often, by chance. So this share of the usable words, those that are rarest
# there, may be candidates too, up to the second share of the clones.
_RAREST_OUTSIDE, _MOST_OUTSIDE = 0.25, 0.05
_BLOCK = 512
_NEAR_WORK = {"": 1, "end": 2, "any": 3}
_WITHOUT_PLAIN = str.maketrans("", "", "ACGT")


@dataclass(frozen=True)
class SearchedClones:
    """The clones that a search sees, cut to the stretch of the gene that they all cover."""

    sequences: Sequence[str]
    available: Bits
    # The available clones that it does not see. They can still calibrate a probe.
    others: Sequence[str] = ()
    # What was cut off. A word that occurs there would tell clones apart by where their records end.
    cut_off: Sequence[str] = ()


@dataclass(frozen=True)
class Candidates:
    """The words that may become probes, and which clones hold them."""

    # Clone × candidate. A column marks the smaller side, binding or not, and no two columns split alike.
    columns: sparse.csc_array
    # One for each column, and then a few that split just as one of those does.
    probes: list[str]
    # Whether every word was considered, so that what holds for these holds for any probe.
    exhaustive: bool
    # How many words each bound ruled out.
    rejected: Counter[str]


def matching_work(bases: int, probes: int, options: DesignOptions) -> int:
    """Estimate the nanoseconds that it takes to match so many probes against so many bases."""
    return 8 * bases + probes * options.length * (3_000 + bases // 100) * _NEAR_WORK[options.near]


def find_candidates(sample: SearchedClones, options: DesignOptions, budget: Budget) -> Candidates:
    """Return the sample's words that could serve as probes."""
    words, holders = sites(sample.sequences, options.length)
    budget.spend(90 * len(words))
    starts = np.flatnonzero(run_starts(words))
    words, ends = words[starts], np.append(starts, len(holders)).astype(np.int32)
    shape = len(sample.sequences), len(words)
    columns = sparse.csc_array((np.ones(len(holders), np.int16), holders, ends), shape=shape)
    screen = _Screen(sample, words, columns, options, budget)
    passed, exhaustive = screen.run()
    columns = columns[:, passed]
    distinct = _distinct(columns)
    spares = np.setdiff1d(np.arange(len(passed)), distinct)[: options.count]
    probes = spell(words[passed[np.concatenate([distinct, spares])]], options.length)
    return Candidates(_smaller_sides(columns[:, distinct]), probes, exhaustive, screen.rejected)


class _Screen:
    """Finds the words that are within the bounds, and that enough clones bind and surely miss.

    Counting the clones without ambiguous bases settles most words. The others are matched against the remaining clones,
    and so are all words when near matches count.
    """

    def __init__(
        self, sample: SearchedClones, words: Codes, columns: sparse.csc_array, options: DesignOptions, budget: Budget
    ) -> None:
        self._words, self._options, self._budget, self._sampled = words, options, budget, bool(sample.others)
        plain = np.array([not (options.near or clone.translate(_WITHOUT_PLAIN)) for clone in sample.sequences])
        self._judges = [*compress(sample.sequences, sample.available & ~plain), *sample.others]
        self._sure_sides = _sides(columns, sample.available & plain)
        self._balance = _sides(columns, sample.available).min(axis=0)
        seen = int(sample.available.sum())
        self._least = options.at_least * seen // max(1, seen + len(sample.others))
        self._outside = _too_common_outside(words, self._balance >= self._least, sample.cut_off, options.length)
        self._whole_sequences = not sample.cut_off
        self.rejected = Counter[str]()

    def run(self) -> tuple[Indices, bool]:
        """Return the words that passed, and whether all were tried."""
        options, budget, passed = self._options, self._budget, list[int]()
        old = {probe.sequence for probe in (*options.keep, *options.avoid)}
        old |= {reverse_complement(sequence) for sequence in old}
        # The most even come first, so a screening that ends early has seen the most promising.
        order = np.flatnonzero((self._balance >= self._least) & ~self._outside)
        order = order[np.argsort(-self._balance[order], kind="stable")]
        enough = budget.spent + max(_SCREENING * budget.work, _LEAST_SCREENING)
        for at in range(0, len(order), _BLOCK):
            full = len(passed) >= _MOST_CANDIDATES or (len(passed) >= options.count and budget.spent > enough)
            rare = self._sampled and len(passed) >= _PLENTY and self._balance[order[at]] < options.at_least
            if full or rare or (at and budget.expired(GRACE)):
                return np.array(passed, dtype=np.intp), False
            places = order[at : at + _BLOCK]
            probes = spell(self._words[places], options.length)
            faults = [options.bounds.broken_by(probe) for probe in probes]
            budget.spend(options.bounds.work * len(places))
            self.rejected.update(filter(None, faults))
            places = places[[not fault and probe not in old for probe, fault in zip(probes, faults, strict=True)]]
            briefly = self._sampled and not options.near and len(passed) >= _PLENTY
            passed += places[self._calibratable(places, briefly)].tolist()
        return np.array(passed, dtype=np.intp), self._whole_sequences and not (self._sampled or budget.interrupted)

    def _calibratable(self, places: Indices, briefly: bool) -> Bits:
        """Return which words have enough clones on each side, matching clones in batches until that is known."""
        length, at_least, near = self._options.length, self._options.at_least, self._options.near
        sides, heard, judges = self._sure_sides[:, places], 0, 0 if briefly else len(self._judges)
        while heard < judges:
            short = at_least - sides.min(axis=0)
            unsure = np.flatnonzero((short > 0) & (short <= judges - heard))
            if not len(unsure) or (heard and self._budget.expired(GRACE)):
                break
            batch = self._judges[heard : heard + min(max(4 * at_least, 3 * heard, 64), 2000)]
            matrix = match(batch, spell(self._words[places[unsure]], length), near=near)
            self._budget.spend(2 * matching_work(sum(map(len, batch)), len(unsure), self._options))
            sides[:, unsure] += [
                matrix.binds.sum(axis=0),
                (~matrix.binds & ~doubtful_pairs(matrix, near=near)).sum(axis=0),
            ]
            heard += len(batch)
        return sides.min(axis=0) >= at_least


def _too_common_outside(words: Codes, usable: Bits, cut_off: Sequence[str], length: int) -> Bits:
    """Return which of these sorted words occur in too many of the parts that were cut off the clones."""
    if not (cut_off and usable.any()):
        return np.zeros(len(words), dtype=bool)
    outer, holders = np.unique(sites(cut_off, length)[0], return_counts=True)
    _, own, other = np.intersect1d(words, outer, assume_unique=True, return_indices=True)
    shares = np.zeros(len(words))
    shares[own] = holders[other] / len(cut_off)
    return np.asarray(shares > np.clip(np.quantile(shares[usable], _RAREST_OUTSIDE), _RARE_OUTSIDE, _MOST_OUTSIDE))


def _sides(columns: sparse.csc_array, rows: Bits) -> Counts:
    """Return, for each word, how many of these clones hold it and how many do not."""
    holding = (columns.T @ rows.astype(np.int16)).astype(np.int32)
    return np.array([holding, int(rows.sum()) - holding])


def _distinct(columns: sparse.csc_array) -> Indices:
    """Return the first of each set of columns that are equal or opposite."""
    marks = scramble(np.arange(columns.shape[0]))
    sums = np.add.reduceat(marks[columns.indices], columns.indptr[:-1])
    return np.sort(np.unique(np.minimum(sums, marks.sum(keepdims=True) - sums), return_index=True)[1])


def _smaller_sides(columns: sparse.csc_array) -> sparse.csc_array:
    """Invert the columns that mark most clones. They split the same pairs, with far fewer entries."""
    common = 2 * np.diff(columns.indptr) > columns.shape[0]
    turned = sparse.csc_array(~columns[:, common].astype(bool).toarray(), dtype=np.int16)
    joined = sparse.hstack([columns[:, ~common], turned], format="csc")
    return joined[:, np.argsort(np.argsort(common, kind="stable"))]
