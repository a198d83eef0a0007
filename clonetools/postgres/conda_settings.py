"""Reads the mirror, proxy and certificate settings that a machine has for conda, mamba or pixi.

Their lists of channels are ignored, since PostgreSQL comes from conda-forge alone.
"""

import os
from pathlib import Path
from typing import Any

import rattler
import yaml

from clonetools.exceptions import ServiceError

_CHANNEL = "conda-forge"
# Later ones win.
_CONDARC_FILES = (
    "/etc/conda/.condarc",
    "/etc/conda/condarc",
    "$CONDA_ROOT/.condarc",
    "$MAMBA_ROOT_PREFIX/.condarc",
    "~/.config/conda/.condarc",
    "~/.config/conda/condarc",
    "~/.conda/.condarc",
    "~/.conda/condarc",
    "~/.condarc",
    "~/.mambarc",
    "$CONDA_PREFIX/.condarc",
    "$CONDARC",
    "$MAMBARC",
)


def load() -> tuple[str, rattler.Config]:
    """Return conda-forge's name or its mirror's address, and the installer's configuration.

    The installer reads proxies and certificates from the environment, so this also sets those variables.
    """
    settings, config = _read_condarc(), rattler.Config.load_from_default_locations("pixi")
    for scheme, proxy in (settings.get("proxy_servers") or {}).items():
        if scheme in ("http", "https") and proxy and not _variable(f"{scheme}_proxy", f"{scheme.upper()}_PROXY"):
            os.environ[f"{scheme}_proxy"] = proxy

    verify = _variable("CONDA_SSL_VERIFY", "MAMBA_SSL_VERIFY") or str(settings.get("ssl_verify"))
    if verify.lower() in ("false", "no", "off", "0"):
        config.set("tls-no-verify", "true")
    bundles = [verify, *(_variable(name) for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"))]
    if paths := [path for bundle in bundles if os.path.exists(path := os.path.expanduser(bundle))]:
        os.environ["SSL_CERT_DIR" if os.path.isdir(paths[0]) else "SSL_CERT_FILE"] = paths[0]
    return _channel(settings), config


def _channel(settings: dict[str, Any]) -> str:
    if server := _variable("CONDA_CHANNEL_ALIAS", "MAMBA_CHANNEL_ALIAS"):
        return f"{server.rstrip('/')}/{_CHANNEL}"
    if mirrors := (settings.get("mirrored_channels") or {}).get(_CHANNEL):
        return mirrors[0]
    server = (settings.get("custom_channels") or {}).get(_CHANNEL) or settings.get("channel_alias") or ""
    return f"{server.rstrip('/')}/{_CHANNEL}" if server else _CHANNEL


def _variable(*names: str) -> str:
    """Return the first of these environment variables that is set."""
    return next(filter(None, map(os.environ.get, names)), "")


def _read_condarc() -> dict[str, Any]:
    """Return the settings of conda's configuration files. A later file overrides an earlier one."""
    settings: dict[str, Any] = {}
    for name in _CONDARC_FILES:
        if os.path.isfile(path := os.path.expanduser(os.path.expandvars(name))):
            try:
                settings |= yaml.safe_load(os.path.expandvars(Path(path).read_text())) or {}
            except (yaml.YAMLError, TypeError, ValueError) as error:
                # YAML's own message quotes the line, which may hold a password.
                raise ServiceError(f"conda's settings in {path} are not valid YAML. Correct that file.") from error
    return settings
