"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from clonetools.contrib.probe_design import actions
from tests import lab
from tests.ladder import NOBODY, TECHNICIANS

RULES = [
    (r"\w+ /admin/design/\w+/\d+/delete/", NOBODY),
    (r"POST /admin/design/\w+/\d+/change/", NOBODY),
    (r"GET /admin/design/design/\d+/stop/", TECHNICIANS),
]


def make_records(manager, run):
    actions.start_design(manager, run.library, count=2, length=6, at_least=1, time_limit=0.1)
    lab.finished(actions.start_score(manager, run.library, run.probe_set))


def requests(manager, run):
    """Input for the routes that need some, for tests/clonetools/test_api_schema.py."""
    yield "post", "designs/", {"library": run.library_id, "count": 2, "length": 6, "at_least": 1}
    yield "post", "scores/", {"library": run.library_id, "probe_set": run.probe_set_id}
