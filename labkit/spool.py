"""Buffers a download of any size, in memory or in a temporary file."""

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
    """Return the parts as one file, open at its start. It is in memory if it is small or the disk has no room."""
    blocks = _blocks(parts)
    if len(first := next(blocks)) < _BLOCK:
        return io.BytesIO(first)
    with ExitStack() as unless_kept:
        file: IO[bytes] = io.BytesIO()
        with suppress(OSError):
            file = unless_kept.enter_context(tempfile.TemporaryFile(buffering=0))
        for block in chain([first], blocks):
            size = file.tell()
            if not _write_if_room(file, block):
                file = _move_to_memory(file, size)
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


def _write_if_room(file: IO[bytes], block: bytes) -> bool:
    """Write a block, and return whether that worked. It leaves the disk's reserve, which the database may need."""
    with suppress(OSError):
        if isinstance(file, io.BytesIO) or (
            shutil.disk_usage(tempfile.gettempdir()).free >= settings.MIN_FREE_BYTES + 2 * len(block)
        ):
            return file.write(block) == len(block)
    return False


def _move_to_memory(file: IO[bytes], size: int) -> IO[bytes]:
    with file:
        file.truncate(size)
        file.seek(0)
        shutil.copyfileobj(file, memory := io.BytesIO())
    return memory
