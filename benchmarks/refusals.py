"""The time and memory that it takes to refuse oversized files, against reading a small one.

Each command runs under a cap on its memory and its processor time, so a file that is not refused in time fails the run.
"""

import gzip
import io
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from benchmarks.measure import process, row, table
from tests.harness import COMMAND
from tests.samples import CLONES, PROBES

_CAPPED = ["prlimit", f"--data={2**30}", "--cpu=10", *COMMAND]


def workbook(rows: bytes) -> bytes:
    """Return an XLSX file whose sheet ends in this XML."""
    book = openpyxl.Workbook()
    book.active.append(["name", "sequence"])
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return content.getvalue()


def oversized_files() -> Iterator[tuple[str, bytes]]:
    yield "an XLSX with a row of 26 million empty cells", workbook(b"<row>" + b"<c/>" * 26_000_000 + b"</row>")
    yield "an XLSX with a million rows of 26", workbook((b"<row>" + b"<c/>" * 26 + b"</row>") * 1_000_000)
    header = "clone" + "".join(f",p{number}" for number in range(16_000))
    yield "a table of 16,000 columns", (header + "".join(f"\nc{n}" + ",1,0" * 8000 for n in range(200))).encode()
    folder = tarfile.TarInfo("folder")
    folder.type = tarfile.DIRTYPE
    yield "a tar.gz of 400,000 folders", gzip.compress(folder.tobuf() * 400_000 + bytes(1024), 1)


def main(scratch: Path) -> None:
    table("`matrix`", "Seconds", "Ratio to the first", "Peak MiB")
    small = process([*_CAPPED, "matrix", CLONES, PROBES], times=3)
    row("Reading 8 clones", small.seconds, 1.0, round(small.mebibytes))
    for what, content in oversized_files():
        (path := scratch / "oversized").write_bytes(content)
        cost = process([*_CAPPED, "matrix", path, PROBES], status=2, times=3)
        row(f"Refusing {what}", cost.seconds, cost.seconds / small.seconds, round(cost.mebibytes))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
