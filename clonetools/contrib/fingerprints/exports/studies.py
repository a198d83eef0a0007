"""What a study can be downloaded as. To add a format, write its function and add a line to `FORMATS`."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from itertools import islice

from clonetools.contrib.fingerprints.heat_map import heat_map
from clonetools.contrib.fingerprints.models import Study, StudyCluster
from clonetools.contrib.fingerprints.studies import StudyResult, output_tables
from clonetools.contrib.fingerprints.tasks.returned_sequences import returned_sequences
from labkit.downloads import Download, as_csv
from labkit.exceptions import RequestError
from labkit.plots import IMAGE_TYPES
from labkit.wording import shortened

MAPPED_CLUSTERS = 25


def _tab_separated(table: Callable[[StudyResult], Iterable[str]]) -> Callable[[Study], Download]:
    return lambda study: Download("tsv", "text/tab-separated-values; charset=utf-8", table(study.stored_result()))


def _clusters(study: Study) -> Download:
    """Return the clusters, with the clone to sequence as the library is today."""
    result, called, check = study.stored_result(), study.called_fingerprints(), returned_sequences(study).check
    picks = {one.id: clone for one, clone in output_tables.picks(result, result.clusters, called, check)}
    clusters = [replace(one, to_sequence=picks.get(one.id, "")) for one in result.clusters]
    return as_csv(output_tables.difference_rows(replace(result, clusters=clusters)))


FORMATS: dict[str, Callable[[Study], Download]] = {
    **{name: _tab_separated(table) for name, table in output_tables.TAB_SEPARATED.items()},
    "clusters": _clusters,
    "members": lambda study: as_csv(output_tables.clone_rows(study.stored_result())),
    "unassigned": lambda study: as_csv(output_tables.unassigned_rows(study.stored_result())),
    "sequences": lambda study: as_csv(output_tables.check_rows(returned_sequences(study).check)),
    "accuracy": lambda study: as_csv(output_tables.accuracy_rows(returned_sequences(study).check)),
}


def file_name(study: Study, what: str) -> str:
    return f"study-{study.pk}{'-simulated' * study.simulated}-{what}"


def pick_list(
    study: Study, clusters: Collection[int] = (), search: str = "", sort: str = "", limit: int | None = None
) -> Download:
    """Return a clone for each of these clusters, or else of those that match, that has no sequenced member yet.

    With a `limit`, only the first so many clones in the order of `sort` are picked.
    """
    result = study.stored_result()
    if absent := [number for number in clusters if not 0 < number <= len(result.clusters)]:
        raise RequestError("clusters", f"There is no cluster {absent[0]}. This study has {len(result.clusters):,}.")
    numbers = study.listed_clusters(search, sort).values_list("number", flat=True)
    chosen = (result.clusters[number - 1] for number in numbers if not clusters or number in clusters)
    picks = output_tables.picks(result, chosen, study.called_fingerprints(), returned_sequences(study).check)
    return as_csv(output_tables.pick_rows(result, islice(picks, limit)), for_excel=True)


def picture(study: Study, image: str) -> Download:
    """Return the heat map of the largest clusters by sample."""
    summary = study.stored_summary()
    groups = list(dict.fromkeys(sample.group for sample in summary.samples))
    samples = sorted(summary.samples, key=lambda sample: groups.index(sample.group))
    rows = list(
        study.clusters.only("number", "nearest", "description", "distance", "counts", "study")[:MAPPED_CLUSTERS]
    )
    percents = [[100 * row.counts.get(one.name, 0) / (one.counted or 1) for one in samples] for row in rows]
    names = [_row_label(row) for row in rows]
    title = "The largest clusters" + " (simulated signals)" * study.simulated
    chart = heat_map(percents, names, [one.name for one in samples], [one.group for one in samples], title, image)
    return Download(image, IMAGE_TYPES[image], [chart])


def _row_label(row: StudyCluster) -> str:
    if not row.nearest:
        return row.title
    return f"{'near ' * bool(row.distance)}{shortened(row.organism or row.nearest[0], 42)} · {row.title}"
