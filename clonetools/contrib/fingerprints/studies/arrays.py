"""Joins the fingerprints of several arrays into one table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from clonetools.contrib.fingerprints.spots import Well
from clonetools.contrib.fingerprints.tables import Fingerprints, digits_as_text, places
from labkit.exceptions import RequestError
from labkit.wording import count, listing
from sequences.alphabet import reverse_complement


@dataclass(frozen=True)
class CalledArray:
    """One array's unknown clones, called against its own controls."""

    name: str
    fingerprints: Fingerprints
    # Each probe's sequence, by its name. Without them, probes are matched by name.
    sequences: Mapping[str, str] = field(default_factory=dict)
    # Where the signals or the spot map gave them.
    wells: Mapping[str, Well] = field(default_factory=dict)


def join(arrays: Sequence[CalledArray]) -> Fingerprints:
    """Return every array's fingerprints, with the first array's probes. Raise `RequestError` if they do not fit."""
    first, clones = arrays[0], dict[str, str]()
    for array in arrays:
        own, columns = array.fingerprints.clones, match_probes(first, array)
        if not clones.keys().isdisjoint(own):
            raise _clash(next(other for other in arrays if own.keys() & other.fingerprints.clones.keys()), array)
        if columns != sorted(columns):
            own = dict(zip(own, digits_as_text(array.fingerprints.digits()[:, columns]), strict=True))
        clones |= own
    return Fingerprints(first.fingerprints.probes, clones)


def match_probes(first: CalledArray, other: CalledArray) -> list[int]:
    """Return the column in `other` of each of the first array's probes. Raise `RequestError` if they differ."""
    columns = places(_probe_keys(first), _probe_keys(other))
    only_first = [name for name, at in zip(first.fingerprints.probes, columns, strict=True) if at < 0]
    only_other = [name for at, name in enumerate(other.fingerprints.probes) if at not in columns]
    if not (only_first or only_other):
        return columns
    differences = [
        f"Only “{array.name}” has {listing(_described(array, names), 5)}."
        for array, names in ((first, only_first), (other, only_other))
        if names
    ]
    raise RequestError(
        "arrays",
        f"“{first.name}” and “{other.name}” do not have the same probes, so their fingerprints cannot be compared. "
        f"{' '.join(differences)} Probes are matched by {'sequence' if first.sequences else 'name'}.",
    )


def _probe_keys(array: CalledArray) -> list[str]:
    """Return a key for each probe, by which arrays are matched: its sequence if that is known, or else its name."""
    if not array.sequences:
        return list(array.fingerprints.probes)
    keys, seen = [], Counter[str]()
    for sequence in (array.sequences[name] for name in array.fingerprints.probes):
        # A probe binds either strand, and a set may hold one probe twice.
        either = min(sequence, reverse_complement(sequence))
        seen[either] += 1
        keys.append(f"{either} {seen[either]}")
    return keys


def _described(array: CalledArray, probes: Sequence[str]) -> list[str]:
    return [f"{name} ({array.sequences[name]})" if array.sequences else name for name in probes]


def _clash(earlier: CalledArray, array: CalledArray) -> RequestError:
    shared = [name for name in array.fingerprints.clones if name in earlier.fingerprints.clones]
    return RequestError(
        "arrays",
        f"“{earlier.name}” and “{array.name}” share the name of {count(len(shared), 'clone')}: {listing(shared, 5)}. "
        "Each name must stand for one clone on one array. If they are different clones, give them or their plates "
        "different names, and call them again. If they are the same clones, use only one of the arrays.",
    )
