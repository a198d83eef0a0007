"""Cleans one line of text, typed or read from a file."""

import re
import unicodedata

LONGEST_NAME = 200
# Reference databases put a clone's whole lineage in its name.
LONGEST_RECORD_NAME = 1000
LONGEST_NOTE = 10_000

_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad]")
_ODD_SPACES = re.compile("[\u00a0\u2007\u202f]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """Return the text without invisible characters such as byte-order marks, and with ordinary spaces."""
    return text if text.isascii() else _ODD_SPACES.sub(" ", _INVISIBLE.sub("", text))


def natural_key(text: str) -> list[str | int]:
    """Return a sort key that puts plate 2 before plate 10."""
    return [int(part) if at % 2 else part for at, part in enumerate(re.split("([0-9]+)", text.casefold()))]


def clean_text(text: str, what: str, longest: int = LONGEST_NAME) -> str:
    """Return the text on one line, normalized and stripped.

    Raise ValueError if it is too long or has a control character. `what` names it in that message.
    """
    if text.isascii() and text.isprintable() and len(text) <= longest and "  " not in text:
        return text.strip()
    text = unicodedata.normalize("NFC", " ".join(visible(text).split()))
    if len(text) > longest:
        raise ValueError(f"the {what} is longer than {longest:,} characters.")
    if found := _CONTROL.search(text):
        raise ValueError(f"the {what} holds the control character {found[0]!a}.")
    return text
