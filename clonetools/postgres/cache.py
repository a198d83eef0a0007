"""The cache of downloaded PostgreSQL builds, which all homes share.

Each build is a folder such as `postgresql/18.6-3f9a1c0b`. It gets that name only when it is whole.
"""

import fcntl
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs
import psutil

from clonetools import home
from clonetools.exceptions import ServiceError, error_message
from clonetools.postgres.account import SystemAccount

MAJOR = 18
STALL_SECONDS = 30
ADVICE = "Set CLONETOOLS_CACHE to another folder."
_MACHINE_CACHE = Path("/var/cache/clonetools")


class DownloadError(ServiceError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"PostgreSQL {MAJOR} could not be downloaded from conda-forge: {cause}")


def locations() -> list[Path]:
    """Return the folders that may hold builds. A download goes into the first one that is writable."""
    if setting := os.environ.get("CLONETOOLS_CACHE"):
        return [Path(setting).expanduser().absolute()]
    # Root's PostgreSQL runs as another account, which cannot read root's own cache folder.
    if os.geteuid() == 0:
        return [_MACHINE_CACHE]
    # The home is the last resort, for a service's account that has no folder of its own.
    return [platformdirs.user_cache_path("clonetools"), _MACHINE_CACHE, home.location() / "cache"]


def program_folders() -> list[Path]:
    """Return the `bin` folder of each build, the latest download first."""
    builds = []
    for location in locations():
        with suppress(OSError):
            builds += _builds_in(location / "postgresql")
    return [build / "bin" for build in builds]


def _builds_in(folder: Path) -> list[Path]:
    """Return the builds in one folder, the latest download first."""
    return sorted(folder.glob(f"{MAJOR}.*-*"), key=lambda build: build.stat().st_mtime, reverse=True)


def download(account: SystemAccount) -> Path:
    """Put conda-forge's newest build into the cache, unless it is there, and return its `bin` folder."""
    folder = _download_folder(account)
    try:
        make_public_folder(folder)
        with home.lock_file(folder / "download.lock") as lock:
            before = _builds_in(folder)
            if not home.try_lock(lock):
                print("Waiting for another CloneTools command, which is downloading PostgreSQL.", file=sys.stderr)
                fcntl.flock(lock, fcntl.LOCK_EX)
            arrived = [build for build in _builds_in(folder) if build not in before]
            build = arrived[0] if arrived else _install(folder / "draft", lock)
            _remove_old_builds(folder, build)
    except OSError as error:
        raise DownloadError(describe(error, folder)) from error
    return build / "bin"


def make_public_folder(folder: Path) -> None:
    """Make a folder and its missing parents, so that the account of root's PostgreSQL can enter them."""
    if not folder.exists():
        make_public_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        folder.chmod(0o755)


def describe(error: Exception, folder: Path) -> str:
    """Return the installer's chain of causes as one line, without any password or token in an address."""
    text = ": ".join(dict.fromkeys(" ".join(part.split()) for part in error_message(error).split("Caused by:")))
    if "No space left" in text or "quota exceeded" in text:
        return f"the disk of {folder} is full. Free a few hundred MB. {ADVICE}"
    return re.sub(r"(?<=://)[^/\s]*@|(?<=/)t/[^/\s]+/", "", text).rstrip(".") + "."


def _download_folder(account: SystemAccount) -> Path:
    for location in locations():
        folder = location / "postgresql"
        existing = next(path for path in (folder, *folder.parents) if os.path.exists(path))
        if existing.is_dir() and os.access(existing, os.W_OK):
            if not account.can_enter(existing):
                raise DownloadError(f"the database runs as {account}, which cannot enter {existing}. {ADVICE}")
            return folder
    raise DownloadError(f"the cache folder {locations()[0]} is not writable. {ADVICE}")


def _install(draft: Path, lock: int) -> Path:
    """Run the installer in a process of its own, so that the service keeps neither its threads nor its memory."""
    shutil.rmtree(draft, ignore_errors=True)  # A download that was killed has left it.
    draft.mkdir(exist_ok=True)
    command = [sys.executable, "-P", "-m", "clonetools.postgres.installer", str(draft)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, pass_fds=[lock], umask=0o022
    ) as installer:
        try:
            _wait_unless_stalled(installer, draft)
        finally:
            installer.kill()
            installer.wait()
            shutil.rmtree(draft, ignore_errors=True)
        answer = os.fsdecode(installer.communicate()[0])
    if installer.returncode:
        raise DownloadError(answer or "the installer stopped unexpectedly.")
    return Path(answer)


def _wait_unless_stalled(installer: subprocess.Popen[bytes], draft: Path) -> None:
    """Wait for the installer, but give up when nothing new reaches the draft folder for `STALL_SECONDS`.

    py-rattler's own timeout limits a whole request, and so would cut off a download that is merely slow.
    """
    last_size = quiet_seconds = 0
    while quiet_seconds < STALL_SECONDS:
        with suppress(subprocess.TimeoutExpired):
            installer.wait(1)
            return
        size = _size_of(draft)
        last_size, quiet_seconds = size, quiet_seconds + 1 if size == last_size else 0
    raise DownloadError(f"nothing arrived for {STALL_SECONDS} seconds.")


def _size_of(folder: Path) -> int:
    size = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(FileNotFoundError):  # The installer renames files meanwhile.
                size += os.lstat(os.path.join(parent, name)).st_size
    return size


def _remove_old_builds(folder: Path, newest: Path) -> None:
    """Remove superseded builds, but not the last of them, nor one that a server is running from."""
    running = [
        Path(process.info["cmdline"][0])
        for process in psutil.process_iter(["name", "cmdline"])
        if process.info["name"] == "postgres" and process.info["cmdline"]
    ]
    for build in [build for build in _builds_in(folder) if build != newest][1:]:
        if not any(program.is_relative_to(build) for program in running):
            # Renamed first, so that an interruption leaves no half of a build under a build's name.
            shutil.rmtree(build.rename(folder / "draft"), ignore_errors=True)
