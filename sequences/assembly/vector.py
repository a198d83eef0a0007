"""Tells whether clones still hold vector, when no PCR primers were given to cut it off."""

import re
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sequences.assembly.drafts import Draft
from sequences.assembly.primers import NAMED_PRIMERS, USUAL_PAIRS, PrimerPair, cut_to_insert

_VECTOR_PRIMER = re.compile(r"M13|T7|T3|SP6|pUC|pJET|BGH", re.IGNORECASE)
_SAMPLE = 24
# An rRNA gene has no stretch this long that most of a varied library shares.
_WORD = 28
_FLANK = 120
# Fewer bases outside the primers may be just their tails.
_LEAST_OUTSIDE = 20
_ADVICE = "Until it is cut off, a probe may seem to bind a clone where it binds only the vector."


@dataclass(frozen=True)
class VectorFinding:
    warning: str
    # The names of the usual primers that seem to bound the inserts, if any do.
    likely_primers: tuple[str, ...] = ()


def find_vector(drafts: Sequence[Draft]) -> VectorFinding | None:
    """Return what to tell the user if the clones seem to have vector at their ends."""
    sample = [draft for draft in drafts if draft.contigs and not draft.mix_up][:_SAMPLE]
    sequences = [draft.sequence() for draft in sample]
    if primers := _primers_inside(sequences):
        return VectorFinding(
            f"The clones have flanks that look like vector, outside the primers {' and '.join(primers)}. If those are "
            f"your PCR primers, give them, and each clone is cut to its insert. {_ADVICE}",
            primers,
        )
    from_vector = all(_VECTOR_PRIMER.match(read.read.primer) for draft in sample for read in draft.reads)
    if len(sequences) > 1 and _share_flanks(sequences, from_vector):
        return VectorFinding(
            "The clones share flanks that look like vector. Give your PCR primers, and each clone is cut to its "
            f"insert. {_ADVICE}"
        )
    return None


def _primers_inside(sequences: list[str]) -> tuple[str, str] | None:
    """Name the usual pair that bounds the longest inserts, if most clones go on beyond it at both ends."""
    for forward, reverse in USUAL_PAIRS:
        pair = PrimerPair(NAMED_PRIMERS[forward], NAMED_PRIMERS[reverse])
        inserts = [cut_to_insert(sequence, pair) for sequence in sequences]
        bounded = [insert for insert in inserts if insert.primers_found == 2]
        if 2 * len(bounded) > len(sequences):
            # A pair that leaves more than a read's start at each end lies within the gene, as 515F and 806R do.
            outside = statistics.median(insert.removed for insert in bounded)
            return (forward, reverse) if _LEAST_OUTSIDE <= outside <= 3 * _FLANK and _is_outermost(forward) else None
    return None


def _is_outermost(forward: str) -> bool:
    """Beyond any other primer, an insert may simply go on with its gene."""
    return forward in ("27F", "Arch21F", "EukA", "NS1", "ITS1F")


def _share_flanks(sequences: list[str], from_vector: bool) -> bool:
    """Return whether most clones have the same bases near an end, and differ in their middles."""
    starts = Counter(word for sequence in sequences for word in _words(sequence[:_FLANK]))
    ends = Counter(word for sequence in sequences for word in _words(sequence[-_FLANK:]))
    if max((starts | ends).values(), default=0) < max(2, 0.7 * len(sequences)):
        return False
    # Clones of one species share their ends too, but then they share the rest as well.
    middles = Counter(word for sequence in sequences for word in _words(sequence[_FLANK:-_FLANK]))
    widely_shared = sum(number >= 0.7 * len(sequences) for number in middles.values())
    return from_vector or (len(sequences) > 2 and widely_shared < _WORD)


def _words(sequence: str) -> set[str]:
    words = (sequence[at : at + _WORD] for at in range(len(sequence) - _WORD + 1))
    return {word for word in words if "N" not in word}
