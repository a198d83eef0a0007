"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from selection import actions
from tests import lab
from tests.ladder import MANAGERS, NOBODY, TECHNICIANS, VIEWERS

RULES = [
    (r"\w+ /admin/selection/(run|sizeplan|adoption)/\d+/delete/", NOBODY),
    (r"\w+ /admin/selection/adoption/add/", NOBODY),
    (r"POST /admin/selection/(run|sizeplan|adoption)/\d+/change/", NOBODY),
    (r"GET /admin/selection/.*/\d+/(adopt|repeat|replace|controls|layout|withdraw)/", TECHNICIANS),
    (r"POST /admin/selection/run/(compare|\d+/export)/", VIEWERS),
    (r"\w+ /(api/v1/experiments|admin/selection/experiment)/\d+/(archive|restore)/", MANAGERS),
]


def make_records(manager, run):
    actions.adopt(manager, run, destination="A-1")
    mistaken = lab.run(manager, run.experiment, size=2)
    actions.withdraw(manager, actions.adopt(manager, mistaken), "A mistake")
    lab.finished(actions.start_size_plan(manager, run.experiment, at_least=1))
