"""What a design is asked, and which questions it refuses without reading a sequence."""

import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from clonetools.contrib.probe_design.designer.chemistry import Bounds
from labkit.exceptions import RequestError
from labkit.wording import count, listing
from selection.solver.request import check_near
from sequences.inserts import Inserts, judge_lengths
from sequences.matching import Bits

SHORTEST, LONGEST = 6, 25
DEFAULT_LENGTH = 10
DEFAULT_AT_LEAST = 10
DEFAULT_TIME_LIMIT = 30.0
MAX_COUNT = 500
MAX_TIME_LIMIT = 3600.0
MAX_SEED = 2**53 - 1  # The largest integer that every JSON reader keeps exact.
_MOST_AT_LEAST = 10**9


def new_seed() -> int:
    return secrets.randbits(31)


@dataclass(frozen=True)
class Oligo:
    """A probe, in upper-case IUPAC codes, as the readers give it."""

    name: str
    sequence: str


@dataclass(frozen=True)
class Clones:
    sequences: Sequence[str]
    inserts: Inserts
    # The others are still to be told apart, but can calibrate nothing.
    available: Bits

    @classmethod
    def of(
        cls,
        sequences: Sequence[str],
        insert_length: int | None = None,
        complete: bool = False,
        whole: Sequence[bool] | None = None,
        available: Sequence[bool] | None = None,
    ) -> Self:
        """`complete` declares every sequence a whole insert, and `whole` some."""
        try:
            inserts = judge_lengths([len(sequence) for sequence in sequences], insert_length, complete, whole)
        except ValueError as error:
            raise RequestError("insert_length", str(error)) from error
        return cls(sequences, inserts, np.array([True] * len(sequences) if available is None else available, bool))

    @property
    def complete(self) -> Bits:
        return ~self.inserts.partial


@dataclass(frozen=True)
class Options:
    # The kept probes count towards it.
    count: int
    length: int = DEFAULT_LENGTH
    # How many clones each new probe must bind, and how many it must surely miss.
    at_least: int = DEFAULT_AT_LEAST
    # A near match is no sure miss: at a probe's "end" bases, or at "any". Empty for neither.
    near: str = ""
    bounds: Bounds = field(default_factory=Bounds)
    keep: Sequence[Oligo] = ()
    # Of `keep`, replace those that fall short of `at_least`, and compare the new set with the old.
    improve: bool = False
    # Probes that are out of use. No new probe gets the name or the sequence of one.
    avoid: Sequence[Oligo] = ()
    seed: int = field(default_factory=new_seed)
    time_limit: float = DEFAULT_TIME_LIMIT


def check_options(options: Options) -> None:
    """Raise a `RequestError` for options that no library could meet."""
    for name, title, value, low, high in (
        ("count", "number of probes", options.count, 1, MAX_COUNT),
        ("length", "length", options.length, SHORTEST, LONGEST),
        ("seed", "seed", options.seed, 0, MAX_SEED),
    ):
        if not low <= value <= high:
            raise RequestError(name, f"The {title} must be from {low} to {high:,}, not {value}.")
    check_sides(options.at_least, options.near)
    if not 0 < options.time_limit <= MAX_TIME_LIMIT:
        raise RequestError("time_limit", f"The time limit must be above 0 and at most {MAX_TIME_LIMIT:,.0f} seconds.")
    if twice := [name for name, times in Counter(probe.name for probe in options.keep).items() if times > 1]:
        raise RequestError("keep", f"Kept probes share a name: {listing(twice)}.")
    if not options.improve:
        check_room(options.count, len(options.keep))
    elif not options.keep:
        raise RequestError("keep", "There are no probes to improve on.")
    options.bounds.check(options.length)


def check_sides(at_least: int, near: str) -> None:
    check_near(near)
    if at_least < 1:
        raise RequestError("at_least", f"A probe needs at least 1 clone on each side, not {at_least}.")
    if at_least > _MOST_AT_LEAST:
        raise RequestError("at_least", f"No library has {at_least:,} clones for each side of a probe.")


def check_room(probes: int, kept: int) -> None:
    if kept > probes:
        raise RequestError(
            "count", f"The set is to have {count(probes, 'probe')}, but {kept} are kept, and they count towards it."
        )


def check_enough(clones: int, at_least: int, kind: str = "") -> None:
    """`kind` says which clones were counted, if not all were."""
    if not clones and not kind:
        raise RequestError("library", "The library has no clones.")
    if clones < 2 * at_least:
        raise RequestError(
            "at_least",
            f"To bind {at_least:,} and miss {at_least:,}, a probe needs {2 * at_least:,} clones, "
            f"but the library has only {count(clones, f'{kind} clone'.strip())}.",
        )
