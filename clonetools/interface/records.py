"""Clones and probes, from a file, Biopython's records or a dict."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from clonetools.interface.arguments import whole
from clonetools.interface.files import File, Openable, as_file, read_file, reported
from clonetools.interface.messages import Error, InputNote, refusals, warn
from labkit.progress import Progress
from labkit.wording import listing
from sequences.inserts import Inserts, judge_lengths
from sequences.readers import Reading, Record, check_clones, check_probes, read_clones, read_probes
from sequences.readers.types import limit_variable

if TYPE_CHECKING:
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

Sequences: TypeAlias = "Openable | File | Iterable[SeqRecord] | Mapping[str, str | Seq | SeqRecord]"

# Biopython's name for a record that has none.
_NO_ID = "<unknown id>"


def clones_of(given: Sequences, progress: Progress) -> list[Record]:
    return _records(given, "clones", read_clones, check_clones, progress)


def probes_of(given: Sequences, progress: Progress) -> list[Record]:
    """Those that are in use, as in the service."""
    return in_use_and_retired(given, progress)[0]


def in_use_and_retired(given: Sequences, progress: Progress) -> tuple[list[Record], list[Record]]:
    probes = _records(given, "probes", read_probes, check_probes, progress)
    if retired := [probe for probe in probes if probe.retired_reason]:
        if len(retired) == len(probes):
            raise Error("Every one of the probes is retired.")
        warn([f"Left out as retired: {listing(probe.name for probe in retired)}."], InputNote)
    return [probe for probe in probes if not probe.retired_reason], retired


def both(clones: Sequences, probes: Sequences, progress: Progress) -> tuple[list[Record], list[Record]]:
    """Both are read before either is refused, so that one try shows every problem."""
    records, problems = [], []
    for read, given in ((clones_of, clones), (probes_of, probes)):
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


def inserts_of(clones: list[Record], insert_length: int | None, complete: bool) -> Inserts:
    if insert_length is not None and (insert_length := whole("insert_length", insert_length)) < 1:
        raise Error(f"The insert's length must be at least 1 base, not {insert_length}.")
    lengths = [len(clone.sequence) for clone in clones]
    inserts = judge_lengths(lengths, insert_length, bool(complete), [clone.complete for clone in clones])
    if inserts.needs_telling:
        warn([inserts.summary], InputNote)
    return inserts


def _records(
    given: Sequences, noun: str, read: Callable[..., Reading], check: Callable[..., Reading], progress: Progress
) -> list[Record]:
    if file := as_file(given):
        return read_file(read, file, progress).records
    raw = list(_raw(given, noun))
    return reported(lambda: check(raw, noun)).records


def _raw(given: Any, noun: str) -> Iterator[Record]:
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
        try:
            yield Record(place, "" if name in (None, _NO_ID) else str(name), str(sequence))
        except UndefinedSequenceError:
            raise Error(f"{place} ({name}): this record has a length, but no bases.") from None


def _guarded(entries: Iterable[Any], noun: str) -> Iterator[Any]:
    """Biopython parses a file only when its records are asked for, which is here."""
    try:
        yield from entries
    except ValueError as error:
        raise Error(f"{noun}: {error}") from error
