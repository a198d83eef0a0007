"""What the page of a study shows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.safestring import SafeString

from clonetools.contrib.fingerprints.clustering.sequencing import ProbeAccuracy
from clonetools.contrib.fingerprints.models import Analysis, Study, StudyCluster
from clonetools.contrib.fingerprints.studies.result import Sample, StudySummary
from clonetools.contrib.fingerprints.tasks.returned_sequences import returned_sequences
from labkit.wording import count, listing, shortened

_CLUSTERS_ON_A_PAGE, _MOST_CONTRADICTIONS = 25, 50
# Equal shares can differ by this much as floats.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Column:
    title: str
    # The query that sorts by it, or reverses it; and how it is sorted now, as `aria-sort` has it.
    query: str
    order: str
    is_number: bool


@dataclass(frozen=True)
class ClusterRow:
    cluster: StudyCluster
    sequenced: list[str]
    size: str
    # What follows the nearest known clone's name, such as “ or 2 others; differs on 1 probe”.
    nearness: str
    # The difference in percentage points, and in words, such as “4.1× in limed”.
    points: str
    where: str
    # The cells of its shares of the groups and the samples.
    shares: str


def used_analyses(job: Study) -> dict[str, Any]:
    """Return the study's analyses, and those that are no longer current, each with what has taken its place."""
    fields = "id", "experiment_id", "experiment__name", "withdrawal", "current"
    used = list(Analysis.objects.with_current().filter(studies=job).order_by("experiment_id").values(*fields))
    superseded = [(row, Analysis.objects.current_of(row["experiment_id"])) for row in used if not row["current"]]
    return {"analyses": used, "superseded": superseded}


def result_context(request: HttpRequest, job: Study) -> dict[str, Any]:
    """Return the template context for a finished study, with one page of its clusters."""
    summary, returned = job.stored_summary(), returned_sequences(job)
    search, sort = request.GET.get("q", ""), request.GET.get("sort") or summary.default_sort
    listed = job.listed_clusters(search, sort)
    page = Paginator(listed.values_list("pk", flat=True), _CLUSTERS_ON_A_PAGE).get_page(request.GET.get("page"))
    # Sorting only the ids spares the database the rest of every row.
    ids = list(page)
    clusters = StudyCluster.objects.defer("clones", "ambiguous", "sequenced").in_bulk(ids)
    # Without groups, each sample is one, and would be shown twice.
    groups = summary.groups if any(sample.group for sample in summary.samples) else []
    worst_first = sorted(returned.check.probes, key=lambda probe: (probe.share_right is None, probe.share_right))
    return {
        "summary": summary,
        "warnings": [*summary.warnings, *(job.report or {}).get("warnings", [])],
        "groups": groups,
        "has_differences": len(summary.groups) > 1,
        "finding": _largest_difference(job, summary.groups),
        "search": search,
        "sort": sort,
        "page": page,
        "query": urlencode({"q": search, "sort": sort}),
        "columns": list(_columns(summary, groups, search, sort)),
        "rows": [_row(clusters[pk], summary, groups, returned.members.get(clusters[pk].number, [])) for pk in ids],
        "samples": [(sample, _arrays(sample), _sample_cells(sample)) for sample in summary.samples],
        "check": returned.check,
        "accuracy": [(probe.probe, _accuracy_cells(probe)) for probe in worst_first],
        "contradictions": returned.check.contradictions[:_MOST_CONTRADICTIONS],
        "sequenced_clusters": len(returned.members),
    }


def _largest_difference(job: Study, groups: Sequence[str]) -> str:
    """Say which cluster differs most between the groups, or nothing if none differs."""
    differing = job.listed_clusters(sort="-difference").filter(difference__gt=_ROUNDING)
    if not (cluster := differing.only("study", "number", "shares").first()):
        return ""
    shares, highest, lowest = _extremes(cluster, groups)
    return (
        f"The largest difference is in {cluster.title}. It has {shares[highest]:.1%} of the clones in "
        f"“{shortened(highest)}”, and {shares[lowest]:.1%} in “{shortened(lowest)}”."
    )


def _columns(summary: StudySummary, groups: Sequence[str], search: str, sort: str) -> Iterator[Column]:
    """Yield the sortable column headings of the table of clusters."""
    # Each with the order that a first click gives. Numbers start with the largest.
    orders = {"cluster": "Cluster"} | ({"-difference": "Difference"} if len(summary.groups) > 1 else {})
    orders |= {"-size": "Clones", "name": "Nearest known clone"}
    orders |= {f"-group-{at}": group for at, group in enumerate(groups, 1)}
    orders |= {f"-sample-{at}": sample.name for at, sample in enumerate(summary.samples, 1)}
    for first, title in orders.items():
        key, descending = first.removeprefix("-"), sort.startswith("-")
        now = ("descending" if descending else "ascending") if sort.removeprefix("-") == key else ""
        following = (key if descending else f"-{key}") if now else first
        yield Column(title, urlencode({"q": search, "sort": following}), now, first != key)


def _row(cluster: StudyCluster, summary: StudySummary, groups: Sequence[str], sequenced: list[str]) -> ClusterRow:
    shares = _cells((_percent(cluster.shares.get(group, 0)) for group in groups), "number group")
    shares += _cells(_percent(cluster.counts.get(one.name, 0) / (one.counted or 1)) for one in summary.samples)
    nearness = f" or {count(cluster.ties - 1, 'other')}" * (cluster.ties > 1)
    nearness += f"; differs on {count(cluster.distance or 0, 'probe')}" * bool(cluster.distance)
    points = f"{100 * (cluster.difference or 0):.1f}"
    return ClusterRow(
        cluster, sequenced, f"{cluster.size:,}", nearness, points, _where(cluster, summary.groups), shares
    )


def _where(cluster: StudyCluster, groups: Sequence[str]) -> str:
    """Say in which group the cluster is commonest, and how many times as common as where it is rarest."""
    if not cluster.difference or cluster.difference < _ROUNDING:
        return ""
    shares, highest, lowest = _extremes(cluster, groups)
    if not shares[lowest]:
        return f"only in {highest}" if len(cluster.shares) == 1 else f"most in {highest}, none in {lowest}"
    return f"{shares[highest] / shares[lowest]:.1f}× in {highest}" + f", against {lowest}" * (len(groups) > 2)


def _extremes(cluster: StudyCluster, groups: Sequence[str]) -> tuple[dict[str, float], str, str]:
    """Return the cluster's share of each group, and the groups in which it is commonest and rarest."""
    shares = {group: cluster.shares.get(group, 0) for group in groups}
    return shares, max(shares, key=shares.__getitem__), min(shares, key=shares.__getitem__)


def _percent(share: float) -> str:
    return "0" if not share else "&lt;0.1%" if share < 0.0005 else f"{share:.1%}"


def _arrays(sample: Sample) -> str:
    return listing(map(shortened, sorted(sample.arrays)), 2)


def _sample_cells(sample: Sample) -> SafeString:
    numbers = (f"{number:,}" for number in (sample.clones, sample.counted, sample.clusters))
    return _cells([*numbers, f"{sample.unknown:,} ({sample.unknown_share:.1%})", f"{sample.ambiguous:,}"])


def _accuracy_cells(probe: ProbeAccuracy) -> SafeString:
    numbers = (f"{number:,}" for number in (probe.compared, probe.false_ones, probe.false_zeros, probe.unknown))
    return _cells(["–" if probe.share_right is None else f"{probe.share_right:.1%}", *numbers])


def _cells(numbers: Iterable[str], style: str = "number") -> SafeString:
    """Return table cells for formatted numbers, never a user's text. A template is too slow for a hundred samples."""
    return SafeString("".join(f'<td class="{style}">{number}</td>' for number in numbers))
