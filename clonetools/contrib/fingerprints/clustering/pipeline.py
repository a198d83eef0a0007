"""Clustering, from start to end."""

from collections.abc import Iterable, Sequence

import numpy as np

from clonetools.contrib.fingerprints.clustering.grouping import group, resolve
from clonetools.contrib.fingerprints.clustering.naming import NONE, Nearest, find_nearest
from clonetools.contrib.fingerprints.clustering.result import Cluster, Clusters
from clonetools.contrib.fingerprints.clustering.sequencing import check_sequences, clone_to_sequence
from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits, Fingerprints, digits_as_text, places
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count, listing


def cluster(fingerprints: Fingerprints, known: Fingerprints | None = None, progress: Progress = silent) -> Clusters:
    """Puts every clone into one cluster, and names the clusters after the `known` clones if there are any."""
    probes, names, digits = list(fingerprints.probes), list(fingerprints.clones), fingerprints.digits()
    if not names:
        return Clusters(probes, [], 0, "There are no fingerprints to cluster.", [])
    known_digits, warnings = _lined_up(known, probes) if known else (None, [])
    labels, ambiguous, bound = group(digits, progress)
    resolved, unknown = resolve(digits, labels), (digits == UNKNOWN).sum(axis=1)
    nearest: Iterable[Nearest] = (
        [NONE] * len(resolved) if known_digits is None else find_nearest(resolved, known_digits, progress)
    )
    rows: list[list[int]] = [[] for _ in resolved]
    for row, label in enumerate(labels.tolist()):
        rows[label].append(row)
    found = sorted(zip(rows, digits_as_text(resolved), nearest, strict=True), key=lambda one: (-len(one[0]), one[1]))
    known_names = list(known.clones) if known else []
    unsure = {names[row] for row in np.flatnonzero(ambiguous)}
    check = check_sequences(fingerprints, known or Fingerprints(probes, {}))
    clusters = []
    for number, (own, fingerprint, near) in enumerate(found, 1):
        members = [names[row] for row in own]
        sequenced = check.sequenced_among(members)
        clusters.append(
            Cluster(
                id=f"cluster-{number}",
                clones=members,
                fingerprint=fingerprint,
                to_sequence="" if sequenced else clone_to_sequence(members, unsure, fingerprints, check),
                ambiguous=[name for name in members if name in unsure],
                # Of tied clones, the cluster's own says most about it.
                nearest=sorted((known_names[row] for row in near.rows), key=lambda name: name not in sequenced),
                ties=near.ties,
                distance=near.distance,
                sequenced=sequenced,
            )
        )
    if wrong := [one.clone for one in check.contradictions]:
        warnings.append(
            f"The known sequence contradicts the called fingerprint of {count(len(wrong), 'clone')}, which suggests "
            f"a wrong well, or another clone of the same name: {listing(wrong)}."
        )
    if blank := [names[row] for row in np.flatnonzero(unknown == len(probes))]:
        warnings.append(
            f"These clones have only Ns, so they fit any cluster: {listing(blank)}. "
            "They are listed in the largest, and left out of the counts for R and QIIME."
        )
    return Clusters(probes, clusters, bound, _verdict(clusters, bound), warnings, blank)


def _lined_up(known: Fingerprints, probes: Sequence[str]) -> tuple[Digits, list[str]]:
    """The known clones' digits, in the order of `probes`."""
    if not known.clones:
        raise RequestError("known", "There are no known clones to name the clusters after.")
    columns = places(probes, known.probes)
    missing = [probe for probe, column in zip(probes, columns, strict=True) if column < 0]
    if 2 * len(missing) > len(probes):
        raise RequestError(
            "known",
            f"The known clones lack most of the probes. They are matched by name: "
            f"expected {listing(missing, 3)}, but found {listing(known.probes, 3)}.",
        )
    warnings = [f"The known clones lack {count(len(missing), 'probe')}, which no name rests on: {listing(missing)}."]
    return np.pad(known.digits(), ((0, 0), (0, 1)), constant_values=UNKNOWN)[:, columns], warnings * bool(missing)


def _verdict(clusters: list[Cluster], bound: int) -> str:
    clones = sum(len(one.clones) for one in clusters)
    verdict = f"{count(clones, 'clone')} in {count(len(clusters), 'cluster')}"
    verdict += ", the fewest possible." if len(clusters) == bound else f"; no grouping has fewer than {bound:,}."
    if ambiguous := sum(len(one.ambiguous) for one in clusters):
        verdict += f" {count(ambiguous, 'clone')} would fit another cluster too."
    return verdict
