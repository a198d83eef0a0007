"""The public function `matrix`, and the matrix that `select` and `sizes` work on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

from clonetools.interface.files import File, Openable, as_file, in_memory, read_file
from clonetools.interface.messages import Error, InputNote, refusals, warn
from clonetools.interface.records import Primers, Sequences, both, coverage_of, lengths_of, note_coverage, read_options
from labkit.progress import Progress, silent
from labkit.spreadsheets import csv_lines
from sequences.doubt import LibraryMatch, doubtful_pairs, match_library
from sequences.matching import Bits, check_near, match
from sequences.placement import Coverage
from sequences.readers import MatrixReading, Record, read_matrix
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
    # How the sequences were judged: by their place on the gene, or by their lengths.
    coverage: str = ""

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
    """Find which clones bind which probes, on either strand, and which may bind although they show no site.

    Args:
        clones: A file, a folder or several files; Biopython records; or a dict of sequences by name.
        probes: A file, Biopython records, or a dict of sequences by name.
        insert_length: The bases of a whole insert. By default this is inferred from the sequences.
        complete: Take every sequence for a whole insert, however short it is.
        separate_reads: Take each Sanger read for a clone. By default a clone's reads are assembled, as by `assemble`.
        primers: The two PCR primers, by name or sequence. Sanger reads are cut to the insert between them.
        near: Doubt a clone that is one base from a site: at the probe's "end" bases, or at "any".
        progress: Called now and then with the current stage, and the share of it that is done.

    Returns:
        A `Matrix`, with a row for each clone and a column for each probe.

    Raises:
        Error: The input cannot be read, or an argument is wrong.

    Example:
        >>> clonetools.matrix({"c1": "TTGGATCCAA", "c2": "TTGGTTCCAA"}, {"p": "GGATCC"}).binds.tolist()
        [[True], [False]]
    """
    with refusals():
        check_near(near)
        library, oligos = both(clones, probes, progress, read_options(separate_reads, primers))
        found = match_records(library, oligos, coverage_of(library, insert_length, complete), near, progress)
    names = [clone.name for clone in library], [probe.name for probe in oligos]
    doubtful = doubtful_pairs(found.matrix, near=near)
    return Matrix(*names, found.matrix.binds, doubtful, found.matrix.uncertain, found.summary)


def matrix_by_length(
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
    """Do as `matrix`, but place no sequence on its gene. That is faster, for a caller that wants only `binds`."""
    with refusals():
        check_near(near)
        library, oligos = both(clones, probes, progress, read_options(separate_reads, primers))
        inserts = lengths_of(library, insert_length, complete).judge()
        found = match([c.sequence for c in library], [p.sequence for p in oligos], progress, near)
    warn([inserts.summary] * inserts.needs_telling, InputNote)
    doubtful = doubtful_pairs(found, inserts.partial, near)
    return Matrix([c.name for c in library], [p.name for p in oligos], found.binds, doubtful, found.uncertain)


def match_records(
    clones: list[Record], probes: list[Record], coverage: Coverage, near: Near, progress: Progress
) -> LibraryMatch:
    """Match the clones against the probes, and tell the caller how the sequences were judged."""
    sequences = ((clone.sequence, clone.complete) for clone in clones)
    found = match_library(coverage, sequences, [probe.sequence for probe in probes], near, progress)
    note_coverage(coverage, found.on_gene)
    return found


def matrix_of(given: Table | Matrix, name: str, progress: Progress) -> Matrix | MatrixReading:
    if isinstance(given, Matrix):
        return given
    return read_file(read_matrix, table_file(given, name, missing="?"), progress)


def table_file(given: Any, name: str, missing: str) -> File:
    """Return a table as a file. One in memory is written out, so that it meets the same checks as a file."""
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
