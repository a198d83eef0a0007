"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from tests.ladder import NOBODY, VIEWERS

RULES = [
    (r"\w+ /admin/labkit/change/(add|\d+/delete)/", NOBODY),
    (r"POST /admin/labkit/change/.*", VIEWERS),
]
