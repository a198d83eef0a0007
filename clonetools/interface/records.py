"""Clones and probes, from a file, Biopython's records or a dict."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from clonetools.interface.arguments import whole
from clonetools.interface.files import File, Openable, as_file, as_files, read_file, read_together, reported
from clonetools.interface.messages import Error, InputNote, refusals, warn
from labkit.progress import Progress
from labkit.wording import listing
from sequences.assembly.reads import AssemblyOptions
from sequences.inserts import LibraryLengths
from sequences.matching import Bits
from sequences.placement import Coverage
from sequences.readers import Reading, Record, check_clones, check_probes, read_clones, read_probes
from sequences.readers.deliveries import Delivery, count_single_reads
from sequences.readers.formats.traces import from_biopython
from sequences.readers.types import limit_variable

if TYPE_CHECKING:
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

Sequences: TypeAlias = "Openable | File | Iterable[Openable | File | SeqRecord] | Mapping[str, str | Seq | SeqRecord]"

# Two names or sequences, or both in one text such as "27F/1492R".
Primers: TypeAlias = Sequence[str] | str | None

# Biopython's name for a record that has none.
_NO_ID = "<unknown id>"


def read_options(separate_reads: bool, primers: Primers, pairing: Mapping[str, str] | None = None) -> AssemblyOptions:
    """Check the arguments that say how to assemble Sanger reads."""
    return AssemblyOptions.from_json({"separate_reads": separate_reads, "primers": primers, "pairing": pairing})


def clones_of(given: Sequences, progress: Progress, reads: AssemblyOptions | None = None) -> list[Record]:
    """Read the clones, and assemble any Sanger reads among them."""
    return read_clones_from(given, Delivery(reads, progress=progress), progress)


def read_clones_from(given: Sequences, delivery: Delivery, progress: Progress) -> list[Record]:
    """Read the clones of a file, a folder, a list of files or records in memory."""
    read, check = partial(read_clones, delivery=delivery), partial(check_clones, delivery=delivery)
    given = list(_guarded(given, "clones")) if isinstance(given, Iterator) and not as_file(given) else given
    if files := as_files(given):
        return read_together(read, files, progress).records
    return _records(given, "clones", read, check, progress)


def probes_of(given: Sequences, progress: Progress) -> list[Record]:
    """Read the probes, and leave out those that are marked as retired."""
    return in_use_and_retired(given, progress)[0]


def in_use_and_retired(given: Sequences, progress: Progress) -> tuple[list[Record], list[Record]]:
    probes = _records(given, "probes", read_probes, check_probes, progress)
    if retired := [probe for probe in probes if probe.retired_reason]:
        if len(retired) == len(probes):
            raise Error("Every one of the probes is retired.")
        warn([f"Left out as retired: {listing(probe.name for probe in retired)}."], InputNote)
    return [probe for probe in probes if not probe.retired_reason], retired


def both(
    clones: Sequences, probes: Sequences, progress: Progress, reads: AssemblyOptions | None = None
) -> tuple[list[Record], list[Record]]:
    """Read the clones and the probes. Both are read before either is refused, so one try shows every problem."""
    records, problems = [], []
    for read, given in ((partial(clones_of, reads=reads), clones), (partial(probes_of), probes)):
        try:
            with refusals():
                records.append(read(given, progress))
        except Error as error:
            problems.append(str(error))
    if len(problems) == 1 and limit_variable("probe_bases") in problems[0] and len(records[0][0].sequence) <= 100:
        problems.append("Are the files swapped? The clones come first, then the probes.")
    if problems:
        raise Error("\n".join(problems))
    return records[0], records[1]


def lengths_of(clones: list[Record], insert_length: int | None, complete: bool) -> LibraryLengths:
    """Check the arguments that describe the inserts, and return them with the clones' lengths."""
    if insert_length is not None and (insert_length := whole("insert_length", insert_length)) < 1:
        raise Error(f"The insert's length must be at least 1 base, not {insert_length}.")
    lengths, marked = [len(clone.sequence) for clone in clones], [clone.complete for clone in clones]
    return LibraryLengths(lengths, insert_length, bool(complete), marked, count_single_reads(clones))


def coverage_of(clones: list[Record], insert_length: int | None, complete: bool) -> Coverage:
    """Learn the gene of these clones."""
    return Coverage.of([clone.sequence for clone in clones], lengths_of(clones, insert_length, complete))


def note_coverage(coverage: Coverage, on_gene: Bits) -> None:
    """Tell the caller how the sequences were judged, if they may have to act on it."""
    if coverage.needs_telling(on_gene):
        warn([coverage.describe(on_gene)], InputNote)


def _records(
    given: Sequences, noun: str, read: Callable[..., Reading], check: Callable[..., Reading], progress: Progress
) -> list[Record]:
    if file := as_file(given):
        return read_file(read, file, progress).records
    raw = list(_raw(given, noun))
    return reported(lambda: check(raw, noun)).records


def _raw(given: Any, noun: str) -> Iterator[Record]:
    """Yield unchecked records from Biopython's records or a mapping of names to sequences."""
    from Bio.Seq import MutableSeq, Seq, UndefinedSequenceError
    from Bio.SeqRecord import SeqRecord

    if isinstance(given, SeqRecord):
        given = [given]
    elif not isinstance(given, Iterable) or isinstance(given, bytes):
        raise Error(f"The {noun} must be a path, Biopython records or a dict of sequences, not {type(given).__name__}.")
    # A pandas Series has `items` too.
    entries = given.items() if hasattr(given, "items") else ((getattr(entry, "id", None), entry) for entry in given)
    for number, (name, entry) in enumerate(_guarded(entries, noun), 1):
        place = f"{noun}, record {number}"
        sequence = entry.seq if isinstance(entry, SeqRecord) else entry
        if not isinstance(sequence, str | Seq | MutableSeq):
            raise Error(f"{place}: expected a sequence, not {type(sequence).__name__}.")
        label = "" if name in (None, _NO_ID) else str(name)
        try:
            if noun == "clones" and isinstance(entry, SeqRecord) and "phred_quality" in entry.letter_annotations:
                # A trace's `name` is its file's, which has the primer that its sample's id may lack.
                from_file = "abif_raw" in entry.annotations and name == entry.id and entry.name
                yield from_biopython(place, from_file or label, entry)
            else:
                yield Record(place, label, str(sequence))
        except UndefinedSequenceError:
            raise Error(f"{place} ({name}): this record has a length, but no bases.") from None


def _guarded(entries: Iterable[Any], noun: str) -> Iterator[Any]:
    """Yield the entries, and report Biopython's errors. It parses a file only when its records are asked for."""
    try:
        yield from entries
    except ValueError as error:
        raise Error(f"{noun}: {error}") from error
