"""What ends a search: normally a fixed amount of work, so that a seed repeats it; else the clock, or the user."""

import time
from collections.abc import Callable

# Asked often. Once it says yes it must go on saying so, and the design ends with the best probes so far.
Stop = Callable[[], bool]

# For how many seconds after the end, or a stop, the steps that make a result worth having may go on.
GRACE = 0.4
# A search that is behind when this share of its time is left hurries, so that it ends cooled.
_LAST_STRETCH = 0.25


def never() -> bool:
    return False


class Budget:
    """Work is counted in the seconds that it should take on a desktop core: estimated from sizes, never timed."""

    def __init__(self, work: float, seconds: float, stop: Stop = never) -> None:
        self.work, self.spent = work, 0.0
        self._seconds, self._end, self._stop = seconds, time.monotonic() + seconds, stop
        # What the clock or the user has steered depends on the moment, so its seed cannot repeat it.
        self.interrupted = False

    def spend(self, nanoseconds: int) -> None:
        self.spent += nanoseconds / 1e9

    def left(self) -> float:
        """In seconds of the clock, and negative after the end."""
        now = time.monotonic()
        if self._stop():
            self._end = min(self._end, now)
        return self._end - now

    def late(self, grace: float = 0.0) -> bool:
        """Ask only when there is work left that a yes will stop."""
        late = self.left() + grace <= 0
        self.interrupted |= late
        return late

    def hurried(self, done: float) -> float:
        """The share of a task to take for done: `done`, or more if the time is running out first."""
        due = 1 - self.left() / (_LAST_STRETCH * self._seconds)
        self.interrupted |= done < min(due, 1)
        return max(done, due)
