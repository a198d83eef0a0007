"""Ends a child's processes when the supervisor is gone, even if that was killed."""

import os
import signal
import threading
from typing import NoReturn


def end_group() -> NoReturn:
    os.killpg(0, signal.SIGKILL)
    raise SystemExit


def hold() -> None:
    """Standard input is a pipe from the supervisor, so it closes when that ends."""
    pipe = os.dup(0)  # multiprocessing closes 0 in what it forks.

    def watch() -> None:
        os.read(pipe, 1)
        end_group()

    def start() -> None:
        threading.Thread(target=watch, daemon=True).start()

    start()
    os.register_at_fork(after_in_child=start)
