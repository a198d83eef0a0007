"""What the solver is asked, and which questions it refuses."""

import re
import secrets
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from labkit.exceptions import RequestError
from labkit.wording import count, listing
from sequences.doubt import doubtful_pairs
from sequences.matching import NEAR, Bits, Matrix

DEFAULT_ALGORITHM = "reliable"
DEFAULT_REPEATS = 100
DEFAULT_TIME_LIMIT = 30.0
MAX_REPEATS = 10_000
MAX_TIME_LIMIT = 3600.0
MAX_SEED = 2**53 - 1  # The largest integer that every JSON reader keeps exact.


def new_seed() -> int:
    return secrets.randbelow(2**31)


def split_names(typed: Iterable[str], known: Collection[str]) -> list[str]:
    """Commas and tabs separate names, unless the whole text is a clone's name."""
    parts = (part.strip() for text in typed for part in ([text] if text.strip() in known else re.split("[,\t]", text)))
    return [part for part in parts if part]


@dataclass(frozen=True)
class Instance:
    clones: Sequence[str]
    probes: Sequence[str]
    matrix: Matrix
    unavailable: frozenset[str] = frozenset()
    # Known only from a part of their insert.
    partial: frozenset[str] = frozenset()
    # Those with a freezer position.
    placed: frozenset[str] = frozenset()

    def mask(self, names: Collection[str]) -> Bits:
        if not names:
            return np.zeros(len(self.clones), dtype=bool)
        return np.array([name in names for name in self.clones], dtype=bool)

    def doubtful(self, near: str = "") -> Bits:
        check_near(near)
        if near and self.matrix.near(near) is None:
            raise RequestError("near", "Near matches need the sequences, and this matrix was made without them.")
        return doubtful_pairs(self.matrix, self.mask(self.partial), near)


@dataclass(frozen=True)
class Restrictions:
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    exclude_uncertain: bool = False
    # Choose only clones that have a freezer position, apart from those in `include`.
    require_position: bool = False

    def check(self, known: Collection[str], unavailable: Collection[str], uncertain: Collection[str]) -> None:
        """Each collection needs to cover only the clones that are named here."""
        for option, names in (("include", self.include), ("exclude", self.exclude)):
            if unknown := [name for name in names if name not in known]:
                raise RequestError(option, f"Not in this library: {listing(unknown, 100)}.")
        for barred, reason in (
            (set(self.exclude), "Both included and excluded"),
            (unavailable, "Included, but marked unavailable"),
            (uncertain if self.exclude_uncertain else (), "Included, but left out as uncertain"),
        ):
            if clash := [name for name in self.include if name in barred]:
                raise RequestError("include", f"{reason}: {listing(clash, 100)}.")

    def masks(self, instance: Instance) -> tuple[Bits, Bits]:
        """Which clones must be chosen, and which may be."""
        # A “?” in a lab's own table is all that it has to say that a pair is uncertain.
        uncertain = np.asarray(doubtful_pairs(instance.matrix).any(axis=1))
        doubted = {instance.clones[row] for row in np.flatnonzero(uncertain).tolist()}
        self.check(set(instance.clones), instance.unavailable, doubted)
        barred = instance.mask({*self.exclude, *instance.unavailable}) | (uncertain & self.exclude_uncertain)
        return instance.mask(set(self.include)), ~(barred | self.lacking_position(instance))

    def lacking_position(self, instance: Instance) -> Bits:
        """Return which clones `require_position` rules out."""
        if not self.require_position:
            return instance.mask(())
        return ~instance.mask({*instance.placed, *self.include})


@dataclass(frozen=True)
class Options:
    size: int
    algorithm: str = DEFAULT_ALGORITHM
    repeats: int = DEFAULT_REPEATS
    seed: int = field(default_factory=new_seed)
    time_limit: float = DEFAULT_TIME_LIMIT
    restrictions: Restrictions = Restrictions()
    # Which near matches are doubtful: "end", "any", or none.
    near: str = ""


def check_inputs(clones: int, probes: int) -> None:
    if not clones:
        raise RequestError("library", "The library has no clones.")
    if not probes:
        raise RequestError("probe_set", "The probe set has no probes.")


def check_size(size: int, required: int, candidates: int, option: str = "size") -> None:
    if size < 2:
        raise RequestError(option, f"The size must be at least 2, not {size}.")
    if size > candidates:
        raise RequestError(
            option, f"The size is {size}, but the library has only {count(candidates, 'clone')} to choose from."
        )
    if size < required:
        raise RequestError(option, f"The size is {size}, but {required} clones must be included.")


def check_near(near: str) -> None:
    if near and near not in NEAR:
        raise RequestError("near", f"Near matches are “end” or “any”, not “{near}”.")


def check_time_limit(seconds: float) -> None:
    if not 0 < seconds <= MAX_TIME_LIMIT:
        raise RequestError("time_limit", f"The time limit must be above 0 and at most {MAX_TIME_LIMIT:,.0f} seconds.")
