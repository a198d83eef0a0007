"""PCR primers: the usual ones by name, and cutting a sequence to the insert that a pair bounds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labkit.exceptions import RequestError
from sequences.alphabet import CODES, reverse_complement
from sequences.assembly.bases import ANY_BASE, Masks, encode, other_strand

# Each is written from 5' to 3'.
NAMED_PRIMERS = {
    "8F": "AGAGTTTGATCCTGGCTCAG",
    "27F": "AGAGTTTGATCMTGGCTCAG",
    "341F": "CCTACGGGNGGCWGCAG",
    "515F": "GTGYCAGCMGCCGCGGTAA",
    "805R": "GACTACHVGGGTATCTAATCC",
    "806R": "GGACTACNVGGGTWTCTAAT",
    "907R": "CCGTCAATTCMTTTRAGTTT",
    "1391R": "GACGGGCGGTGWGTRCA",
    "1492R": "TACGGYTACCTTGTTACGACTT",
    "1525R": "AAGGAGGTGWTCCARCC",
    "Arch21F": "TTCCGGTTGATCCYGCCGGA",
    "Arch958R": "YCCGGCGTTGAMTCCAATT",
    "EukA": "AACCTGGTTGATCCTGCCAGT",
    "EukB": "TGATCCTTCTGCAGGTTCACCTAC",
    "NS1": "GTAGTCATATGCTTGTCTC",
    "NS4": "CTTCCGTCAATTCCTTTAAG",
    "NS8": "TCCGCAGGTTCACCTACGGA",
    "ITS1": "TCCGTAGGTGAACCTGCGG",
    "ITS1F": "CTTGGTCATTTAGAGGAAGTAA",
    "ITS4": "TCCTCCGCTTATTGATATGC",
    "ITS5": "GGAAGTAAAAGTCGTAACAAGG",
}
# The pairs on offer, with what each amplifies. For one gene, the longest insert comes first.
USUAL_PAIRS = {
    ("27F", "1525R"): "bacterial 16S",
    ("27F", "1492R"): "bacterial 16S",
    ("27F", "1391R"): "bacterial 16S",
    ("27F", "907R"): "bacterial 16S",
    ("341F", "805R"): "16S V3–V4",
    ("515F", "806R"): "16S V4",
    ("Arch21F", "Arch958R"): "archaeal 16S",
    ("EukA", "EukB"): "18S",
    ("NS1", "NS8"): "fungal 18S",
    ("NS1", "NS4"): "fungal 18S",
    ("ITS1F", "ITS4"): "fungal ITS",
    ("ITS5", "ITS4"): "fungal ITS",
    ("ITS1", "ITS4"): "fungal ITS",
}
_BY_UPPER_NAME = {name.upper(): sequence for name, sequence in NAMED_PRIMERS.items()}
_SHORTEST, _LONGEST = 12, 60
# Two mismatches are allowed from this length on, and one below it, where two would give chance sites.
_LONG_ENOUGH_FOR_TWO = 17
# Labs order one primer with more or fewer bases at its 5' end, as with 1492R, so only its 3' end must match.
_MATCHED_BASES = 19


@dataclass(frozen=True)
class PrimerPair:
    """The forward and the reverse PCR primer, each from 5' to 3'."""

    forward: str
    reverse: str

    def __str__(self) -> str:
        names = {sequence: name for name, sequence in NAMED_PRIMERS.items()}
        return f"{names.get(self.forward, self.forward)} and {names.get(self.reverse, self.reverse)}"


@dataclass(frozen=True)
class Insert:
    """What is left of a sequence between the primers. They are kept, since the clone holds them too."""

    # On the forward primer's strand, if either primer was found.
    sequence: str
    # 0, 1 or 2.
    primers_found: int
    # The bases that were cut off, at both ends together.
    removed: int


def parse_primers(given: object) -> PrimerPair | None:
    """Read two primers, each a name or a sequence, from a list or from text such as "27F/1492R"."""
    if given is None or isinstance(given, PrimerPair):
        return given
    words = re.split(r"[\s,/+]+", given.strip()) if isinstance(given, str) else given
    if words in ([], (), [""]):
        return None
    if not isinstance(words, Sequence) or len(words) != 2 or not all(isinstance(word, str) for word in words):
        raise RequestError("primers", "Give two primers, the forward and then the reverse one, such as 27F 1492R.")
    return PrimerPair(*map(_sequence_of, words))


def _sequence_of(primer: str) -> str:
    """Return the bases of a primer that is given by name or by sequence."""
    text = re.sub(r"\s|^\s*5['’′]-?|-?3['’′]\s*$", "", primer).upper()
    if named := _BY_UPPER_NAME.get(text.replace("-", "")):
        return named
    bases = text.replace("U", "T").replace("I", "N")
    if not re.fullmatch(f"[{CODES}]{{{_SHORTEST},{_LONGEST}}}", bases) or 2 * bases.count("N") > len(bases):
        raise RequestError(
            "primers",
            f"“{primer[:70]}” is neither a sequence of {_SHORTEST} to {_LONGEST} bases nor the name of a known primer. "
            f"The known primers are {', '.join(NAMED_PRIMERS)}.",
        )
    return bases


def cut_to_insert(sequence: str, primers: PrimerPair) -> Insert:
    """Cut off what lies outside the primers, on whichever strand they are. An end with no primer is kept."""
    masks = encode(sequence)
    # The reverse primer's site is found as the forward one's is, but on the other strand.
    strands = (masks, other_strand(masks))
    cuts = []
    for turned in (False, True):
        forward = _find_site(strands[turned], primers.forward)
        reverse = _find_site(strands[not turned], primers.reverse)
        if forward and reverse and forward.start + reverse.start >= len(sequence):
            # They point away from each other, so the poorer site is a chance one.
            forward, reverse = (forward, None) if forward.cost <= reverse.cost else (None, reverse)
        found = [site for site in (forward, reverse) if site]
        cuts.append(((-len(found), sum(site.cost for site in found), turned), forward, reverse))
    (_, _, turned), forward, reverse = min(cuts, key=lambda cut: cut[0])
    left, right = (site.start if site else 0 for site in (forward, reverse))
    oriented = reverse_complement(sequence) if turned else sequence
    return Insert(oriented[left : len(sequence) - right], bool(forward) + bool(reverse), left + right)


@dataclass(frozen=True)
class _Site:
    start: int
    # In mismatches. An unread base counts half, or a run of Ns would match every primer.
    cost: float


def _find_site(masks: Masks, primer: str) -> _Site | None:
    """Return the primer's best site on this strand, and the first of equals."""
    matched = encode(primer[-_MATCHED_BASES:])
    if (places := len(masks) - len(matched) + 1) < 1:
        return None
    costs = np.convolve(masks == ANY_BASE, np.full(len(matched), 0.5), "valid")
    for offset, base in enumerate(matched):
        costs += (masks[offset : offset + places] & base) == 0
    best = int(np.argmin(costs))
    if costs[best] > (2 if len(matched) >= _LONG_ENOUGH_FOR_TWO else 1):
        return None
    return _Site(max(0, best + len(matched) - len(primer)), float(costs[best]))
