import os
import re
import tempfile
from pathlib import Path

import pytest

from tests.postgres.mirror import Mirror


@pytest.fixture
def public_folder():
    """Unlike `tmp_path`, a folder that the account of root's PostgreSQL can enter."""
    with tempfile.TemporaryDirectory(prefix="clonetools cache ") as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@pytest.fixture
def empty_cache(public_folder, monkeypatch):
    monkeypatch.setenv("CLONETOOLS_CACHE", str(public_folder / "cache"))
    monkeypatch.delenv("CLONETOOLS_POSTGRES_BIN", raising=False)
    return public_folder / "cache/postgresql"


@pytest.fixture
def mirror(empty_cache, monkeypatch, tmp_path):
    """An empty cache, and a local stand-in for conda-forge, with none of this machine's own settings."""
    for name in list(os.environ):
        if re.search("^(CONDA|MAMBA|PIXI|XDG_CONFIG)|_PROXY$|_CA_BUNDLE$", name.upper()):
            monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    with Mirror() as server:
        monkeypatch.setenv("CONDA_CHANNEL_ALIAS", server.url)
        yield server
