"""Which clones bind which probes.

The search is bit-parallel: a byte holds one position of eight clones, and a probe is one AND per
two bases. So its cost does not depend on how degenerate a probe is, or on how many sites there are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labkit.progress import Progress, silent
from sequences.alphabet import BASES, reverse_complement

Bits = NDArray[np.bool_]

# Small enough for a batch's bit planes to stay in the processor's cache.
_BATCH_BASES = 1 << 20
_LOW_BITS = np.uint64(0x0101010101010101)


def _masks(codes: str) -> bytes:
    """A translation table from these codes to one bit for each base that they may be."""
    table = bytearray(256)
    for code in codes:
        table[ord(code)] = sum(1 << "ACGT".index(base) for base in BASES[code])
    return bytes(table)


_CERTAIN = _masks("ACGT")
_POSSIBLE = _masks("".join(BASES))


@dataclass(frozen=True)
class Matrix:
    """One row per clone and one column per probe."""

    binds: Bits
    # No site, but some reading of the clone's ambiguous bases would make one.
    uncertain: Bits


def match(clones: Sequence[str], probes: Sequence[str], progress: Progress = silent) -> Matrix:
    """Match upper-case IUPAC sequences, as the readers give them, on both strands."""
    strands = [{probe, reverse_complement(probe)} for probe in probes]
    binds = np.zeros((len(clones), len(probes)), dtype=bool)
    uncertain = np.zeros_like(binds)
    ambiguous: list[int] = []
    done = 0
    for rows in _batches(clones, range(len(clones))):
        progress("Matching probes to clones", done / len(clones))
        masks = _encode([clones[row] for row in rows], _CERTAIN)
        binds[rows] = _search(masks, strands)[: len(rows)]
        ambiguous += [row for at, row in enumerate(rows) if np.count_nonzero(masks[at]) < len(clones[row])]
        done += len(rows)
    for rows in _batches(clones, ambiguous):
        masks = _encode([clones[row] for row in rows], _POSSIBLE)
        uncertain[rows] = _search(masks, strands)[: len(rows)] & ~binds[rows]
    return Matrix(binds, uncertain)


def _batches(clones: Sequence[str], rows: Sequence[int]) -> Iterator[list[int]]:
    """Rows of similar length, so that padding them to one length wastes little."""
    batch: list[int] = []
    for row in sorted(rows, key=lambda row: len(clones[row])):
        if batch and len(batch) % 8 == 0 and len(batch) * len(clones[row]) >= _BATCH_BASES:
            yield batch
            batch = []
        batch.append(row)
    if batch:
        yield batch


def _encode(clones: list[str], table: bytes) -> NDArray[np.uint8]:
    # At least one empty position ends each row, so no site spans two clones.
    width = (max(map(len, clones)) // 8 + 1) * 8
    padded = clones + [""] * (-len(clones) % 8)
    text = "".join([clone.ljust(width) for clone in padded]).encode("ascii")
    return np.frombuffer(text.translate(table), dtype=np.uint8).reshape(-1, width)


class _Planes(dict[str, NDArray[np.uint8]]):
    """For one code or two in a row, the positions where the clones fit it; made on first use."""

    def __init__(self, masks: NDArray[np.uint8], padding: int) -> None:
        words = masks.view(np.uint64).reshape(len(masks) // 8, 8, -1)
        shifts = np.arange(8, dtype=np.uint64)[:, None]
        for bit, base in enumerate("ACGT"):
            plane = np.bitwise_or.reduce(((words >> np.uint64(bit)) & _LOW_BITS) << shifts, axis=1)
            self[base] = np.concatenate([plane.view(np.uint8).ravel(), np.zeros(padding, np.uint8)])

    def __missing__(self, codes: str) -> NDArray[np.uint8]:
        if len(codes) == 2:
            plane = self[codes[0]][:-1] & self[codes[1]][1:]
        else:
            plane = np.bitwise_or.reduce([self[base] for base in BASES[codes]])
        # Degenerate pairs are too many to keep.
        if len(codes) == 1 or not codes.strip("ACGT"):
            self[codes] = plane
        return plane


def _search(masks: NDArray[np.uint8], strands: list[set[str]]) -> Bits:
    groups = len(masks) // 8
    length = groups * masks.shape[1]
    longest = max((len(strand) for pair in strands for strand in pair), default=0)
    planes = _Planes(masks, padding=longest)
    found = np.zeros((len(strands), groups), dtype=np.uint64)
    sites = np.empty(length, dtype=np.uint8)
    words = sites.view(np.uint64).reshape(groups, -1)
    for column, pair in enumerate(strands):
        for strand in pair:
            fits = [planes[strand[at : at + 2]][at : at + length] for at in range(0, len(strand), 2)]
            np.bitwise_and(fits[0], fits[-1], out=sites)
            for fit in fits[1:-1]:
                sites &= fit
            found[column] |= np.bitwise_or.reduce(words, axis=1)
    per_group = np.bitwise_or.reduce(found.view(np.uint8).reshape(len(strands), groups, 8), axis=2)
    return np.unpackbits(per_group, axis=1, bitorder="little").T.astype(bool)
