"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from clonetools.models import ApiToken
from tests.ladder import ANYONE, MANAGERS, NOBODY, VIEWERS

RULES = [
    (r"\w+ /(api/v1/(tokens/.*|schema/|docs/)?)", ANYONE),
    (r"\w+ /admin/(tokens/|password_change/.*)?", VIEWERS),
    (r"\w+ /admin/auth/user/\d+/delete/", NOBODY),
    (r"\w+ /(api/v1/users|admin/auth/user)/.*", MANAGERS),
]


def make_records(manager, run):
    ApiToken.issue(manager, "")


def requests(manager, run):
    """Input for the routes that need some, for tests/clonetools/test_api_schema.py."""
    yield "post", "users/", {"username": "new", "role": "viewers"}
