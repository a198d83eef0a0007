"""What the solver is asked, and which questions it refuses."""

import re
import secrets
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from labkit.clock import DEFAULT_TIME_LIMIT
from labkit.exceptions import RequestError
from labkit.wording import count, listing
from sequences.doubt import doubtful_pairs
from sequences.matching import Bits, Matrix, check_near

DEFAULT_ALGORITHM = "reliable"
DEFAULT_REPEATS = 100
MAX_REPEATS = 10_000
MAX_SEED = 2**53 - 1  # The largest integer that every JSON reader keeps exact.


def new_seed() -> int:
    return secrets.randbelow(2**31)


def split_names(typed: Iterable[str], known: Collection[str]) -> list[str]:
    """Split typed text into clone names at commas and tabs, unless the whole text is a clone's name."""
    parts = (part.strip() for text in typed for part in ([text] if text.strip() in known else re.split("[,\t]", text)))
    return [part for part in parts if part]


@dataclass(frozen=True)
class Reference:
    """A probe that should bind every clone, to show how much DNA a spot has. It is not balanced."""

    name: str
    # For each clone: whether it has a site.
    binds: Bits


@dataclass(frozen=True)
class Instance:
    """The clones to choose from, the probes to balance, and which binds which."""

    clones: Sequence[str]
    probes: Sequence[str]
    matrix: Matrix
    unavailable: frozenset[str] = frozenset()
    # Known only from a part of their insert.
    partial: frozenset[str] = frozenset()
    # Those with a freezer position.
    placed: frozenset[str] = frozenset()
    # For each probe whose place on the gene is known: its `ProbePlaces.region`.
    regions: Mapping[str, str] = field(default_factory=dict)
    # How the sequences were judged, in words.
    coverage: str = ""
    # It is not among `probes`. `with_reference` sets it.
    reference: Reference | None = None

    def with_reference(self, name: str) -> "Instance":
        """Return this instance with the named probe as its reference. An empty name changes nothing."""
        if not name:
            return self
        if name not in self.probes:
            raise RequestError("reference", f"There is no probe {name}. The probes are {listing(self.probes)}.")
        if len(self.probes) == 1:
            raise RequestError("reference", f"{name} is the only probe, so no probe is left to choose controls for.")
        column = list(self.probes).index(name)
        layers = {key: np.delete(each, column, axis=1) for key, each in vars(self.matrix).items() if each is not None}
        return replace(
            self,
            probes=[probe for probe in self.probes if probe != name],
            matrix=replace(self.matrix, **layers),
            reference=Reference(name, self.matrix.binds[:, column]),
        )

    def missing_the_reference(self) -> Bits:
        """Return which clones have no site for the reference probe.

        A reference with no site in the whole library binds the vector, which every clone has.
        """
        return ~self.reference.binds if self.reference and self.reference.binds.any() else self.mask(())

    def mask(self, names: Collection[str]) -> Bits:
        """Return which clones have one of these names."""
        if not names:
            return np.zeros(len(self.clones), dtype=bool)
        return np.array([name in names for name in self.clones], dtype=bool)

    def doubtful(self, near: str = "") -> Bits:
        """Return the pairs that have no site, but may bind."""
        check_near(near)
        if near and self.matrix.near(near) is None:
            raise RequestError("near", "Near matches need the sequences, and this matrix was made without them.")
        return doubtful_pairs(self.matrix, self.mask(self.partial), near)


@dataclass(frozen=True)
class Restrictions:
    """The clones that a selection must have, and those that it must not."""

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    exclude_uncertain: bool = False
    # Choose only clones that have a freezer position, apart from those in `include`.
    require_position: bool = False

    def check(self, known: Collection[str], unavailable: Collection[str], uncertain: Collection[str]) -> None:
        """Refuse names that are unknown or contradict each other. The arguments need cover only the named clones."""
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
        """Return which clones must be chosen, and which may be."""
        # A “?” in a lab's own table is all that it has to say that a pair is uncertain.
        uncertain = np.asarray(doubtful_pairs(replace(instance.matrix, unread=None)).any(axis=1))
        doubted = {instance.clones[row] for row in np.flatnonzero(uncertain).tolist()}
        self.check(set(instance.clones), instance.unavailable, doubted)
        barred = instance.mask({*self.exclude, *instance.unavailable}) | (uncertain & self.exclude_uncertain)
        required, missing = instance.mask(set(self.include)), instance.missing_the_reference()
        if instance.reference and (clash := list(compress(instance.clones, required & missing))):
            raise RequestError(
                "include",
                f"Every control must bind the reference probe {instance.reference.name}, but these have no site for "
                f"it: {listing(clash, 100)}. Replace them, or do without the reference.",
            )
        return required, ~(barred | missing | self.lacking_position(instance))

    def lacking_position(self, instance: Instance) -> Bits:
        """Return which clones `require_position` rules out."""
        if not self.require_position:
            return instance.mask(())
        return ~instance.mask({*instance.placed, *self.include})


@dataclass(frozen=True)
class Options:
    """How many controls to choose, and how. `clonetools.select` explains each field."""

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
