"""Holds content of any size for as long as it is being sent."""

import io
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from typing import IO

from django.conf import settings

_BLOCK = 2**23


def spooled(parts: Iterable[bytes]) -> IO[bytes]:
    """All of it, to be read from the start: in memory if it is small or the disk has no room, else in a file."""
    blocks = _blocks(parts)
    if len(first := next(blocks)) < _BLOCK:
        return io.BytesIO(first)
    with ExitStack() as unless_kept:
        file: IO[bytes] = io.BytesIO()
        with suppress(OSError):
            file = unless_kept.enter_context(tempfile.TemporaryFile(buffering=0))
        for block in chain([first], blocks):
            size = file.tell()
            if not _stored(file, block):
                file = _in_memory(file, size)
                file.write(block)
        file.seek(0)
        unless_kept.pop_all()
        return file


def _blocks(parts: Iterable[bytes]) -> Iterator[bytes]:
    block = bytearray()
    for part in parts:
        block += part
        if len(block) >= _BLOCK:
            yield bytes(block)
            block.clear()
    yield bytes(block)


def _stored(file: IO[bytes], block: bytes) -> bool:
    """The disk may be the database's too, so its reserve is left alone."""
    with suppress(OSError):
        if isinstance(file, io.BytesIO) or (
            shutil.disk_usage(tempfile.gettempdir()).free >= settings.MIN_FREE_BYTES + 2 * len(block)
        ):
            return file.write(block) == len(block)
    return False


def _in_memory(file: IO[bytes], size: int) -> IO[bytes]:
    with file:
        file.truncate(size)
        file.seek(0)
        shutil.copyfileobj(file, memory := io.BytesIO())
    return memory
