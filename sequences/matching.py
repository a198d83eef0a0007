"""Which clones bind which probes.

The search is bit-parallel: a byte holds one position of eight clones, and a probe is one AND per
two bases. So its cost does not depend on how degenerate a probe is, or on how many sites there are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from sequences.alphabet import BASES, reverse_complement

Bits = NDArray[np.bool_]
Ints = NDArray[np.int64]
_Plane = NDArray[np.uint8]

# Small enough for a batch's bit planes to stay in the processor's cache.
_BATCH_BASES = 1 << 20
_LOW_BITS = np.uint64(0x0101010101010101)

NEAR = ("end", "any")
# In a probe, any base at all. In a clone, the bit of a base that is not known for certain.
_WILD, _AMBIGUOUS = "?", 4


def _masks(certain: bool) -> bytes:
    """A translation table from the codes to one bit for each base that they are, or may be."""
    table = bytearray(256)
    for code, bases in BASES.items():
        bits = [_AMBIGUOUS] if certain and len(bases) > 1 else map("ACGT".index, bases)
        table[ord(code)] = sum(1 << bit for bit in bits)
    return bytes(table)


_CERTAIN, _POSSIBLE = _masks(certain=True), _masks(certain=False)


@dataclass(frozen=True)
class Matrix:
    """One row per clone and one column per probe."""

    binds: Bits
    # No site, but some reading of the clone's ambiguous bases would make one.
    uncertain: Bits
    # No site, but one base from one: at the probe's first or last base, or anywhere. None if not computed.
    near_end: Bits | None = None
    near_any: Bits | None = None
    # The pairs that a lab's own table marks as doubtful, for a cause that it does not give.
    unknown: Bits | None = None
    # No site, but the probe binds in a part of the gene that the sequence does not cover. `match_library` fills it.
    unread: Bits | None = None

    def near(self, kind: str) -> Bits | None:
        return {"end": self.near_end, "any": self.near_any}.get(kind)


def check_near(near: str | None) -> None:
    """Raise a `RequestError` unless `near` names a kind of near match, or is empty."""
    if near and near not in NEAR:
        raise RequestError("near", f"Near matches are “end” or “any”, not “{near}”.")


def match(clones: Sequence[str], probes: Sequence[str], progress: Progress = silent, near: str | None = None) -> Matrix:
    """Match upper-case IUPAC sequences, as the readers give them, on both strands.

    `near="end"` also fills `near_end`, and `near="any"` both kinds of near matches.
    """
    check_near(near)
    kinds = NEAR[: NEAR.index(near) + 1] if near else ()
    strands = [{probe, reverse_complement(probe)} for probe in probes]
    binds, uncertain, *close = (np.zeros((len(clones), len(probes)), dtype=bool) for _ in range(2 + len(kinds)))
    ambiguous: list[int] = []
    done = 0
    for rows in _batches(clones, range(len(clones))):
        progress("Matching probes to clones", done / len(clones))
        masks = _encode([clones[row] for row in rows], _CERTAIN)
        exact, *loose = _search(masks, strands, kinds)[:, : len(rows)]
        binds[rows] = exact
        for pairs, found in zip(close, loose, strict=True):
            pairs[rows] = found & ~exact
        ambiguous += [rows[at] for at in np.flatnonzero(masks.max(axis=1) >> _AMBIGUOUS).tolist()]
        done += len(rows)
    for rows in _batches(clones, ambiguous):
        masks = _encode([clones[row] for row in rows], _POSSIBLE)
        uncertain[rows] = _search(masks, strands)[0, : len(rows)] & ~binds[rows]
    return Matrix(binds, uncertain, *close)


def find_sites(clones: Sequence[str], probes: Sequence[str]) -> list[tuple[Ints, Ints]]:
    """Return, for each probe, the row of the clone and the first base (from 0) of every sure site on either strand."""
    found: list[list[Ints]] = [[np.zeros((2, 0), dtype=np.int64)] for _ in probes]
    for rows in _batches(clones, range(len(clones))):
        masks = _encode([clones[row] for row in rows], _CERTAIN)
        planes = _Planes(masks, padding=max(map(len, probes), default=0))
        sites, row_of = np.empty(masks.size // 8, dtype=np.uint8), np.array(rows)
        for own, probe in zip(found, probes, strict=True):
            for strand in sorted({probe, reverse_complement(probe)}):
                _scan([planes.fit(strand, at) for at in range(0, len(strand), 2)], sites)
                places = np.flatnonzero(sites != 0)
                place, bit = np.nonzero(np.unpackbits(sites[places, None], axis=1, bitorder="little"))
                group, start = np.divmod(places[place], masks.shape[1])
                own.append(np.array([row_of[8 * group + bit], start]))
    return [(both[0], both[1]) for both in map(np.hstack, found)]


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


class _Planes(dict[str, _Plane]):
    """For one code or two in a row, the positions where the clones fit it; made on first use."""

    def __init__(self, masks: NDArray[np.uint8], padding: int) -> None:
        self._words = masks.view(np.uint64).reshape(len(masks) // 8, 8, -1)
        self._padding = np.zeros(padding, np.uint8)
        self._length = masks.size // 8
        for bit, base in enumerate("ACGT"):
            self[base] = self._of_bit(bit)

    def _of_bit(self, bit: int) -> _Plane:
        shifts = np.arange(8, dtype=np.uint64)[:, None]
        plane = np.bitwise_or.reduce(((self._words >> np.uint64(bit)) & _LOW_BITS) << shifts, axis=1)
        return np.concatenate([plane.view(np.uint8).ravel(), self._padding])

    def __missing__(self, codes: str) -> _Plane:
        if len(codes) == 2:
            plane = self[codes[0]][:-1] & self[codes[1]][1:]
        elif codes == _WILD:
            plane = self["N"] | self._of_bit(_AMBIGUOUS)
        else:
            plane = np.bitwise_or.reduce([self[base] for base in BASES[codes]])
        # Degenerate pairs are too many to keep.
        if len(codes) == 1 or not codes.strip("ACGT" + _WILD):
            self[codes] = plane
        return plane

    def fit(self, strand: str, at: int, wild: int | None = None) -> _Plane:
        """The starts from which the strand's two codes at `at` fit, but for the one at `wild`."""
        codes = strand if wild is None else strand[:wild] + _WILD + strand[wild + 1 :]
        return self[codes[at : at + 2]][at : at + self._length]


def _search(masks: NDArray[np.uint8], strands: list[set[str]], near: Sequence[str] = ()) -> Bits:
    """Which pairs have a site; then, for each kind of near match, which have a site or such a match."""
    groups = len(masks) // 8
    longest = max((len(strand) for pair in strands for strand in pair), default=0)
    planes = _Planes(masks, padding=longest)
    found = np.zeros((1 + len(near), len(strands), groups), dtype=np.uint64)
    sites = np.empty(masks.size // 8, dtype=np.uint8)

    def note(layer: int, column: int, starts: _Plane) -> None:
        found[layer, column] |= np.bitwise_or.reduce(starts.view(np.uint64).reshape(groups, -1), axis=1)

    for column, pair in enumerate(strands):
        for strand in pair:
            for layer, kind in enumerate(near, 1):
                loose = {0, len(strand) - 1} if kind == "end" else set(range(len(strand)))
                note(layer, column, _scan_loosely(planes, strand, loose, sites))
            if not near:
                _scan([planes.fit(strand, at) for at in range(0, len(strand), 2)], sites)
            note(0, column, sites)
    per_group = np.bitwise_or.reduce(found.view(np.uint8).reshape(*found.shape, 8), axis=3)
    return np.unpackbits(per_group, axis=2, bitorder="little").transpose(0, 2, 1).astype(bool)


def _scan(fits: list[_Plane], sites: _Plane) -> None:
    np.bitwise_and(fits[0], fits[-1], out=sites)
    for fit in fits[1:-1]:
        sites &= fit


def _scan_loosely(planes: _Planes, strand: str, loose: set[int], sites: _Plane) -> _Plane:
    """Fill `sites`, and return the starts from which all fits but at most one of the `loose` codes."""
    wilds = {at: loose & {at, at + 1} for at in range(0, len(strand), 2)}
    _scan([planes.fit(strand, at) for at in wilds if not wilds[at]] or [planes.fit(_WILD, 0)], sites)
    close = None
    for at in filter(wilds.get, wilds):
        fit = planes.fit(strand, at)
        here = sites & reduce(np.bitwise_or, (planes.fit(strand, at, wild) for wild in wilds[at]))
        if close is not None:
            close &= fit
            here |= close
        close = here
        sites &= fit
    return sites if close is None else close
