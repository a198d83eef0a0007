"""The callback through which long work reports its progress."""

from collections.abc import Callable

# Called with a stage in the user's words, and the fraction of that stage that is done.
Progress = Callable[[str, float], None]


def silent(stage: str, fraction: float) -> None:
    """The listener for callers that want no progress."""
