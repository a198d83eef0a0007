"""Finds the processes that a killed PostgreSQL has left behind.

Most end by themselves. One that waits for a lock of a killed sibling never does, and no new server
may start beside it.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

import psutil


def cluster_name(data: Path) -> str:
    """Return a name that is unique to this data folder. PostgreSQL shows it in the title of each of its processes."""
    found = data.stat()
    return "clonetools-" + hashlib.sha256(f"{found.st_dev} {found.st_ino}".encode()).hexdigest()[:12]


def orphans(data: Path) -> list[int]:
    """Return the ids of this data folder's processes whose server has died."""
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
