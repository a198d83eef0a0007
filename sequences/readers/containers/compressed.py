"""gzip, bzip2 and xz, a block at a time."""

import bz2
import lzma
import re
from collections.abc import Callable, Iterator
from typing import IO

from isal import igzip

from sequences.readers.report import UnreadableError
from sequences.readers.source import Source

BLOCK = 2**20
# The strongest preset of xz needs 65 MiB. A file can ask for gigabytes.
_XZ_MEMORY = 2**27
_BGZF = re.compile(rb"\x1f\x8b\x08\x04.{6}\x06\x00BC\x02\x00(..)", re.DOTALL)


def blocks(source: Source) -> Iterator[bytes] | None:
    """None if the file is not compressed."""
    head = source.head(10)
    if head.startswith(b"\x1f\x8b"):
        return _gzip(source.stream)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", head):
        return _streams(source, bz2.BZ2Decompressor)
    if head.startswith(b"\xfd7zXZ\x00"):
        return _streams(source, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY))
    return None


def _gzip(stream: IO[bytes]) -> Iterator[bytes]:
    _check_bgzf(stream)
    stream.seek(0)
    with igzip.open(stream, "rb") as packed:
        while block := packed.read(BLOCK):
            yield block


def _check_bgzf(stream: IO[bytes]) -> None:
    """Each block of bgzip is a whole gzip file, so only the empty one at the end shows that none is missing."""
    end, offset = stream.seek(0, 2), stream.seek(0)
    while found := _BGZF.match(stream.read(18)):
        offset = stream.seek(offset + int.from_bytes(found[1], "little") + 1)
        if offset == end:
            stream.seek(-4, 2)
            if any(stream.read(4)):
                raise EOFError("BGZF's end mark is missing")


def _streams(source: Source, start: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor]) -> Iterator[bytes]:
    """A file can hold several. `bz2.open` and `lzma.open` stop in silence at one that starts badly."""
    rest = b""
    while data := rest or source.stream.read(2**16):
        # Zeros may pad a stream.
        rest, data = b"", data.lstrip(b"\0")
        unpacker = start()
        while data and not unpacker.eof:
            try:
                yield unpacker.decompress(data, BLOCK)
                while not (unpacker.needs_input or unpacker.eof):
                    yield unpacker.decompress(b"", BLOCK)
            except lzma.LZMAError as error:
                if "limit" not in str(error):
                    raise
                cause = "this xz file takes too much memory to unpack. Pack it again with xz -9 or less."
                raise UnreadableError(source.name, cause) from error
            if unpacker.eof:
                rest = unpacker.unused_data
            elif not (data := source.stream.read(2**16)):
                raise EOFError("its end mark is missing")
