"""One refusal for whatever the libraries raise on a broken archive."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from isal import isal_zlib

from sequences.readers.report import UnreadableError

# The stubs of isal take its error class for an instance.
_DAMAGE: tuple[Any, ...] = (
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    NotImplementedError,
    isal_zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def intact(name: str, *others: type[Exception]) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, *others) as error:
        cause = f"this archive is cut off or damaged ({error}). Copy or download it again."
        raise UnreadableError(name, cause) from error
