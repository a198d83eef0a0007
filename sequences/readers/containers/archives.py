"""Unpacks ZIP and tar archives, and gzip, bzip2 and xz files, a block at a time."""

import bz2
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from isal import igzip, isal_zlib

from sequences.readers import unsupported
from sequences.readers.report import OverLimitError, Report, UnreadableError
from sequences.readers.types import SourceFile

# The stubs of isal take its error class for an instance.
_DAMAGE_ERRORS: tuple[Any, ...] = (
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

BLOCK = 2**20
# The strongest preset of xz needs 65 MiB. A file can ask for gigabytes.
_XZ_MEMORY = 2**27
_BGZF = re.compile(rb"\x1f\x8b\x08\x04.{6}\x06\x00BC\x02\x00(..)", re.DOTALL)

# zipfile reads its list of files whole, and tarfile a file's name and attributes, however large they claim to be.
_LARGEST_ZIP_LIST, _LARGEST_TAR_HEADER = 2**26, 2**22
# Beyond one for each file that has content.
_MOST_EMPTY_ENTRIES = 10_000
_COMPRESSED_BLOCK, _UNLIMITED = 2**16, 2**63
_SIGNATURE_BYTES, _BGZF_HEADER_BYTES = 10, 18
# From the ZIP specification: the flags for a password and for a name in UTF-8, and the extra field with such a name.
_ZIP_ENCRYPTED, _ZIP_UTF8, _ZIP_UNICODE_PATH = 0x1, 0x800, 0x7075
# From POSIX: a tar header's size, and where its checksum and its signature stand.
_TAR_HEADER_BYTES, _TAR_CHECKSUM, _TAR_SIGNATURE = 512, slice(148, 156), slice(257, 265)
_MOST_TAR_ATTRIBUTES = 1000


@contextmanager
def refuse_damaged_archive(name: str, *others: type[Exception]) -> Iterator[None]:
    """Turn whatever a library raises on a broken archive, and any of `others`, into one refusal."""
    try:
        yield
    except (*_DAMAGE_ERRORS, *others) as error:
        cause = f"this archive is cut off or damaged ({error}). Copy or download it again."
        raise UnreadableError(name, cause) from error


def decompressed_blocks(source: SourceFile) -> Iterator[bytes] | None:
    """Return the content of a gzip, bzip2 or xz file as blocks, or None if the file is none of these."""
    head = source.head(_SIGNATURE_BYTES)
    if head.startswith(b"\x1f\x8b"):
        return _gzip_blocks(source.stream)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", head):
        return _multistream_blocks(source, bz2.BZ2Decompressor)
    if head.startswith(b"\xfd7zXZ\x00"):
        return _multistream_blocks(source, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY))
    return None


def _gzip_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    _check_bgzf(stream)
    stream.seek(0)
    with igzip.open(stream, "rb") as packed:
        while block := packed.read(BLOCK):
            yield block


def _check_bgzf(stream: IO[bytes]) -> None:
    """Raise EOFError if a bgzip file is cut off between two blocks.

    Each block is a whole gzip file, so only the empty one at the end shows that none is missing.
    """
    end, offset = stream.seek(0, 2), stream.seek(0)
    while found := _BGZF.match(stream.read(_BGZF_HEADER_BYTES)):
        offset = stream.seek(offset + int.from_bytes(found[1], "little") + 1)
        if offset == end:
            stream.seek(-4, 2)
            if any(stream.read(4)):
                raise EOFError("BGZF's end mark is missing")


def _multistream_blocks(
    source: SourceFile, start: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor]
) -> Iterator[bytes]:
    """Decompress each of the streams in a bzip2 or xz file.

    `bz2.open` and `lzma.open` are not used, because they stop in silence at a stream that starts badly.
    """
    rest = b""
    while data := rest or source.stream.read(_COMPRESSED_BLOCK):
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
            elif not (data := source.stream.read(_COMPRESSED_BLOCK)):
                raise EOFError("its end mark is missing")


@dataclass(frozen=True)
class ArchiveMember:
    """One file in a ZIP or tar archive."""

    path: str
    # Takes the name for messages.
    blocks: Callable[[str], Iterator[bytes]]
    # Whether its bytes stand in the archive as they are, and so add nothing to its unpacked size.
    plain: bool = False


class _LimitedStream:
    """A file that refuses to give more than `left` bytes, so that a library cannot read a huge header whole."""

    def __init__(self, source: SourceFile, left: int) -> None:
        self._source, self.left = source, left

    def read(self, size: int = -1) -> bytes:
        if size > self.left:
            raise UnreadableError(
                self._source.name,
                "this archive's list of files is too large, or damaged. Pack the files again, in smaller archives.",
            )
        data = self._source.stream.read(size if size >= 0 else self.left)
        self.left -= len(data)
        return data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source.stream, name)


def is_zip(head: bytes) -> bool:
    return head[:4] in (b"PK\x03\x04", b"PK\x05\x06")


def open_zip(source: SourceFile) -> zipfile.ZipFile:
    """Open a ZIP archive, unless it is damaged or its list of files is too large."""
    stream: Any = _LimitedStream(source, _LARGEST_ZIP_LIST)
    with refuse_damaged_archive(source.name):
        archive = zipfile.ZipFile(stream)
    stream.left = _UNLIMITED
    return archive


def workbook_format(archive: zipfile.ZipFile, source: SourceFile) -> str:
    """Return "xlsx" or "ods" if this ZIP is a workbook, and "" if it is an archive. Refuses other documents."""
    names, media_type = set(archive.namelist()), b""
    if {"mimetype", "content.xml"} <= names:
        with refuse_damaged_archive(source.name):
            media_type = next(_zip_blocks(archive, archive.getinfo("mimetype"), source.name), b"")
    workbook = "xlsx" if "xl/workbook.xml" in names else "ods" if b".spreadsheet" in media_type[:100] else ""
    if not workbook:
        unsupported.check_zip_members(source.name, names)
    for member in archive.infolist() if workbook else ():
        _check_zip_method(member, source.name)
    return workbook


def zip_members(archive: zipfile.ZipFile, source: SourceFile, report: Report) -> Iterator[ArchiveMember]:
    """Yield the files in a ZIP archive, and warn if the encoding of their names had to be guessed."""
    warned = False
    members = archive.infolist()
    with_content = sum(member.file_size > 0 for member in members)
    _check_empty_entries(source, len(members) - with_content, with_content)
    for done, member in enumerate(members):
        source.advance(done / len(members))
        path = _zip_path(member)
        if path is None and not warned:
            warned = True
            report.warn(
                f"{source.name}: the names of its files are not UTF-8, so their encoding was guessed (cp437). "
                f"If “{member.filename}” looks wrong, pack them again, or rename them."
            )
        if not member.filename.endswith(("/", "\\")):
            yield ArchiveMember((path or member.filename).replace("\\", "/"), partial(_zip_blocks, archive, member))


def _zip_path(member: zipfile.ZipInfo) -> str | None:
    """Return a member's path, or None if it is not UTF-8.

    macOS and Linux write UTF-8 without saying so, and zipfile then takes it for cp437.
    """
    if member.flag_bits & _ZIP_UTF8:
        return member.filename
    raw, extra = member.filename.encode("cp437"), member.extra
    # Some programs write the local code page, and add the name in UTF-8.
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == _ZIP_UNICODE_PATH and extra[5:9] == struct.pack("<I", zlib.crc32(raw)):
            raw = extra[9 : 4 + size]
        extra = extra[4 + size :]
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return None


def _zip_blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> Iterator[bytes]:
    if member.flag_bits & _ZIP_ENCRYPTED:
        raise UnreadableError(name, "this file has a password. Pack it again without one.")
    _check_zip_method(member, name)
    with archive.open(member) as packed:
        yield from _blocks(packed)


def _check_zip_method(member: zipfile.ZipInfo, name: str) -> None:
    # zipfile unpacks a block of bzip2 or LZMA whole, however large it turns out to be.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableError(
            name, "this file is packed with an unusual ZIP compression. Pack it again with the usual one, Deflate."
        )


def is_tar(head: bytes) -> bool:
    """Return whether these first bytes are a tar header. The oldest form has no signature, but all have a checksum."""
    if head[_TAR_SIGNATURE].startswith((b"ustar\0", b"ustar ")) and b"\0" in head[: _TAR_SIGNATURE.stop]:
        return True
    found = re.fullmatch(rb" *([0-7]+)[\0 ]+", head[_TAR_CHECKSUM])
    # The checksum counts its own eight bytes as spaces.
    checksum = sum(head[:_TAR_HEADER_BYTES]) - sum(head[_TAR_CHECKSUM]) + 8 * ord(" ")
    return b"\0" in head[: _TAR_CHECKSUM.stop] and bool(found and int(found[1], 8) == checksum)


def tar_members(source: SourceFile) -> Iterator[ArchiveMember]:
    """Yield the files in a tar archive, reading one header at a time."""
    import tarfile  # Slow to import.

    size, stream = source.size(), _LimitedStream(source, _LARGEST_TAR_HEADER)
    archive: Any = None
    empty = with_content = 0

    def blocks(member: tarfile.TarInfo, name: str) -> Iterator[bytes]:
        if not member.isfile():
            raise UnreadableError(name, "this is a link or a device, not a file. Pack the file itself.")
        stream.left = _UNLIMITED
        with refuse_damaged_archive(name, tarfile.TarError), archive.extractfile(member) as packed:
            yield from _blocks(packed)

    while True:
        stream.left = _LARGEST_TAR_HEADER
        with refuse_damaged_archive(source.name, tarfile.TarError, IndexError, RecursionError):
            archive = archive or tarfile.TarFile(fileobj=stream, encoding="utf-8", errors="replace")
            if not (member := archive.next()):
                _check_tar_end(source, archive.offset)
                return
            if member.size < 0 or archive.offset <= member.offset or len(archive.pax_headers) > _MOST_TAR_ATTRIBUTES:
                raise ValueError("a file's header is impossible")
        # It would keep every header.
        archive.members.clear()
        source.advance(member.offset / size)
        if member.isfile() and member.size:
            with_content += 1
        else:
            _check_empty_entries(source, empty := empty + 1, with_content)
        if not member.isdir():
            yield ArchiveMember(member.name.removeprefix("./"), partial(blocks, member), not member.issparse())


def _check_empty_entries(source: SourceFile, empty: int, with_content: int) -> None:
    """Refuse an archive of mostly folders and empty files, which take time to read and count towards no other limit."""
    if empty > _MOST_EMPTY_ENTRIES + with_content:
        cause = (
            f"this archive has more than {_MOST_EMPTY_ENTRIES:,} folders or empty files. "
            "Pack only the files that are to be read."
        )
        raise OverLimitError(source.name, cause)


def _check_tar_end(source: SourceFile, offset: int) -> None:
    """Raise an error unless only zeros follow `offset`. tarfile takes a missing or damaged header for the end."""
    if source.size() < offset + _TAR_HEADER_BYTES:
        raise EOFError("its end mark is missing")
    source.stream.seek(offset)
    if any(block.strip(b"\0") for block in _blocks(source.stream)):
        raise ValueError("more follows its last readable file")


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, BLOCK), b"")
