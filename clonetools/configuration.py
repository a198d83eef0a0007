"""Turns environment variables into settings. A bad one raises `SettingError`, which names it."""

import os
from typing import Any
from urllib.parse import SplitResult, urlsplit
from zoneinfo import ZoneInfo

import dj_database_url
import tzlocal

from clonetools import home
from clonetools.postgres import Cluster
from labkit.environment import SettingError

_ENGINE = "django.db.backends.postgresql"


def embedded() -> bool:
    return not os.environ.get("DATABASE_URL")


def database() -> dict[str, Any]:
    found: dict[str, Any]
    if embedded():
        found = {"ENGINE": _ENGINE, **Cluster().django_settings()}
    else:
        try:
            found = dict(dj_database_url.parse(os.environ["DATABASE_URL"]))
        except ValueError:
            found = {}  # Its message may quote the password.
        if found.get("ENGINE") != _ENGINE or not found.get("NAME"):
            raise SettingError(
                "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/NAME, "
                "with any special characters percent-encoded."
            )
    # A machine that vanishes in mid-transaction must not keep its locks for hours.
    keepalive = "-c tcp_keepalives_idle=20 -c tcp_keepalives_interval=5 -c tcp_keepalives_count=3"
    options = {"connect_timeout": 10, "keepalives_idle": 20, "options": keepalive, **found.get("OPTIONS", {})}
    return found | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True, "OPTIONS": options}


def secret_key() -> str:
    return os.environ.get("CLONETOOLS_SECRET_KEY") or home.secret(home.folder() / "secret-key")


def public_url() -> SplitResult | None:
    if not (text := os.environ.get("CLONETOOLS_URL")):
        return None
    url = urlsplit(text)
    if url.scheme not in ("http", "https") or not url.hostname or url.path.strip("/"):
        raise SettingError(f"CLONETOOLS_URL must look like https://clones.example.org, with no path, not “{text}”.")
    return url


def allowed_hosts() -> list[str]:
    hosts = [
        "localhost",
        "127.0.0.1",
        "[::1]",
        *os.environ.get("CLONETOOLS_ALLOWED_HOSTS", "").replace(",", " ").split(),
    ]
    if (url := public_url()) and url.hostname:
        hosts.append(bracketed(url.hostname))
    return hosts


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def time_zone() -> str:
    if name := os.environ.get("CLONETOOLS_TIME_ZONE"):
        try:
            return ZoneInfo(name).key
        except (LookupError, ValueError, OSError) as error:
            raise SettingError(f"CLONETOOLS_TIME_ZONE must be a name such as Europe/Paris, not “{name}”.") from error
    try:
        return ZoneInfo(tzlocal.get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError):
        return "UTC"
