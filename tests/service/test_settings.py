import socket

import pytest
import requests

from tests.harness import Service

HTTPS = {"CLONETOOLS_URL": "https://clones.example.org"}


def test_the_deployment_checks_and_the_migrations_are_clean(service):
    assert "no issues" in service.command("manage", "check", "--deploy", "--fail-level", "WARNING", **HTTPS).stdout
    assert "No changes" in service.command("manage", "makemigrations", "--check", "--dry-run").stdout


def test_behind_a_proxy_and_on_every_address(tmp_path):
    with Service(tmp_path / "home", **HTTPS).start("--host", "0.0.0.0") as service:

        def get(host, scheme="https"):
            return requests.get(
                f"{service.url}/admin/login/",
                headers={"Host": host, "X-Forwarded-Proto": scheme},
                allow_redirects=False,
            )

        assert [get(host).status_code for host in ("clones.example.org", socket.gethostname(), "other.example")] == [
            200,
            200,
            400,
        ]
        assert "Secure" in get("clones.example.org").headers["Set-Cookie"]
        assert get("clones.example.org", "http").headers["Location"] == "https://clones.example.org/admin/login/"
        assert service.health() == 200


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CLONETOOLS_MAX_CLONES", "many"),
        ("CLONETOOLS_URL", "clones.example.org"),
        ("CLONETOOLS_TIME_ZONE", "Mars"),
        ("DATABASE_URL", "sqlite:///hunter2"),
        ("DATABASE_URL", "postgresql://me:hunter2/x@host/db"),
    ],
)
def test_a_bad_setting_is_named(service, name, value):
    message = service.command("token", "admin", status=2, **{name: value}).stderr
    assert name in message
    assert "hunter2" not in message
