"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from tests import lab
from tests.ladder import MANAGERS, NOBODY, TECHNICIANS

RULES = [
    (r"\w+ /admin/sequences/(clone|probe|import)/add/", NOBODY),
    (r"\w+ /admin/sequences/import/\d+/delete/", NOBODY),
    (r"POST /admin/sequences/import/\d+/change/", NOBODY),
    (r"\w+ /admin/sequences/.*/archive/", MANAGERS),
    (r"\w+ /(admin/sequences/import|api/v1/imports)/\d+/undo/", MANAGERS),  # The import is the manager's.
    (r"GET /admin/sequences/.*/\d+/(import|positions|confirm|again|retire|reinstate)/", TECHNICIANS),
]


def make_records(manager, run):
    lab.experiment(manager)  # With no runs, so that its records can be deleted.
