"""Receives a request's files into one temporary file.

Django would open one for each, and a thousand scans would then use up the server's file descriptors.
"""

import io
import os
import tempfile
import weakref
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler


class _Spool:
    """A temporary file that is closed once nothing refers to it."""

    def __init__(self) -> None:
        self.file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self.file.close)


class _Slice(io.RawIOBase):
    """One uploaded file's part of the spool."""

    def __init__(self, spool: _Spool, start: int, size: int) -> None:
        self._spool, self._start, self._size, self._offset = spool, start, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._offset = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._offset, os.SEEK_END: self._size}[whence]
        return self._offset

    def readinto(self, buffer: Any) -> int:
        wanted = max(0, min(len(buffer), self._size - self._offset))
        data = os.pread(self._spool.file.fileno(), wanted, self._start + self._offset)
        buffer[: len(data)] = data
        self._offset += len(data)
        return len(data)

    def close(self) -> None:
        super().close()
        vars(self).pop("_spool", None)


class SharedTemporaryFileUploadHandler(FileUploadHandler):
    """Takes the place of Django's `TemporaryFileUploadHandler`."""

    _spool: _Spool | None = None

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self._open_spool().file.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile:
        spool = self._open_spool()
        spool.file.flush()
        content = _Slice(spool, spool.file.tell() - file_size, file_size)
        return UploadedFile(content, self.file_name, self.content_type, file_size, self.charset)  # type: ignore[arg-type]

    def upload_complete(self) -> None:
        self._spool = None

    def _open_spool(self) -> _Spool:
        self._spool = self._spool or _Spool()
        return self._spool
