"""Warns of differences between samples that may come from the arrays, and not from the samples."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, compress

from clonetools.contrib.fingerprints.studies.arrays import CalledArray
from clonetools.contrib.fingerprints.studies.result import Sample
from clonetools.contrib.fingerprints.tables import UNKNOWN
from labkit.wording import count, listing

# Two groups are confounded with their arrays if less than this share of their clones lie side by side.
_LEAST_OVERLAP = 0.25


def confounded_groups(groups: Mapping[str, Sequence[Sample]]) -> Iterator[str]:
    """Yield a warning if some groups were hybridized on different arrays."""
    spread: dict[str, dict[str, float]] = {}
    for group, samples in groups.items():
        clones = sum((Counter(sample.arrays) for sample in samples), Counter[str]())
        spread[group] = {array: number / clones.total() for array, number in clones.items()}
    apart = [
        f"“{first}” and “{second}”"
        for first, second in combinations(spread, 2)
        if sum(min(share, spread[second].get(array, 0)) for array, share in spread[first].items()) < _LEAST_OVERLAP
    ]
    if apart:
        which = apart[0] if len(apart) == 1 else f"{len(apart):,} pairs ({listing(apart, 3)})"
        yield (
            f"The comparison is confounded with the arrays: the clones of {which} are all or mostly on different "
            "arrays, so a difference between them may come from the arrays. Spot some of each on every array."
        )


def silent_probes(arrays: Sequence[CalledArray]) -> Iterator[str]:
    """Yield a warning for each array that has no call for a probe."""
    for array in (array for array in arrays if array.fingerprints.clones):
        if probes := list(compress(array.fingerprints.probes, (array.fingerprints.digits() == UNKNOWN).all(axis=0))):
            effect = (
                "Its clones cannot be told apart there, and join the largest cluster that they fit. That can look "
                "like a difference between the arrays."
                if len(arrays) > 1
                else "Clones that differ only there are counted in one cluster."
            )
            yield f"“{array.name}” has no calls for {count(len(probes), 'probe')}: {listing(probes)}. {effect}"
