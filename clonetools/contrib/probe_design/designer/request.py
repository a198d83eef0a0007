"""What a design is asked, and which questions it refuses without reading a sequence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from clonetools.contrib.probe_design.designer.chemistry import Bounds
from labkit.clock import DEFAULT_TIME_LIMIT, check_time_limit
from labkit.exceptions import RequestError
from labkit.wording import count, listing
from selection.solver.request import MAX_SEED, new_seed
from sequences.matching import check_near

SHORTEST, LONGEST = 6, 25
DEFAULT_LENGTH = 10
DEFAULT_AT_LEAST = 10
MAX_COUNT = 500
_MOST_AT_LEAST = 10**9


@dataclass(frozen=True)
class Oligo:
    """A probe, in upper-case IUPAC codes, as the readers give it."""

    name: str
    sequence: str


@dataclass(frozen=True)
class DesignOptions:
    """How many probes to design, and of what kind. `clonetools.design` explains each field."""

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


def check_options(options: DesignOptions) -> None:
    """Raise a `RequestError` for options that no library could meet."""
    for name, title, value, low, high in (
        ("count", "number of probes", options.count, 1, MAX_COUNT),
        ("length", "length", options.length, SHORTEST, LONGEST),
        ("seed", "seed", options.seed, 0, MAX_SEED),
    ):
        if not low <= value <= high:
            raise RequestError(name, f"The {title} must be from {low} to {high:,}, not {value}.")
    check_sides(options.at_least, options.near)
    check_time_limit(options.time_limit)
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
    """Refuse a library with too few clones to give a probe `at_least` on each side. `kind` says which were counted."""
    if not clones and not kind:
        raise RequestError("library", "The library has no clones.")
    if clones < 2 * at_least:
        raise RequestError(
            "at_least",
            f"To bind {at_least:,} and miss {at_least:,}, a probe needs {2 * at_least:,} clones, "
            f"but the library has only {count(clones, f'{kind} clone'.strip())}.",
        )
