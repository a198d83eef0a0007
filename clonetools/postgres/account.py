"""Runs PostgreSQL's programs, which refuse to run as root, without opening up any folder."""

import os
import pwd
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class SystemAccount:
    """The account that PostgreSQL runs as: the current user, or for root `clonetools` or else `nobody`."""

    def __init__(self) -> None:
        self._user: pwd.struct_passwd | None = None
        if os.geteuid() == 0:
            try:
                self._user = pwd.getpwnam("clonetools")
            except KeyError:
                self._user = pwd.getpwnam("nobody")

    def __str__(self) -> str:
        return f"the account “{self._user.pw_name}”" if self._user else "this account"

    def take_ownership(self, folder: Path) -> None:
        """Make the folder private to this account, which it may not be after a copy."""
        folder.chmod(0o700)
        if self._user and folder.stat().st_uid != self._user.pw_uid:
            for path in [*folder.rglob("*"), folder]:
                os.chown(path, self._user.pw_uid, self._user.pw_gid, follow_symlinks=False)

    @contextmanager
    def reachable_path(self, folder: Path) -> Iterator[tuple[str, int]]:
        """Yield a path by which this account reaches the folder, and the descriptor that it must inherit for that.

        Another account cannot pass through root's private folders, but can use an open descriptor.
        """
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            yield (
                f"/proc/self/fd/{descriptor}" if self._user and Path("/proc/self").exists() else str(folder),
                descriptor,
            )
        finally:
            os.close(descriptor)

    def start(self, command: Sequence[str | Path], **options: Any) -> subprocess.Popen[bytes]:
        """Start a program as this account, with a clean environment. The options are `Popen`'s."""
        if self._user:
            options |= {"user": self._user.pw_uid, "group": self._user.pw_gid, "extra_groups": []}
        environment = {"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"}
        # It gets its own session, so that Ctrl-C reaches it only after the processes that use it.
        return subprocess.Popen(
            command, cwd="/", env=environment, stdin=subprocess.DEVNULL, start_new_session=True, **options
        )

    def output_of(self, *command: str | Path) -> str | None:
        """Return what a program prints, or None if it fails or this account cannot run it."""
        try:
            process = self.start(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        except OSError:
            return None
        output = process.communicate()[0]
        return None if process.returncode else output.decode(errors="replace")

    def can_enter(self, folder: Path) -> bool:
        return self.output_of("/bin/sh", "-c", 'cd "$0"', folder) is not None
