"""The time limit of a search: its bounds, and the clock that keeps it."""

import time
from collections.abc import Callable

from labkit.exceptions import RequestError

DEFAULT_TIME_LIMIT = 30.0
MAX_TIME_LIMIT = 3600.0

# Asked often whether the user wants the search to end now. Once it says yes, it must go on saying so.
Stop = Callable[[], bool]


def never() -> bool:
    return False


def check_time_limit(seconds: float) -> None:
    if not 0 < seconds <= MAX_TIME_LIMIT:
        raise RequestError("time_limit", f"The time limit must be above 0 and at most {MAX_TIME_LIMIT:,.0f} seconds.")


class Clock:
    """A deadline that remembers whether it cut any work short."""

    def __init__(self, seconds: float, parent: "Clock | None" = None, stop: Stop = never) -> None:
        self._end = time.monotonic() + seconds
        self._parent, self._stop = parent, stop
        # Work that the clock has stopped depends on the machine, so its seed cannot repeat it.
        self.interrupted = False

    def left(self, grace: float = 0.0) -> float:
        """Return the seconds until `grace` after the deadline. A stop brings the deadline forward to now."""
        now = time.monotonic()
        if self._stop():
            self._end = min(self._end, now)
        return max(0.0, self._end + grace - now)

    def share(self, fraction: float = 1.0, grace: float = 0.0) -> "Clock":
        """Return a clock for one part of the work. It never runs more than `grace` past the whole work's deadline."""
        whole = self
        while whole._parent:
            whole = whole._parent
        return Clock(min(self.left() * fraction + grace, whole.left(grace)), self)

    def expired(self, grace: float = 0.0) -> bool:
        """Return whether time is up. True also marks the work as cut short, so call this only while work remains."""
        if self.left(grace):
            return False
        self.interrupt()
        return True

    def interrupt(self) -> None:
        """Mark this part of the work as cut short, and so the whole."""
        self.interrupted = True
        if self._parent:
            self._parent.interrupt()
