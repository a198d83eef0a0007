"""Small pieces of English that messages share."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 clone" or "1,200 clones"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str], most: int = 10) -> str:
    """Join the first few names with commas, and say how many more there are."""
    names = list(names)
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def sentence(text: str) -> str:
    """Return the text with a full stop, unless it has one. For text that ends in something that a user typed."""
    return text if text.endswith((".", "!", "?", "…")) else f"{text}."


def first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]


def shortened(name: str, longest: int = 60) -> str:
    """Shorten a name by cutting out its middle, since long names differ at their start or their end."""
    tail = longest // 3
    return name if len(name) <= longest else f"{name[: longest - tail - 1]}…{name[-tail:]}"
