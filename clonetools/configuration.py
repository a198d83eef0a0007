"""Turns environment variables into settings. A bad one raises `SettingError`, which names it."""

import difflib
import ipaddress
import os
from contextlib import suppress
from typing import Any
from urllib.parse import SplitResult, urlsplit
from zoneinfo import ZoneInfo

import dj_database_url
import psycopg
import tzlocal

from clonetools import home
from clonetools.postgres import EmbeddedPostgres
from labkit.environment import SettingError

_ENGINE = "django.db.backends.postgresql"
_DJANGO_OPTIONS = {"assume_role", "isolation_level", "prepare_threshold", "server_side_binding"}


def uses_embedded_database() -> bool:
    return not os.environ.get("DATABASE_URL")


def database() -> dict[str, Any]:
    """Return the default entry of Django's `DATABASES`."""
    found: dict[str, Any] = (
        {"ENGINE": _ENGINE, **EmbeddedPostgres().django_settings()} if uses_embedded_database() else _external()
    )
    options = {"connect_timeout": 10, "keepalives_idle": 20, **found.get("OPTIONS", {})}
    # In each BEGIN too, since a pooler may give each transaction another session.
    options["isolation_level"] = psycopg.IsolationLevel.READ_COMMITTED
    return found | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True, "OPTIONS": options}


def _external() -> dict[str, Any]:
    """Parse and check DATABASE_URL. No message quotes its password."""
    found: dict[str, Any]
    try:
        found = dict(dj_database_url.parse(os.environ["DATABASE_URL"]))
    except ValueError:
        found = {}  # Its message may quote the password.
    if found.get("ENGINE") != _ENGINE or not 0 < len(found.get("NAME", "")) < 64:
        raise SettingError(
            "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/NAME, "
            "with any special characters percent-encoded."
        )
    known = {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()} | _DJANGO_OPTIONS
    for name, value in found.get("OPTIONS", {}).items():
        if name not in known:
            hint = "".join(f" Did you mean “{near}”?" for near in difflib.get_close_matches(name, known, 1))
            raise SettingError(f"DATABASE_URL has the option “{name}”, which PostgreSQL does not know.{hint}")
        if isinstance(value, list):
            raise SettingError(f"DATABASE_URL has the option “{name}” more than once.")
        if name == "connect_timeout" and not isinstance(value, int):
            raise SettingError(f"In DATABASE_URL, connect_timeout must be a whole number of seconds, not “{value}”.")
    return found


def debug() -> bool:
    text = os.environ.get("CLONETOOLS_DEBUG", "").strip()
    if text.lower() not in ("", "0", "false", "1", "true"):
        raise SettingError(f"CLONETOOLS_DEBUG must be 1 or 0, not “{text}”.")
    return text.lower() in ("1", "true")


def secret_key() -> str:
    return os.environ.get("CLONETOOLS_SECRET_KEY") or home.secret(home.folder() / "secret-key")


def public_url() -> SplitResult | None:
    """Return CLONETOOLS_URL, the address that users see behind a proxy, or None if it is not set."""
    if not (text := os.environ.get("CLONETOOLS_URL")):
        return None
    with suppress(ValueError):
        url = urlsplit(text)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0 and not url.path.strip("/"):
            return url
    raise SettingError(f"CLONETOOLS_URL must look like https://clones.example.org, with no path, not “{text}”.")


def proxy() -> str:
    """Return the trusted proxy's IP address in its standard spelling, since waitress compares addresses as text."""
    text = os.environ.get("CLONETOOLS_PROXY", "").strip() or "127.0.0.1"
    try:
        return text if text == "*" else str(ipaddress.ip_address(text.strip("[]")))
    except ValueError as error:
        raise SettingError(
            f"CLONETOOLS_PROXY must be the proxy's IP address, such as 127.0.0.1, with no name or port, not “{text}”."
        ) from error


def allowed_hosts() -> list[str]:
    """Return the host names that the service answers to: this machine's, and those that the settings add."""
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
    """Put an IPv6 address in brackets, as URLs and Host headers have it."""
    return f"[{host}]" if ":" in host else host


def time_zone() -> str:
    """Return CLONETOOLS_TIME_ZONE, else the machine's time zone, else UTC."""
    if name := os.environ.get("CLONETOOLS_TIME_ZONE"):
        try:
            return ZoneInfo(name).key
        except (LookupError, ValueError, OSError) as error:
            raise SettingError(f"CLONETOOLS_TIME_ZONE must be a name such as Europe/Paris, not “{name}”.") from error
    try:
        return ZoneInfo(tzlocal.get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError):
        return "UTC"
