import os

import pytest
from django.contrib.auth.models import User
from hypothesis import HealthCheck, settings
from rest_framework.test import APIClient

from clonetools.models import ApiToken
from clonetools.postgres import EmbeddedPostgres
from clonetools.roles import set_role
from tests import lab
from tests.harness import Service

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CLONETOOLS_TEST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped here. {report.longrepr[2]}"
    return report


def pytest_itemcollected(item):
    """Marks every test that starts a service as slow. Other slow tests carry the mark themselves."""
    if item.path.parent.name == "service" or {"service", "running"} & set(item.fixturenames):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """Each test process has its own home, and so its own PostgreSQL."""
    with EmbeddedPostgres().in_use():
        yield


@pytest.fixture
def person(db):
    def make(role, name=None):
        user = User.objects.create_user(name or f"a-{role}", password="a long password")
        set_role(user, role)
        return user

    return make


@pytest.fixture
def manager(person):
    return person("managers", "manager")


@pytest.fixture
def api(manager):
    client = APIClient(HTTP_AUTHORIZATION=f"Token {ApiToken.issue(manager, '')[1]}")
    client.default_format = "json"
    return client


@pytest.fixture
def pages(client, manager):
    client.force_login(manager, "django.contrib.auth.backends.ModelBackend")
    return client


@pytest.fixture
def experiment(manager):
    """The paper's worked example."""
    return lab.experiment(manager)


@pytest.fixture
def run(manager, experiment):
    return lab.run(manager, experiment, size=4, seed=1)


@pytest.fixture
def service(tmp_path):
    """Not yet started."""
    with Service(tmp_path / "the home") as made:
        yield made


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """One for the whole module."""
    with Service(tmp_path_factory.mktemp("service") / "the home") as made:
        yield made.start()
