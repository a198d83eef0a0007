"""Reads numeric settings from the environment."""

import os


class SettingError(Exception):
    """A setting that cannot be used. The message names it."""


def number(name: str, default: int, least: int = 1) -> int:
    """Return the whole number in an environment variable, or `default` if it is unset or empty."""
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    if not text.isdecimal() or int(text) < least:
        raise SettingError(f"{name} must be a whole number of at least {least}, not “{text}”.")
    return int(text)
