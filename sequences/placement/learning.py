"""Builds the map of a library's gene from the library's own sequences.

One typical sequence numbers its words. Those that can then be aligned add theirs, round by round, so the map also
grows beyond the ends of the first one. A word gets the median of the positions that its holders give it, and so a
chimera is outvoted.
"""

from collections.abc import Sequence

import numpy as np

from sequences.matching import Bits, Ints
from sequences.placement.gene_map import LAST_POSITION, ORIGIN, WORD, Alignment, GeneMap, Pieces

# Anything longer is not one gene, and would not fit the map's positions.
_LONGEST = 10_000
# The words of this many sequences are enough to recognize the rest. The longest few are added, to reach the ends.
_TEACHERS, _LONGEST_TEACHERS = 200, 20
# The first sequence is the best of a few candidates, each tried on some of the others.
_CANDIDATES, _JURY = 6, 60
_MOST_ROUNDS = 8
# A sequence teaches only if one segment has this share of its anchors.
_MAIN_SHARE = 0.8
# A word beyond a sequence's outer anchors may be an insertion or vector. It is learned only if this share of the
# sequences that reach its position have it.
_COMMON = 0.25
# Words of the primers 515F and 1392R, as they read on the forward strand of almost every 16S and 18S gene.
_FORWARD_WORDS = ("CAGCAGCCGCGG", "CAGCCGCGGTAA", "ACACACCGCCCG")


def learn_gene_map(sample: Sequence[str]) -> GeneMap:
    """Return the map of the commonest gene among these sequences. Their order makes no difference."""
    gene_map = GeneMap()
    ordered = sorted({sequence for sequence in sample if len(sequence) <= _LONGEST}, key=lambda s: (-len(s), s))
    if not ordered:
        return gene_map
    teachers = [*ordered[:_LONGEST_TEACHERS], *_spread(ordered[_LONGEST_TEACHERS:], _TEACHERS)]
    known = [_start_with(gene_map, _first_sequence(gene_map, _spread(ordered, _JURY)))]
    pieces = Pieces(teachers)
    words = _Words(pieces)
    for _ in range(_MOST_ROUNDS):
        alignment = gene_map.align(pieces)
        known.append(learned := _learn(gene_map, alignment, words))
        if len(learned) < len(teachers):
            break
    if _runs_backwards(gene_map, alignment):
        both_strands = np.concatenate(known)
        positions = gene_map.positions[both_strands].astype(np.int64)
        gene_map.positions[both_strands] = positions - np.sign(positions) * LAST_POSITION
    return gene_map


class _Words:
    """Every word of some pieces that has no ambiguous base: its place in the text, and its number on each strand."""

    def __init__(self, pieces: Pieces) -> None:
        forward = (pieces.digits & 3).astype(np.int32)
        backward, plain, width = 3 - forward, pieces.digits < 4, 1
        while width < WORD:
            # Two overlapping words agree where they overlap, so OR joins them.
            step = min(width, WORD - width)
            forward = (forward[:-step] << 2 * step) | forward[step:]
            backward = backward[:-step] | (backward[step:] << 2 * step)
            plain, width = plain[:-step] & plain[step:], width + step
        self.place = np.flatnonzero(plain & (forward != backward))
        self.forward, self.backward = forward[self.place], backward[self.place]


def _spread(ordered: Sequence[str], most: int) -> list[str]:
    """Return at most `most` of them, evenly spaced."""
    return [ordered[at * len(ordered) // most] for at in range(most)] if len(ordered) > most else list(ordered)


def _store(gene_map: GeneMap, forward: np.ndarray, backward: np.ndarray, positions: Ints) -> np.ndarray:
    """Enter words on both strands, and return their numbers."""
    gene_map.positions[forward], gene_map.positions[backward] = positions, -(positions + WORD)
    return np.concatenate([forward, backward])


def _start_with(gene_map: GeneMap, sequence: str) -> np.ndarray:
    """Enter the words that occur once in the longest piece of this sequence, and return their numbers."""
    pieces = Pieces([sequence])
    words, longest = _Words(pieces), np.argmax(pieces.end - pieces.start)
    _, once, times = np.unique(np.minimum(words.forward, words.backward), return_index=True, return_counts=True)
    once = once[(times == 1) & (pieces.piece_at(words.place[once]) == longest)]
    return _store(gene_map, words.forward[once], words.backward[once], ORIGIN + words.place[once])


def _first_sequence(empty_map: GeneMap, jury: list[str]) -> str:
    """Return the sequence that most of the others follow from end to end, which no chimera or intron is."""
    pieces = Pieces(jury)
    words = _Words(pieces)
    row = pieces.row[pieces.piece_at(words.place)]
    held = np.sort((np.minimum(words.forward, words.backward).astype(np.int64) << 8) + row)
    held = held[np.diff(held, prepend=-1) != 0]
    holders = np.diff(np.flatnonzero(np.diff(held >> 8, prepend=-1, append=-1)))
    shared_words = np.bincount(held & 255, np.repeat(holders - 1, holders), minlength=len(jury))

    def support(candidate: int) -> int:
        entered = _start_with(empty_map, jury[candidate])
        alignment = empty_map.align(pieces)
        empty_map.positions[entered] = 0
        return int((alignment.end - alignment.start)[_main_segments(alignment)].sum())

    return jury[max(np.argsort(-shared_words, kind="stable")[:_CANDIDATES].tolist(), key=support)]


def _main_segments(alignment: Alignment) -> Bits:
    """Return which segments have nearly all the anchors of their piece."""
    anchors = alignment.last - alignment.first + 1
    return anchors >= _MAIN_SHARE * np.bincount(alignment.piece, anchors)[alignment.piece]


def _learn(gene_map: GeneMap, alignment: Alignment, words: _Words) -> np.ndarray:
    """Enter the new words of the pieces that align in one segment, and return their numbers."""
    main = np.flatnonzero(_main_segments(alignment))
    main_of_piece = np.full(len(alignment.pieces.start), -1)
    main_of_piece[alignment.piece[main]] = main
    new = np.flatnonzero(gene_map.positions[words.forward] == 0)
    segment = main_of_piece[alignment.pieces.piece_at(words.place[new])]
    new, segment = new[segment >= 0], segment[segment >= 0]
    place, forward, backward = words.place[new], words.forward[new], words.backward[new]
    positions = alignment.signed_positions(place, segment)
    between_anchors = (place > alignment.anchor[alignment.first[segment]]) & (
        place < alignment.anchor[alignment.last[segment]]
    )

    # Holders on both strands vote together, for the strand on which the word has the lower number.
    turned = backward < forward
    low, high = np.minimum(forward, backward), np.maximum(forward, backward)
    positions = np.where(turned, -(positions + WORD), positions)
    order = np.argsort((low.astype(np.int64) << 20) + positions)
    firsts = np.flatnonzero(np.diff(low[order], prepend=-1))
    holders = np.diff(firsts, append=len(order))
    median = order[firsts + holders // 2]
    position = np.abs(positions[median])
    common = holders >= np.maximum(2, _COMMON * _reaching(alignment, main, position))
    chosen = median[(between_anchors[median] | common) & (position > 2 * WORD) & (position < LAST_POSITION - WORD)]
    return _store(gene_map, low[chosen], high[chosen], positions[chosen])


def _reaching(alignment: Alignment, segments: Ints, positions: Ints) -> Ints:
    """Return how many of these segments would cover each position, if each went on to the ends of its piece."""
    piece = alignment.piece[segments]
    one = np.abs(alignment.pieces.start[piece] + alignment.shift[alignment.first[segments]])
    other = np.abs(alignment.pieces.end[piece] + alignment.shift[alignment.last[segments]])
    starts, ends = np.sort(np.minimum(one, other)), np.sort(np.maximum(one, other))
    return np.searchsorted(starts, positions, side="right") - np.searchsorted(ends, positions)


def _runs_backwards(gene_map: GeneMap, alignment: Alignment) -> bool:
    """Return whether the map runs from 3' to 5': by the conserved words of rRNA, or else by most of the sequences."""
    strands = np.sign(gene_map.positions[_Words(Pieces(_FORWARD_WORDS)).forward])
    if not strands.any():
        strands = np.sign(alignment.anchor + alignment.shift)
    return bool(strands.sum() < 0)
