"""What ends a search: normally a fixed amount of work, so that a seed repeats it; else the clock, or the user."""

from labkit.clock import Clock, Stop, never

# For how many seconds after the end, or a stop, the steps that make a result worth having may go on.
GRACE = 0.4
# A search that is behind when this share of its time is left hurries, so that it ends cooled.
_LAST_STRETCH = 0.25


class Budget(Clock):
    """A clock that also counts work, in the seconds that it should take: estimated from sizes, and never timed."""

    def __init__(self, work: float, seconds: float, stop: Stop = never) -> None:
        super().__init__(seconds, stop=stop)
        self.work, self.spent, self._seconds = work, 0.0, seconds

    def spend(self, nanoseconds: int) -> None:
        self.spent += nanoseconds / 1e9

    def hurried(self, done: float) -> float:
        """Return the share of a task to take for done: `done`, or more if the time is running out first."""
        due = 1 - self.left() / (_LAST_STRETCH * self._seconds)
        self.interrupted |= done < due
        return max(done, due)
