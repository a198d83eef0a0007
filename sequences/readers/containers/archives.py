"""The files in a ZIP or a tar archive."""

import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from sequences.readers import foreign
from sequences.readers.containers.compressed import BLOCK
from sequences.readers.containers.damage import intact
from sequences.readers.report import Report, UnreadableError
from sequences.readers.source import Source

# zipfile reads its list of files whole, and tarfile a file's name and attributes, however large they claim to be.
_LARGEST_ZIP_LIST, _LARGEST_TAR_HEADER = 2**26, 2**22


@dataclass(frozen=True)
class Member:
    path: str
    # Takes the name for messages.
    blocks: Callable[[str], Iterator[bytes]]
    # Whether its bytes stand in the archive as they are, and so add nothing to its unpacked size.
    plain: bool = False


class _Rationed:
    """A stream that gives only so much, until `left` is set anew."""

    def __init__(self, source: Source, left: int) -> None:
        self._source, self.left = source, left

    def read(self, size: int = -1) -> bytes:
        if size > self.left:
            raise UnreadableError(self._source.name, "this archive's list of files is too large, or damaged.")
        data = self._source.stream.read(size if size >= 0 else self.left)
        self.left -= len(data)
        return data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source.stream, name)


def is_zip(head: bytes) -> bool:
    return head[:4] in (b"PK\x03\x04", b"PK\x05\x06")


def open_zip(source: Source) -> zipfile.ZipFile:
    stream: Any = _Rationed(source, _LARGEST_ZIP_LIST)
    with intact(source.name):
        archive = zipfile.ZipFile(stream)
    stream.left = 2**63
    return archive


def workbook_in(archive: zipfile.ZipFile, source: Source) -> str:
    """Documents are ZIP archives too. The module that reads this one, or nothing if it is a plain archive."""
    names, media_type = set(archive.namelist()), b""
    if {"mimetype", "content.xml"} <= names:
        with intact(source.name):
            media_type = next(_zip_blocks(archive, archive.getinfo("mimetype"), source.name), b"")
    workbook = "xlsx" if "xl/workbook.xml" in names else "ods" if b".spreadsheet" in media_type[:100] else ""
    if not workbook:
        foreign.check_members(source.name, names)
    for member in archive.infolist() if workbook else ():
        _check_method(member, source.name)
    return workbook


def zip_members(archive: zipfile.ZipFile, source: Source, report: Report) -> Iterator[Member]:
    warned = False
    for done, member in enumerate(members := archive.infolist()):
        source.advance(done / len(members))
        path = _zip_path(member)
        if path is None and not warned:
            warned = True
            report.warn(
                f"{source.name}: the names of its files are not UTF-8, so their encoding was guessed (cp437). "
                f"If “{member.filename}” looks wrong, pack them again, or rename them."
            )
        if not member.filename.endswith(("/", "\\")):
            yield Member((path or member.filename).replace("\\", "/"), partial(_zip_blocks, archive, member))


def _zip_path(member: zipfile.ZipInfo) -> str | None:
    """macOS and Linux write UTF-8 without saying so, and zipfile takes it for cp437. None if it is not UTF-8."""
    if member.flag_bits & 0x800:
        return member.filename
    raw, extra = member.filename.encode("cp437"), member.extra
    # Some programs write the local code page, and add the name in UTF-8.
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == 0x7075 and extra[5:9] == struct.pack("<I", zlib.crc32(raw)):
            raw = extra[9 : 4 + size]
        extra = extra[4 + size :]
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return None


def _zip_blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> Iterator[bytes]:
    if member.flag_bits & 1:
        raise UnreadableError(name, "this file has a password. Pack it again without one.")
    _check_method(member, name)
    with archive.open(member) as packed:
        yield from _blocks(packed)


def _check_method(member: zipfile.ZipInfo, name: str) -> None:
    # zipfile unpacks a block of bzip2 or LZMA whole, however large it turns out to be.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableError(name, "this uses an unusual ZIP compression. Pack it again with the usual one, Deflate.")


def is_tar(head: bytes) -> bool:
    """The oldest form has no signature, but all have a checksum."""
    if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:265]:
        return True
    found = re.fullmatch(rb" *([0-7]+)[\0 ]+", head[148:156])
    return b"\0" in head[:156] and bool(found and int(found[1], 8) == sum(head[:148]) + 256 + sum(head[156:512]))


def tar_members(source: Source) -> Iterator[Member]:
    import tarfile  # Slow to import.

    size, stream = source.size(), _Rationed(source, _LARGEST_TAR_HEADER)
    archive: Any = None

    def blocks(member: tarfile.TarInfo, name: str) -> Iterator[bytes]:
        if not member.isfile():
            raise UnreadableError(name, "this is a link or a device, not a file. Pack the file itself.")
        stream.left = 2**63
        with intact(name, tarfile.TarError), archive.extractfile(member) as packed:
            yield from _blocks(packed)

    while True:
        stream.left = _LARGEST_TAR_HEADER
        with intact(source.name, tarfile.TarError, IndexError, RecursionError):
            archive = archive or tarfile.TarFile(fileobj=stream, encoding="utf-8", errors="replace")
            if not (member := archive.next()):
                _check_end(source, archive.offset)
                return
            if member.size < 0 or archive.offset <= member.offset or len(archive.pax_headers) > 1000:
                raise ValueError("a file's header is impossible")
        # It would keep every header.
        archive.members.clear()
        source.advance(member.offset / size)
        if not member.isdir():
            yield Member(member.name.removeprefix("./"), partial(blocks, member), not member.issparse())


def _check_end(source: Source, offset: int) -> None:
    """tarfile takes a missing or damaged header for the end, which is marked by zeros."""
    if source.size() < offset + 512:
        raise EOFError("its end mark is missing")
    source.stream.seek(offset)
    if any(block.strip(b"\0") for block in _blocks(source.stream)):
        raise ValueError("more follows its last readable file")


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, BLOCK), b"")
