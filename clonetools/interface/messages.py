"""The one error that the interface raises, and its warnings."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from clonetools.exceptions import error_message
from labkit.environment import SettingError
from labkit.exceptions import RequestError


class Error(ValueError):
    """Bad input, or a request that has no answer. The message names the cause and the place, one problem a line."""


class InputWarning(UserWarning):
    """Something in the input may be a mistake."""


class InputNote(InputWarning):
    """How the input was understood or cleaned."""


@contextmanager
def refusals() -> Iterator[None]:
    try:
        yield
    except (RequestError, SettingError) as error:
        raise Error(str(error)) from None
    except OSError as error:
        raise Error(error_message(error)) from error


def warn(lines: Sequence[str], kind: type[InputWarning] = InputWarning) -> None:
    if not lines:
        return
    # The warning points at the caller's line, however deep in here it arose.
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("clonetools.interface."):
        frame, level = frame.f_back, level + 1
    warnings.warn("\n".join(lines), kind, stacklevel=level)
