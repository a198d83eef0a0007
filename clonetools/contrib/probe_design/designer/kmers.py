"""The words of one length that clones hold, as numbers. A word and its reverse complement are one number."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.uint64]

# A site is a word and a clone's number in one integer: 25 bases leave 14 bits.
_CLONE_BITS = 14
MOST_CLONES = 1 << _CLONE_BITS
# Small enough to stay in the processor's cache.
_BATCH_BASES = 1 << 16
_DIGITS = bytes("ACGT".index(chr(byte)) if chr(byte) in "ACGT" else 4 for byte in range(256))


def sites(clones: Sequence[str], length: int) -> tuple[Codes, NDArray[np.int32]]:
    """Return every word of this length that a clone holds, and that clone's row, sorted by word.

    A word is listed once for each clone. There may be up to MOST_CLONES clones.
    """
    found = np.concatenate([_sites(clones[part], length) + np.uint64(part.start) for part in batches(clones)])
    found.sort()
    holders = (found.astype(np.int32)) & (MOST_CLONES - 1)
    found >>= np.uint64(_CLONE_BITS)
    return found, holders


def batches(clones: Sequence[str]) -> Iterator[slice]:
    """Yield slices of the clones that are small enough to be searched at once."""
    start = bases = 0
    for end, clone in enumerate(clones, 1):
        bases += len(clone) + _BATCH_BASES // MOST_CLONES
        if bases >= _BATCH_BASES or end == len(clones):
            yield slice(start, end)
            start, bases = end, 0


def _sites(clones: Sequence[str], length: int) -> Codes:
    """Return each clone's distinct words, sorted, each packed with the clone's row into one number."""
    digits = np.frombuffer(("-".join(clones) + "-" * length).encode("ascii").translate(_DIGITS), np.uint8)
    forward = (digits & 3).astype(np.uint64)
    backward, plain, width = 3 - forward, digits < 4, 1
    while width < length:
        # Two overlapping words agree where they overlap, so OR joins them.
        step = min(width, length - width)
        forward = (forward[:-step] << np.uint64(2 * step)) | forward[step:]
        backward = backward[:-step] | (backward[step:] << np.uint64(2 * step))
        plain, width = plain[:-step] & plain[step:], width + step
    holders = np.repeat(np.arange(len(clones), dtype=np.uint64), [len(clone) + 1 for clone in clones])
    found = ((np.minimum(forward, backward) << np.uint64(_CLONE_BITS)) | holders)[plain]
    found.sort()
    return found[run_starts(found)]


def run_starts(ordered: NDArray[np.integer]) -> NDArray[np.bool_]:
    """Return which of these sorted values differ from the one before."""
    first = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


def spell(words: Codes, length: int) -> list[str]:
    """Return the bases of these numbered words."""
    digits = (words[:, None] >> np.arange(2 * length - 2, -1, -2, dtype=np.uint64)) & np.uint64(3)
    text = np.frombuffer(b"ACGT", np.uint8)[digits].tobytes().decode()
    return [text[at : at + length] for at in range(0, len(text), length)]


def scramble(numbers: NDArray[np.integer]) -> Codes:
    """Hash numbers with SplitMix64. A sum of such hashes stands for a set: two agree by chance once in 2^64."""
    mixed = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    return mixed ^ (mixed >> np.uint64(31))


def word_set_hashes(clones: Sequence[str], length: int) -> Codes:
    """Return a hash of each clone's set of words, so that clones with the same words get the same number."""
    found, sums = _sites(clones, length), np.zeros(len(clones), dtype=np.uint64)
    np.add.at(sums, found.astype(np.int32) & (MOST_CLONES - 1), scramble(found >> np.uint64(_CLONE_BITS)))
    return sums
