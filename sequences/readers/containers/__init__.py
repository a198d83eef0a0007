"""Unpacks compressed files and archives, within the limit on unpacked bytes."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO

from sequences.readers import unsupported
from sequences.readers.containers import archives, sidecar_files
from sequences.readers.containers.archives import ArchiveMember, refuse_damaged_archive
from sequences.readers.report import OverLimitError, UnreadableError
from sequences.readers.types import SCRATCH_IN_MEMORY, ReadContext, SourceFile

_MOST_NESTED_ARCHIVES = 4
_COMPRESSED_ENDING = re.compile(r"(\.tar)?\.(gz|bgz|bz2|xz)$")


def stem(file_name: str) -> str:
    """Return a file's name without its folders, its extension, and any ending such as .gz."""
    return PurePosixPath(_COMPRESSED_ENDING.sub("", file_name.replace("\\", "/"))).stem


class Unpacker:
    """Unpacks one upload, and counts every layer of it against the limit on unpacked bytes."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._bytes_left = context.limits.unpacked_bytes

    def files(self, source: SourceFile) -> Iterator[SourceFile]:
        """Yield the text files, traces and workbooks in a file. Each can be read until the next is asked for."""
        if source.size() > self._bytes_left:
            raise self._context.limits.too_large(source.name)
        return self._unpack(source, 0)

    def _unpack(self, source: SourceFile, depth: int) -> Iterator[SourceFile]:
        if depth > _MOST_NESTED_ARCHIVES:
            raise UnreadableError(source.name, "this archive is packed inside too many others. Unpack it first.")
        head = source.head()
        if archives.is_tar(head):
            self._bytes_left -= 0 if depth else source.size()
            yield from self._unpack_members(source, archives.tar_members(source), depth)
        elif blocks := archives.decompressed_blocks(source):
            with self._scratch_copy(source, blocks) as stream:
                yield from self._unpack(replace(source, stream=stream), depth + 1)
        elif archives.is_zip(head):
            yield from self._unzip(source, depth)
        elif head.startswith(b"\xd0\xcf\x11\xe0"):
            yield replace(source, workbook="xls")
        elif head.startswith(b"ABIF") and self._context.kind.noun == "clone":
            yield source
        else:
            unsupported.check_bytes(source.name, head)
            yield source

    def _unzip(self, source: SourceFile, depth: int) -> Iterator[SourceFile]:
        archive = archives.open_zip(source)
        workbook = archives.workbook_format(archive, source)
        # zipfile never gives more than a member's declared size, so this check can come first.
        if (size := sum(member.file_size for member in archive.infolist())) > self._bytes_left:
            raise self._context.limits.too_large(source.name)
        if workbook:
            self._bytes_left -= size
            yield replace(source, workbook=workbook)
        else:
            yield from self._unpack_members(source, archives.zip_members(archive, source, self._context.report), depth)

    def _unpack_members(self, source: SourceFile, members: Iterable[ArchiveMember], depth: int) -> Iterator[SourceFile]:
        """Unpack an archive's files, without those that only lie beside the data."""
        beside = sidecar_files.SidecarFiles(self._context.report, reads_qualities=self._context.kind.noun == "clone")
        for member in members:
            if sidecar_files.is_system_file(member.path):
                continue
            inner = SourceFile(f"{source.name}: {member.path}", stem(member.path), source.stream, True, lambda _: None)
            try:
                if beside.skips_name(member.path):
                    continue
                with self._scratch_copy(inner, member.blocks(inner.name), counted=member.plain) as stream:
                    inner = replace(inner, stream=stream)
                    if not beside.skips_metadata(member.path, inner):
                        yield from self._unpack(inner, depth + 1)
                        beside.read.add(inner.stem)
            except OverLimitError:
                raise
            except UnreadableError as error:
                beside.refused(inner, error)
        beside.settle()

    @contextmanager
    def _scratch_copy(self, source: SourceFile, blocks: Iterator[bytes], counted: bool = False) -> Iterator[IO[bytes]]:
        """Unpack a file into a scratch file, so that damage or excess is found before any record is read.

        `counted` says that its bytes have already been counted against the limit.
        """
        with tempfile.SpooledTemporaryFile(max_size=SCRATCH_IN_MEMORY) as copy:
            while True:
                with refuse_damaged_archive(source.name):
                    block = next(blocks, None)
                if block is None:
                    break
                self._bytes_left -= 0 if counted else len(block)
                if self._bytes_left < 0:
                    raise self._context.limits.too_large(source.name)
                copy.write(block)
            yield copy
