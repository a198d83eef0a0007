"""Comparing samples, from start to end."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from clonetools.contrib.fingerprints.clustering import Cluster, cluster
from clonetools.contrib.fingerprints.clustering.sequencing import check_sequences
from clonetools.contrib.fingerprints.studies.arrays import CalledArray, join
from clonetools.contrib.fingerprints.studies.cautions import confounded_groups, silent_probes
from clonetools.contrib.fingerprints.studies.result import Abundance, Sample, StudyResult
from clonetools.contrib.fingerprints.studies.sample_sheet import SampleSheet, assign_samples
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count, listing


def compare_samples(
    arrays: Sequence[CalledArray],
    sheet: SampleSheet,
    known: Fingerprints | None = None,
    descriptions: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> StudyResult:
    """Cluster the arrays' fingerprints together, and count each cluster in each sample.

    The clusters are named after the `known` clones, which may have `descriptions`. Raises `RequestError`.
    """
    if not (called := join(arrays)).clones:
        raise RequestError("arrays", "These arrays have only controls, so there are no clones to count.")
    assigned = assign_samples(arrays, sheet)
    clusters, descriptions = cluster(called, known, progress), descriptions or {}
    for one in clusters.clusters:
        # A clone that has just been sequenced has no description yet, and must not hide a tied one that has.
        one.nearest.sort(key=lambda name: not descriptions.get(name))
    progress("Counting the clusters in each sample", 0)
    members: dict[str, list[str]] = {name: [] for name in sheet.groups}
    unassigned: list[str] = []
    for clone in called.clones:
        (members[assigned.samples[clone]] if clone in assigned.samples else unassigned).append(clone)
    # A clone that has only Ns is no evidence of any cluster.
    blank = set(clusters.blank)
    counted = {clone: sample for clone, sample in assigned.samples.items() if clone not in blank}
    counts = [_count_by_sample(one.clones, counted) for one in clusters.clusters]

    array_of = {clone: array.name for array in arrays for clone in array.fingerprints.clones}
    ambiguous = _count_by_sample([name for one in clusters.clusters for name in one.ambiguous], counted)
    sizes, richness = Counter(counted.values()), Counter(sample for each in counts for sample in each)
    samples = []
    for name, clones in members.items():
        if clones:
            calls = "".join(called.clones[clone] for clone in clones).replace("?", "N")
            sample = Sample(
                name=name,
                group=sheet.groups[name],
                details={title: values.get(name, "") for title, values in sheet.details.items()},
                arrays=dict(Counter(array_of[clone] for clone in clones)),
                clones=len(clones),
                counted=sizes[name],
                clusters=richness[name],
                unknown=calls.count("N"),
                unknown_share=calls.count("N") / len(calls),
                ambiguous=ambiguous.get(name, 0),
            )
            samples.append(sample)

    groups = _compared_groups(samples)
    return StudyResult(
        probes=clusters.probes,
        clusters=clusters.clusters,
        fewest_possible=clusters.fewest_possible,
        verdict=f"{count(len(samples), 'sample')} on {count(len(arrays), 'array')}: {clusters.verdict}",
        warnings=[
            *confounded_groups(groups),
            *silent_probes(arrays),
            *_left_out(sheet, sizes, unassigned),
            *assigned.warnings,
            *clusters.warnings,
        ],
        blank=clusters.blank,
        samples=samples,
        groups=list(groups),
        abundances=list(_abundances(clusters.clusters, counts, groups, descriptions)),
        members={name: clones for name, clones in members.items() if clones},
        unassigned=unassigned,
        wells=assigned.wells,
        sequences=check_sequences(called, known or Fingerprints(called.probes, {})),
    )


def _count_by_sample(clones: Sequence[str], samples: Mapping[str, str]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for sample in filter(None, map(samples.get, clones)):
        counts[sample] = counts.get(sample, 0) + 1
    return counts


def _compared_groups(samples: Sequence[Sample]) -> dict[str, list[Sample]]:
    grouped = any(sample.group for sample in samples)
    groups: dict[str, list[Sample]] = {}
    for sample in samples:
        if sample.counted and (group := sample.group if grouped else sample.name):
            groups.setdefault(group, []).append(sample)
    return groups


def _abundances(
    clusters: Sequence[Cluster],
    counts: Sequence[dict[str, int]],
    groups: Mapping[str, Sequence[Sample]],
    descriptions: Mapping[str, str],
) -> Iterator[Abundance]:
    """Yield each cluster's counts by sample, and its mean share of each group's samples."""
    # Each sample weighs the same in its group, however many clones it has.
    weights = {one.name: (group, len(own) * one.counted) for group, own in groups.items() for one in own}
    for one, own in zip(clusters, counts, strict=True):
        shares: dict[str, float] = {}
        for sample, number in own.items():
            if sample in weights:
                group, divisor = weights[sample]
                shares[group] = shares.get(group, 0) + number / divisor
        lowest = min(shares.values(), default=0) if len(shares) == len(groups) else 0
        difference = max(shares.values(), default=0) - lowest if len(groups) > 1 else None
        yield Abundance(one.id, own, shares, difference, descriptions.get(one.nearest[0], "") if one.nearest else "")


def _left_out(sheet: SampleSheet, counted: Collection[str], unassigned: Sequence[str]) -> Iterator[str]:
    """Yield warnings on the clones and samples that the comparison leaves out."""
    if unassigned:
        yield (
            f"The sample sheet gives no sample for {count(len(unassigned), 'clone')}, which the counts leave out: "
            f"{listing(unassigned)}."
        )
    if empty := [name for name in sheet.groups if name not in counted]:
        yield f"No clone was called for {count(len(empty), 'sample')}: {listing(empty)}."
    loose = [name for name in counted if not sheet.groups[name]]
    if loose and len(loose) < len(counted):
        yield f"The differences leave out {count(len(loose), 'sample')} with no group: {listing(loose)}."
