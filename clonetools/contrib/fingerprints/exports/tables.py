"""An analysis's results as tables."""

from clonetools.contrib.fingerprints.clustering import cluster_rows, count_table, member_rows
from clonetools.contrib.fingerprints.models import Analysis
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.downloads import Download, as_csv


def fingerprints(analysis: Analysis) -> Download:
    calls = analysis.stored_calls(with_fingerprints=True)
    return as_csv(Fingerprints(calls.probes, calls.fingerprints).rows())


def clusters(analysis: Analysis) -> Download:
    return as_csv(cluster_rows(analysis.stored_clusters()))


def members(analysis: Analysis) -> Download:
    return as_csv(member_rows(analysis.stored_clusters()))


def counts(analysis: Analysis) -> Download:
    """Return the clusters' sizes as an OTU table, whose one column is the whole array."""
    sample = "simulated " * analysis.simulated + (analysis.experiment.array_id or analysis.experiment.name)
    return Download("tsv", "text/tab-separated-values; charset=utf-8", count_table(analysis.stored_clusters(), sample))


def controls(analysis: Analysis) -> Download:
    calls = analysis.stored_calls()
    probes = (f"{kind} {probe}" for kind in ("expected", "observed") for probe in calls.probes)
    rows = (
        (row.name, row.fault, row.reason, row.compared, " ".join(row.differing), *row.expected, *row.observed)
        for row in calls.control_results
    )
    return as_csv([("control", "fault", "reason", "compared", "differing", *probes), *rows])


def probes(analysis: Analysis) -> Download:
    fields = "flag binding non_binding low threshold high separation leave_one_out_error ones zeros unknown".split()
    rows = ((row.name, *(getattr(row, field) for field in fields)) for row in analysis.stored_calls().probe_results)
    return as_csv([("probe", *fields), *rows])
