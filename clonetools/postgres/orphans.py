"""Finds the processes that a killed PostgreSQL has left behind.

Most end by themselves. One that waits for a lock of a killed sibling never does, and no new server
may start beside it.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

import psutil


def cluster_name(data: Path) -> str:
    """PostgreSQL shows it in each process's title. A copy of the folder has another."""
    found = data.stat()
    return "clonetools-" + hashlib.sha256(f"{found.st_dev} {found.st_ino}".encode()).hexdigest()[:12]


def orphans(data: Path) -> list[int]:
    try:
        server, name = int((data / "postmaster.pid").read_text().partition("\n")[0]), cluster_name(data)
    except (FileNotFoundError, ValueError):
        return []  # It is starting, or has stopped in order.

    def belongs(pid: int) -> bool:
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            return process.name() == "postgres" and name in " ".join(process.cmdline()) and process.ppid() != server
        return False

    return [] if belongs(server) else [pid for pid in psutil.pids() if pid != server and belongs(pid)]
