"""Which clones bind which probes: worked out from sequences, or taken from a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

from clonetools.interface.files import File, Openable, as_file, in_memory, read_file
from clonetools.interface.messages import Error, refusals
from clonetools.interface.records import Primers, Sequences, both, inserts_of, read_options
from labkit.progress import Progress, silent
from labkit.spreadsheets import csv_lines
from sequences.doubt import doubtful_pairs
from sequences.matching import NEAR, Bits, match
from sequences.readers import MatrixReading, read_matrix
from sequences.readers.tables.column_aliases import is_probes_title

Near = Literal["end", "any"] | None


@dataclass(frozen=True, eq=False)
class Matrix:
    """Read-only arrays of booleans, with a row for each of `clones` and a column for each of `probes`."""

    clones: list[str]
    probes: list[str]
    binds: Bits
    # No site is known, but the clone may bind. A pair that is in neither array surely does not.
    doubtful: Bits
    # Those of the doubtful pairs where ambiguous bases could hide a site.
    uncertain: Bits

    def __post_init__(self) -> None:
        for pairs in (self.binds, self.doubtful, self.uncertain):
            pairs.setflags(write=False)


class _Frame(Protocol):
    """A pandas DataFrame, with the clones as its index."""

    def to_csv(self) -> str: ...


Table: TypeAlias = Openable | File | _Frame | Mapping[str, Mapping[str, Any]]


def matrix(
    clones: Sequences,
    probes: Sequences,
    *,
    insert_length: int | None = None,
    complete: bool = False,
    separate_reads: bool = False,
    primers: Primers = None,
    near: Near = None,
    progress: Progress = silent,
) -> Matrix:
    """Find which clones bind which probes, on either strand, and which pairs are doubtful.

    `insert_length` is a whole insert's length, which is otherwise inferred. `complete` says that every sequence is
    whole. `near` makes a pair doubtful that is one base from a site: at the probe's ends, or anywhere. Sanger
    reads are assembled first: `clonetools.assemble` explains `separate_reads` and `primers`.
    """
    with refusals():
        check_near(near)
        library, oligos = both(clones, probes, progress, read_options(separate_reads, primers))
        partial = inserts_of(library, insert_length, complete).partial
        found = match([c.sequence for c in library], [p.sequence for p in oligos], progress, near)
    doubtful = doubtful_pairs(found, partial, near)
    return Matrix([c.name for c in library], [p.name for p in oligos], found.binds, doubtful, found.uncertain)


def check_near(near: Near) -> None:
    if near and near not in NEAR:
        raise Error(f"Near matches are “end” or “any”, not “{near}”.")


def matrix_of(given: Table | Matrix, name: str, progress: Progress) -> Matrix | MatrixReading:
    if isinstance(given, Matrix):
        return given
    return read_file(read_matrix, table_file(given, name, missing="?"), progress)


def table_file(given: Any, name: str, missing: str) -> File:
    """A table in memory is written out, so that it meets the same checks as a file."""
    if file := as_file(given):
        return file
    if hasattr(given, "columns") and hasattr(given, "to_dict"):
        parts = given.to_dict("split")
        titles, rows = [str(title) for title in parts["columns"]], parts["data"]
        # The row numbers that pandas gives by default are no names.
        if type(given.index).__name__ != "RangeIndex":
            # An index named “Gene” shows that the table is to be turned round.
            corner = str(given.index.name) if is_probes_title(str(given.index.name)) else "clone"
            titles, rows = [corner, *titles], [[str(c), *row] for c, row in zip(parts["index"], rows, strict=True)]
    elif isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        probes = list(dict.fromkeys(probe for row in given.values() for probe in row))
        titles = ["clone", *map(str, probes)]
        rows = [[str(clone), *(row.get(probe) for probe in probes)] for clone, row in given.items()]
    else:
        raise Error(f"The {name} must be a path, a DataFrame or a dict of dicts, not {type(given).__name__}.")
    cells = ([missing if cell is None or cell != cell else cell for cell in row] for row in rows)
    return File(in_memory("".join(csv_lines([titles, *cells])), name), separator="comma", header_row=1)
