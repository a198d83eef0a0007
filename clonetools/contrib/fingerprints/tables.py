"""The two clone × probe tables that pass between the readers, the calling and the clustering."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labkit.exceptions import RequestError
from sequences.matching import Bits

Floats = NDArray[np.float64]
# 1 for binding, 0 for not binding, and `UNKNOWN` for N or a doubtful pair.
Digits = NDArray[np.int8]
UNKNOWN = -1

_DIGITS = bytes({"0": 0, "1": 1, "N": 255, "?": 255}.get(chr(code), 2) for code in range(256))


@dataclass(frozen=True)
class Signals:
    """One value for each clone and probe, or NaN where the spot is flagged, empty or absent."""

    clones: Sequence[str]
    probes: Sequence[str]
    values: Floats


@dataclass(frozen=True)
class Fingerprints:
    """For each clone, one of 1, 0 and N for each probe. A doubtful pair is ?, which counts as N."""

    probes: Sequence[str]
    clones: Mapping[str, str]

    @classmethod
    def from_bits(cls, clones: Sequence[str], probes: Sequence[str], binds: Bits, unknown: Bits) -> "Fingerprints":
        digits = np.where(unknown, UNKNOWN, binds).astype(np.int8)
        return cls(list(probes), dict(zip(clones, digits_as_text(digits), strict=True)))

    def digits(self) -> Digits:
        """Return the fingerprints as a clone × probe array. Raises `RequestError` if one is malformed."""
        text = "".join(self.clones.values()).encode("ascii", "replace").translate(_DIGITS)
        if not self.probes:
            raise RequestError("fingerprints", "There are no probes.")
        if 2 in text or any(len(row) != len(self.probes) for row in self.clones.values()):
            name = next(name for name, row in self.clones.items() if len(row) != len(self.probes) or row.strip("10N?"))
            raise RequestError(
                "fingerprints", f"{name} needs one of 1, 0, N and ? for each of the {len(self.probes)} probes."
            )
        return np.frombuffer(text, np.int8).reshape(len(self.clones), len(self.probes))

    def rows(self) -> Iterator[Sequence[str]]:
        """Yield the header, then a row for each clone with a cell for each probe."""
        yield "clone", *self.probes
        for name, fingerprint in self.clones.items():
            yield name, *fingerprint


def digits_as_text(digits: Digits) -> list[str]:
    """Return each row as a string of 1, 0 and N."""
    return [row.tobytes().decode() for row in np.frombuffer(b"01N", np.uint8)[digits]]


def places(wanted: Sequence[str], present: Sequence[str]) -> list[int]:
    """Return the index of each wanted name in `present`, or -1. Case counts only where it tells two names apart."""
    exact, taken = {name: at for at, name in enumerate(present)}, set(wanted)
    loose: dict[str, list[int]] = {}
    for name, at in exact.items():
        if name not in taken:
            loose.setdefault(name.casefold(), []).append(at)
    found = []
    for name in wanted:
        alike = [exact[name]] if name in exact else loose.pop(name.casefold(), [])
        found.append(alike[0] if len(alike) == 1 else -1)
    return found
