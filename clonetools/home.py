"""The folder for all state, its secrets and its locks."""

import fcntl
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import platformdirs

from clonetools.exceptions import ServiceError


def location() -> Path:
    return Path(os.environ.get("CLONETOOLS_HOME") or platformdirs.user_data_dir("clonetools")).expanduser().absolute()


def folder(name: str = "") -> Path:
    """The home, or a folder in it. What is made here is private; what exists is left as it is."""
    home = location()
    for path in (home, home / name):
        if path.exists() and not path.is_dir():
            raise ServiceError(f"{path} is a file, but CloneTools needs a folder there (CLONETOOLS_HOME).")
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return home / name


@contextmanager
def whole_file(path: Path, replace: bool = True) -> Iterator[IO[bytes]]:
    """Write a private file that appears whole or not at all, even if the power fails."""
    try:
        descriptor, draft = tempfile.mkstemp(prefix=".clonetools-", suffix=".part", dir=path.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    try:
        with open(descriptor, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(descriptor)
        (os.replace if replace else os.link)(draft, path)
        sync(path.parent)
    finally:
        Path(draft).unlink(missing_ok=True)


def sync(directory: Path) -> None:
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def secret(path: Path) -> str:
    """Generated once. If two commands start together, the first one's stays."""
    if not path.exists():
        with suppress(FileExistsError), whole_file(path, replace=False) as stream:
            stream.write(secrets.token_urlsafe(48).encode())
    return path.read_text().strip()


@contextmanager
def lock_file(path: Path) -> Iterator[int]:
    """A descriptor to `flock`. The system frees such a lock however its holder ends."""
    descriptor = os.open(path, os.O_RDONLY | os.O_CREAT, 0o600)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def sole_use(advice: str) -> Iterator[None]:
    """Held by `serve` and by `restore`."""
    with lock_file(folder() / "serve.lock") as descriptor:
        if not try_lock(descriptor):
            raise ServiceError(f"CloneTools is already running on {folder()}. {advice}")
        yield
