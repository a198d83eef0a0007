"""Installs conda-forge's PostgreSQL with py-rattler. `cache.download` runs this module as a program.

It prints the build's folder, or the cause of a failure. Progress goes to standard error.
"""

import asyncio
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import rattler

from clonetools import home
from clonetools.exceptions import ServiceError
from clonetools.postgres import conda_settings
from clonetools.postgres.cache import ADVICE, MAJOR, describe

# Headers, manuals and terminal descriptions are most of the files, and the server reads none of them.
_UNUSED = ("include", "man", "share/doc", "share/man", "share/terminfo")


async def install(draft: Path) -> Path:
    """Build the newest release in the draft folder, move it beside that, and return its path.

    A build that is already there, and runs, is not downloaded again.
    """
    folder = draft.parent
    channel, config = conda_settings.load()
    client = rattler.Client.from_config(config, max_retries=1)
    _say(f"Looking for PostgreSQL {MAJOR} on conda-forge.")
    packages = await rattler.solve(
        [channel],
        [f"postgresql {MAJOR}.*"],
        gateway=rattler.Gateway.from_config(config, draft / "index", client, show_progress=True),
        virtual_packages=rattler.VirtualPackage.detect(),
        channel_relations="disabled",  # Otherwise the channel's index could add other channels.
    )
    # The installer checks a package against its hash only if the index has one.
    if unchecked := [package.file_name for package in packages if not package.sha256]:
        raise ServiceError(f"the channel publishes no SHA-256 hash for {unchecked[0]}, so it cannot be checked.")
    version = next(package.version for package in packages if package.name.normalized == "postgresql")
    # A new OpenSSL under the same PostgreSQL is an update too, so the name depends on every package.
    digest = hashlib.sha256(b"".join(sorted(package.sha256 or b"" for package in packages))).hexdigest()
    build = folder / f"{version}-{digest[:8]}"
    if _runs(build):
        return build

    megabytes = sum(package.size or 0 for package in packages) / 1e6
    _say(f"Downloading PostgreSQL {version} ({megabytes:.0f} MB) into {folder}. This is done once, for all homes.")
    await rattler.install(
        packages,
        draft / "build",
        alternative_target_prefix=build,  # The programs hold their own path.
        cache_dir=draft / "packages",
        client=client,
        config=config,
        execute_link_scripts=False,
    )
    _finish(draft / "build")
    if not _runs(draft / "build"):
        raise ServiceError(f"its programs do not run in {folder}, whose disk may forbid programs. {ADVICE}")
    if build.exists():  # It is damaged.
        build.rename(draft / "damaged")
    (draft / "build").rename(build)
    home.fsync(folder)
    return build


def _runs(build: Path) -> bool:
    try:
        for program in ("postgres", "initdb"):
            subprocess.run([build / "bin" / program, "-V"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return False
    return True


def _finish(build: Path) -> None:
    """Drop what is not needed, and write the rest to the disk, so that a power cut cannot leave empty programs."""

    def settle(path: Path) -> None:
        path.chmod(path.stat().st_mode & 0o755)  # Some packages let their group write.
        home.fsync(path)

    for name in _UNUSED:
        shutil.rmtree(build / name, ignore_errors=True)
    with ThreadPoolExecutor(16) as threads:
        list(threads.map(settle, [path for path in (build, *build.rglob("*")) if not path.is_symlink()]))


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _exit_with_parent() -> None:
    os.read(0, 1)  # Standard input is a pipe, which closes when the parent ends.
    os._exit(1)


def main(draft: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The parent removes the draft.
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        answer, status = str(asyncio.run(install(draft))), 0
    except Exception as error:  # py-rattler's many exceptions have no common base.
        answer, status = describe(error, draft.parent), 1
    os.write(1, os.fsencode(answer))
    # py-rattler's threads may still be at work, and can crash an interpreter that shuts down in order.
    os._exit(status)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
