"""A deadline that remembers whether it stopped anything."""

import time


class Clock:
    def __init__(self, seconds: float, parent: "Clock | None" = None) -> None:
        self._end = time.monotonic() + seconds
        self._parent = parent
        # Work that the clock has stopped depends on the machine, so its seed cannot repeat it.
        self.interrupted = False

    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def share(self, fraction: float = 1.0, grace: float = 0.0) -> "Clock":
        """A clock for one part of the work. Its `grace` never reaches further than that past the whole work's end."""
        whole = self
        while whole._parent:
            whole = whole._parent
        return Clock(min(self.left() * fraction + grace, whole._end + grace - time.monotonic()), self)

    def expired(self) -> bool:
        """Ask only when there is work left that a yes will stop."""
        if self.left():
            return False
        self.interrupt()
        return True

    def interrupt(self) -> None:
        self.interrupted = True
        if self._parent:
            self._parent.interrupt()
