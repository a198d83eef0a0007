"""Ends a child's processes when the supervisor is gone, even if that was killed."""

import os
import signal
import threading
from typing import NoReturn


def kill_process_group() -> NoReturn:
    os.killpg(0, signal.SIGKILL)
    raise SystemExit


def exit_with_supervisor() -> None:
    """Kill this process and its forks when the supervisor ends, which closes the pipe on standard input."""
    pipe = os.dup(0)  # multiprocessing closes 0 in what it forks.

    def watch() -> None:
        os.read(pipe, 1)
        kill_process_group()

    def start() -> None:
        threading.Thread(target=watch, daemon=True).start()

    start()
    os.register_at_fork(after_in_child=start)
