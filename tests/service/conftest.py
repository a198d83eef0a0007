import pytest

from tests.service.servers import Postgres


@pytest.fixture(scope="session")
def postgres():
    with Postgres.started() as server:
        yield server
