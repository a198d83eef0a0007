"""The home folder (CLONETOOLS_HOME), which holds all state, and helpers for its secrets and locks."""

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
    """Return the home's path, without creating it."""
    return Path(os.environ.get("CLONETOOLS_HOME") or platformdirs.user_data_dir("clonetools")).expanduser().absolute()


def folder(name: str = "") -> Path:
    """Return the home, or a folder in it. A missing one is created, readable only by its owner."""
    home = location()
    for path in (home, home / name):
        if path.exists() and not path.is_dir():
            raise ServiceError(f"{path} is a file, but CloneTools needs a folder there (CLONETOOLS_HOME).")
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return home / name


@contextmanager
def atomic_write(path: Path, replace: bool = True) -> Iterator[IO[bytes]]:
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
        fsync(path.parent)
    finally:
        Path(draft).unlink(missing_ok=True)


def fsync(path: Path) -> None:
    """Write a file, or the list of names in a folder, through to the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def secret(path: Path) -> str:
    """Return the secret in a file, and generate it if there is none. If two commands race, the first one's stays."""
    if not path.exists():
        with suppress(FileExistsError), atomic_write(path, replace=False) as stream:
            stream.write(secrets.token_urlsafe(48).encode())
    return path.read_text().strip()


@contextmanager
def lock_file(path: Path) -> Iterator[int]:
    """Open a file to `flock`, and yield its descriptor. The system frees such a lock however its holder ends."""
    descriptor = os.open(path, os.O_RDONLY | os.O_CREAT, 0o600)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def try_lock(descriptor: int) -> bool:
    """Take the exclusive lock without waiting, and return whether that worked."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def exclusive_use(advice: str) -> Iterator[None]:
    """Keep any other `serve` or `restore` out of this home. If one is there, raise an error that ends with `advice`."""
    with lock_file(folder() / "serve.lock") as descriptor:
        if not try_lock(descriptor):
            raise ServiceError(f"CloneTools is already running on {folder()}. {advice}")
        yield
