"""How much a file may hold."""

from dataclasses import dataclass, fields

from labkit.environment import number
from sequences.readers.report import OverLimitError


@dataclass(frozen=True)
class Limits:
    clones: int = 500_000
    probes: int = 1_000
    clone_bases: int = 1_000_000
    probe_bases: int = 100
    unpacked_bytes: int = 2**30

    @classmethod
    def from_environment(cls) -> "Limits":
        defaults = cls()
        return cls(**{f.name: number(variable(f.name), getattr(defaults, f.name)) for f in fields(cls)})

    @property
    def record_characters(self) -> int:
        """Room for the longest clone, with its gaps, numbers and annotation."""
        return 8 * max(self.clone_bases, 1_000_000)

    def excess(self, limit: str, noun: str) -> str:
        return f"there are more than {getattr(self, limit):,} {noun}s, which is the limit ({variable(limit)})."

    def too_large(self, place: str) -> OverLimitError:
        limit = f"{self.unpacked_bytes:,} bytes ({variable('unpacked_bytes')})"
        return OverLimitError(place, f"unpacked, this is larger than the limit of {limit}.")


def variable(limit: str) -> str:
    return f"CLONETOOLS_MAX_{limit.upper()}"
