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
