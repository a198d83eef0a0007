"""Checks the types of a caller's arguments, and makes NumPy's numbers plain. The cores check the ranges."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from clonetools.interface.messages import Error


def whole(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise Error(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def real(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise Error(f"{name} must be a number, not {value!r}.")
    return float(value)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise Error(f"{name} must be text, not {value!r}.")
    return value


def several(value: Any) -> list[Any]:
    """One name or number stands for a list of it."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def seeded(seed: Any) -> dict[str, Any]:
    """Without a seed, the cores draw one, and the result says which."""
    return {} if seed is None else {"seed": whole("seed", seed)}
