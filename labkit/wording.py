"""Small pieces of English that messages share."""

import re
from collections.abc import Iterable

# Up to so many alike messages are quicker to read than to unfold.
_FEW_ALIKE = 3


def count(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 clone" or "1,200 clones"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str], most: int = 10) -> str:
    """Join the first few names with commas, and say how many more there are."""
    names = list(names)
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def group_alike(messages: Iterable[str]) -> list[tuple[str, list[str]]]:
    """Return each message with the later ones that differ from it only in names, numbers and places."""
    groups: dict[tuple[str, ...] | str, list[str]] = {}
    for message in messages:
        words = (word.strip(".,:;") for word in re.sub(r"“.*?”|\(.*?\)", "", message).split())
        wording = tuple(word.removesuffix("s") for word in words if word.isalpha() and word.islower())
        groups.setdefault(wording or message, []).append(message)
    shown: list[tuple[str, list[str]]] = []
    for group in groups.values():
        shown += [(group[0], group[1:])] if len(group) > _FEW_ALIKE else [(message, []) for message in group]
    return shown


def sentence(text: str) -> str:
    """Return the text with a full stop, unless it has one. For text that ends in something that a user typed."""
    return text if text.endswith((".", "!", "?", "…")) else f"{text}."


def first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]


def shortened(name: str, longest: int = 60) -> str:
    """Shorten a name by cutting out its middle, since long names differ at their start or their end."""
    tail = longest // 3
    return name if len(name) <= longest else f"{name[: longest - tail - 1]}…{name[-tail:]}"
