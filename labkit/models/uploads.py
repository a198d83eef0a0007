"""Uploaded files, stored in the database in chunks."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from django.core.files import File
from django.db import models, transaction
from django.db.models.functions import Now

_CHUNK = 2**22


class Upload(models.Model):
    """A file that a job reads. It is in the database, so workers need no shared folder."""

    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    def store(self, file: File) -> str:
        """Store the file's content, and return its SHA-256."""
        digest = hashlib.sha256()
        for data in file.chunks(_CHUNK):
            digest.update(data)
            self.chunks.create(data=data)
        return digest.hexdigest()

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Yield a temporary, seekable copy of the content."""
        with tempfile.SpooledTemporaryFile(max_size=4 * _CHUNK) as copy:
            # Outside a transaction PostgreSQL would copy a cursor's rows, and a pooler would lose it.
            with transaction.atomic():
                for data in self.chunks.order_by("id").values_list("data", flat=True).iterator(chunk_size=1):
                    copy.write(data)
            yield copy


class UploadChunk(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    data = models.BinaryField()

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return f"Chunk {self.pk}"
