"""Packs loose files into one archive, so that they are read by the same rules as an archive's."""

import shutil
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterable
from typing import IO


def pack(files: Iterable[tuple[str, IO[bytes]]]) -> IO[bytes]:
    """Return a temporary, uncompressed ZIP of these paths and streams. A path that recurs goes into a folder."""
    packed = tempfile.TemporaryFile()  # noqa: SIM115
    used = Counter[str]()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, stream in files:
            used[path] += 1
            name = path.encode(errors="replace").decode()
            member = zipfile.ZipInfo(name if used[path] == 1 else f"batch{used[path]}/{name}")
            with archive.open(member, "w", force_zip64=True) as copy:
                shutil.copyfileobj(stream, copy)
    packed.seek(0)
    return packed
