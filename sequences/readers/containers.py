"""Unpacks gzip and ZIP, within the limit on unpacked bytes."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from isal import igzip, isal_zlib

from sequences.readers import foreign
from sequences.readers.report import OverLimitError, UnreadableError
from sequences.readers.source import Context, Source

_DEEPEST = 4
# The stubs of isal take its error class for an instance.
_DAMAGE: tuple[Any, ...] = (
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    NotImplementedError,
    isal_zlib.error,
    zipfile.BadZipFile,
    zlib.error,
)
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.][^/]*$|Thumbs\.db$|desktop\.ini$|~\$)", re.IGNORECASE)
_PAPERWORK = re.compile(r"(read_?me|licen[cs]e|md5|sha\d+sum|checksum)", re.IGNORECASE)
_QUALITIES = re.compile(r"\.(phd(\.\d+)?|qual)$", re.IGNORECASE)
_WORKBOOK = "xl/workbook.xml"


def is_zip(source: Source) -> bool:
    return source.head(4) in (b"PK\x03\x04", b"PK\x05\x06")


def stem(file_name: str) -> str:
    return PurePosixPath(file_name.replace("\\", "/").removesuffix(".gz")).stem


class Unpacker:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._room = context.limits.unpacked_bytes

    def files(self, source: Source) -> Iterator[Source]:
        """The text files and workbooks in a file. Each can be read until the next is asked for."""
        if source.size() > self._room:
            raise self._context.limits.too_large(source.name)
        return self._unpack(source, 0)

    def _unpack(self, source: Source, depth: int) -> Iterator[Source]:
        if depth > _DEEPEST:
            raise UnreadableError(source.name, "this archive is packed inside too many others.")
        if source.head(2) == b"\x1f\x8b":
            with self._copy(source, partial(igzip.open, source.stream, "rb")) as stream:
                yield from self._unpack(replace(source, stream=stream), depth + 1)
        elif is_zip(source):
            yield from self._unzip(source, depth)
        elif cause := foreign.by_signature(source.head()):
            raise UnreadableError(source.name, cause)
        else:
            yield source

    def _unzip(self, source: Source, depth: int) -> Iterator[Source]:
        with _intact(source):
            archive = zipfile.ZipFile(source.stream)
        names = set(archive.namelist())
        if cause := foreign.by_members(names):
            raise UnreadableError(source.name, cause)
        # zipfile never gives more than a member's declared size, so this check can come first.
        if (size := sum(member.file_size for member in archive.infolist())) > self._room:
            raise self._context.limits.too_large(source.name)
        if _WORKBOOK in names:
            self._room -= size
            for member in archive.infolist():
                check_method(member, source.name)
            yield replace(source, workbook="xlsx")
            return
        members = [m for m in archive.infolist() if not m.filename.endswith("/") and not _CLUTTER.search(m.filename)]
        read: set[str] = set()
        extras: list[tuple[Source, str]] = []
        for done, member in enumerate(members):
            source.advance(done / len(members))
            inner = Source(
                f"{source.name}: {member.filename}", stem(member.filename), source.stream, True, lambda _: None
            )
            if _PAPERWORK.match(inner.stem):
                self._context.report.notice(f"Skipped {inner.name}.")
                continue
            if _QUALITIES.search(member.filename):
                self._context.report.cleaned("Skipped a file of quality scores")
                continue
            try:
                with self._copy(inner, partial(_open_member, archive, member, inner.name)) as stream:
                    yield from self._unpack(replace(inner, stream=stream), depth + 1)
                read.add(inner.stem)
            except OverLimitError:
                raise
            except UnreadableError as error:
                if error.cause in (foreign.TRACE, foreign.PDF):
                    extras.append((inner, error.cause))
                else:
                    self._context.report.problem(error.place, error.cause)
        # Sequencing facilities send each read both as a trace and as text, and add a report.
        for extra, why in extras:
            if why == foreign.TRACE and extra.stem in read:
                self._context.report.cleaned("Skipped the raw trace beside a sequence file")
            elif why == foreign.PDF and read:
                self._context.report.warn(f"{extra.name}: skipped, because it is a PDF file.")
            else:
                self._context.report.problem(extra.name, why)

    @contextmanager
    def _copy(self, source: Source, open_packed: Callable[[], IO[bytes]]) -> Iterator[IO[bytes]]:
        """Unpack all of it first, so that damage or excess is found before any record is read."""
        with tempfile.SpooledTemporaryFile(max_size=2**24) as copy:
            with _intact(source):
                packed = open_packed()
            with packed:
                while True:
                    with _intact(source):
                        block = packed.read(2**20)
                    if not block:
                        break
                    self._room -= len(block)
                    if self._room < 0:
                        raise self._context.limits.too_large(source.name)
                    copy.write(block)
            yield copy


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> IO[bytes]:
    if member.flag_bits & 1:
        raise UnreadableError(name, "this file has a password. Pack it again without one.")
    check_method(member, name)
    return archive.open(member)


def check_method(member: zipfile.ZipInfo, name: str) -> None:
    # zipfile unpacks a block of bzip2 or LZMA whole, however large it turns out to be.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableError(name, "this uses an unusual ZIP compression. Pack it again with the usual one, Deflate.")


@contextmanager
def _intact(source: Source) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise UnreadableError(
            source.name, f"this archive is cut off or damaged ({error}). Copy or download it again."
        ) from error
