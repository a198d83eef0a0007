"""Sequences as NumPy arrays, in which each base is a set of four bits: A is 1, C 2, G 4, T 8, and N 15."""

import numpy as np
from numpy.typing import NDArray

from sequences.alphabet import BASES

Masks = NDArray[np.uint8]

ANY_BASE = 15

_MASK_OF_CODE = {code: sum(1 << "ACGT".index(base) for base in bases) for code, bases in BASES.items()}
_ENCODE = bytes(_MASK_OF_CODE.get(chr(letter), ANY_BASE) for letter in range(256))
_DECODE = bytes.maketrans(bytes(_MASK_OF_CODE.values()), "".join(_MASK_OF_CODE).encode())
# With the bits in the order ACGT, the complement is the same bits backwards.
_COMPLEMENT = np.array([int(f"{mask:04b}"[::-1], 2) for mask in range(16)], dtype=np.uint8)
_IS_PLAIN = np.array([mask.bit_count() == 1 for mask in range(16)])


def encode(sequence: str) -> Masks:
    return np.frombuffer(sequence.encode().translate(_ENCODE), dtype=np.uint8)


def decode(masks: Masks) -> str:
    return masks.tobytes().translate(_DECODE).decode()


def other_strand(masks: Masks) -> Masks:
    """Return the reverse complement."""
    return _COMPLEMENT[masks[::-1]]


def is_plain(masks: Masks) -> NDArray[np.bool_]:
    """Return, for each base, whether it is A, C, G or T and not an ambiguity code."""
    return _IS_PLAIN[masks]
