"""From two files to their matrix, without a database."""

import shutil
import tempfile
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from clonetools.cli.terminal import progress_bar, tell, write
from clonetools.errors import ServiceError
from labkit.progress import Progress
from labkit.spreadsheets import csv_lines
from labkit.wording import count
from sequences.matching import Matrix, match
from sequences.readers import ReadError, Reading, Record, read_clones, read_probes
from sequences.readers.limits import variable


def _read(reader: Callable[[IO[bytes], str, Progress], Reading], path: Path) -> list[Record]:
    with path.open("rb") as stream, progress_bar() as progress:
        if stream.seekable():
            reading = reader(stream, str(path), progress)
        else:
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(stream, copy)
                reading = reader(copy, str(path), progress)
    tell("note", reading.report.notices)
    tell("warning", reading.report.warnings)
    return reading.records


def load(arguments: Namespace) -> tuple[list[Record], list[Record], Matrix]:
    records, refusals = [], []
    for reader, path in ((read_clones, arguments.clones), (read_probes, arguments.probes)):
        try:
            records.append(_read(reader, path))
        except ReadError as error:
            refusals.append(str(error))
    if refusals:
        if len(refusals) == 1 and variable("probe_bases") in refusals[0] and len(records[0][0].sequence) <= 100:
            refusals.append("Are the files swapped? The clones come first, then the probes.")
        raise ServiceError("\n".join(refusals))
    clones, probes = records
    with progress_bar() as progress:
        return clones, probes, match([c.sequence for c in clones], [p.sequence for p in probes], progress)


def matrix(arguments: Namespace) -> None:
    clones, probes, found = load(arguments)
    if uncertain := int(found.uncertain.any(axis=1).sum()):
        tell("warning", [f"ambiguous bases could hide a site in {count(uncertain, 'clone')}. Those pairs are 0."])
    write(csv_lines([["clone", *(probe.name for probe in probes)]], "\n"))
    # Cell by cell, writing would take longer than matching.
    digits = np.full((len(clones), 2 * len(probes)), ord(","), dtype=np.uint8)
    digits[:, 1::2] = found.binds.view(np.uint8) + ord("0")
    names = csv_lines(([clone.name] for clone in clones), "\n")
    write(f"{name[:-1]}{row.tobytes().decode()}\n" for name, row in zip(names, digits, strict=True))
