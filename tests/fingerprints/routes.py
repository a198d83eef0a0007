"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from clonetools.contrib.fingerprints.actions import start_analysis
from tests import lab
from tests.fingerprints.arrays import as_table, signals_for
from tests.ladder import NOBODY, TECHNICIANS

RULES = [
    (r"\w+ /admin/fingerprints/analysis/\d+/delete/", NOBODY),
    (r"POST /admin/fingerprints/analysis/\d+/change/", NOBODY),
    (r"GET /admin/fingerprints/analysis/\d+/(call|again|replace)/", TECHNICIANS),
]


def make_records(manager, run):
    file = lab.file(as_table(signals_for(run)))
    lab.finished(start_analysis(manager, run.experiment, [file], run=run, simulated=True))


def requests(manager, run):
    """Input for the routes that need some, for tests/clonetools/test_api_schema.py."""
    analysis, signals = run.analyses.get().pk, as_table(signals_for(run))
    yield "post", "analyses/", {"experiment": run.experiment_id, "file": lab.file(signals)}
    yield "post", f"analyses/{analysis}/replace/", {"failed": [run.controls.first().name]}
    yield "get", f"analyses/{analysis}/plot/", {"probe": run.probes[0]["name"]}
    preview = lab.finished(start_analysis(manager, run.experiment, [lab.file(signals)], dry_run=True))
    yield "post", f"analyses/{preview.pk}/confirm/", {}
