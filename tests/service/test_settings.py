import socket
from http.client import HTTPConnection

import pytest
import requests

from tests.harness import Service, free_port
from tests.service.servers import nginx

HTTPS = {"CLONETOOLS_URL": "https://clones.example.org"}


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

        with nginx(service.port, port := free_port()) as certificate:
            page = requests.get(f"https://127.0.0.1:{port}/admin/login/", verify=certificate, allow_redirects=False)
        assert (page.status_code, "Secure" in page.headers["Set-Cookie"]) == (200, True)

        stranger = HTTPConnection("127.0.0.1", service.port, source_address=("127.0.0.2", 0))
        stranger.request("GET", "/admin/", headers={"X-Forwarded-Proto": "https"})
        assert b"proxy at 127.0.0.2, which is not CLONETOOLS_PROXY" in stranger.getresponse().read()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CLONETOOLS_MAX_CLONES", "many"),
        ("CLONETOOLS_URL", "clones.example.org"),
        ("CLONETOOLS_URL", "https://[clones"),
        ("CLONETOOLS_PROXY", "proxy.example.org"),
        ("DATABASE_URL", "postgresql://me:hunter2@127.0.0.1/db?ssl_mode=require"),
        ("DATABASE_URL", "postgresql://me:hunter2@127.0.0.1/db?connect_timeout=soon"),
        ("CLONETOOLS_TIME_ZONE", "Mars"),
        ("CLONETOOLS_DEBUG", "perhaps"),
        ("DJANGO_SETTINGS_MODULE", "nowhere.settings"),
        ("DJANGO_SETTINGS_MODULE", "django.conf.global_settings"),
        ("DATABASE_URL", "sqlite:///hunter2"),
        ("DATABASE_URL", "postgresql://me:hunter2/x@host/db"),
    ],
)
def test_a_bad_setting_is_named(service, name, value):
    message = service.command("token", "admin", status=2, **HTTPS | {name: value}).stderr
    assert name in message
    assert "hunter2" not in message
