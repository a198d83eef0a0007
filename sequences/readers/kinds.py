"""Reads a whole file as clones, probes, positions or controls, and cleans each record."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO

from labkit.progress import Progress, silent
from labkit.text import LONGEST_NAME, LONGEST_NOTE, LONGEST_RECORD_NAME, clean_text
from sequences.readers.checks import Collection
from sequences.readers.choices import Choices
from sequences.readers.cleaning import clean_clone, clean_well
from sequences.readers.dots import Dots
from sequences.readers.files import begin, walk
from sequences.readers.formats import read_format
from sequences.readers.limits import Limits
from sequences.readers.oligos import clean_probe, pair_warning
from sequences.readers.records import Record
from sequences.readers.report import ReadError, Report, UnreadableError
from sequences.readers.source import Context, Kind, Source
from sequences.readers.tables import lists, titles

_NO_SEQUENCES = (
    "no DNA sequences were found. Expected FASTA, GenBank, EMBL, FASTQ, an alignment, "
    "or a table with a column titled “sequence”."
)
_NO_POSITIONS = "expected a table with the columns “clone”, “plate” and “well”, or a plate drawn as a grid."
_NO_CONTROLS = "expected a list of clones' names, a table with a column titled “clone”, or a plate drawn as a grid."

CLONES = Kind("clone", titles.CLONES, clean_clone, "clones", _NO_SEQUENCES)
PROBES = Kind("probe", titles.PROBES, clean_probe, "probes", _NO_SEQUENCES, needs_names=False)
POSITIONS = Kind("position", titles.POSITIONS, None, "clones", _NO_POSITIONS, needs_wells=True)
CONTROLS = Kind("control", titles.CONTROLS, None, "clones", _NO_CONTROLS)


@dataclass(frozen=True)
class Reading:
    records: list[Record]
    report: Report


def read_clones(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Reading:
    """Read a seekable stream. `name` is for messages: the format is told by the content."""
    return _read(*begin(CLONES, stream, name, progress, limits, choices))


def read_probes(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Reading:
    return _read(*begin(PROBES, stream, name, progress, limits, choices))


def read_positions(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Reading:
    return _read(*begin(POSITIONS, stream, name, progress, limits, choices))


def read_controls(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Reading:
    """The clones on an array. Any plate and well is on the array, and either all have a well or none."""
    reading = _read(*begin(CONTROLS, stream, name, progress, limits, choices))
    if any(record.well for record in reading.records):
        for record in reading.records:
            if not record.well:
                reading.report.problem(f"{record.place} ({record.name})", "this control has no well, and others do.")
    if reading.report.problem_count:
        raise ReadError(reading.report)
    return reading


def check_clones(records: Iterable[Record], name: str) -> Reading:
    """Cleans and checks records that come from no file, as if they did."""
    return _check(CLONES, records, name)


def check_probes(records: Iterable[Record], name: str) -> Reading:
    return _check(PROBES, records, name)


def _check(kind: Kind, records: Iterable[Record], name: str) -> Reading:
    context = Context(kind, Limits.from_environment(), Report(), Choices())
    try:
        return _collect(_spelled_out(records, context), name, context)
    except UnreadableError as error:
        context.report.problem(error.place, error.cause, asks=error.asks)
        raise ReadError(context.report) from error


def _read(source: Source, context: Context) -> Reading:
    records = walk(
        source,
        context,
        lambda text: _spelled_out(read_format(text, context), context),
        lambda table: _spelled_out(lists.read(table, context), context),
    )
    return _collect(records, source.name, context)


def _spelled_out(records: Iterable[Record], context: Context) -> Iterator[Record]:
    return map(Dots(context).spelled_out, records)


def _collect(records: Iterable[Record], name: str, context: Context) -> Reading:
    kind, report, collection = context.kind, context.report, Collection(context)
    most, number = getattr(context.limits, kind.limit), 0
    for number, raw in enumerate(records, 1):
        # Repeats and bad records are no excess, but they too must end somewhere.
        if len(collection.records) > most or number > 2 * most:
            break
        try:
            collection.add(_clean(raw, number, context))
        except ValueError as error:
            report.problem(f"{raw.place} ({raw.name[:80].strip()})" if raw.name.strip() else raw.place, str(error))
    if len(collection.records) > most or number > 2 * most:
        # It goes first, so that a long list of other problems cannot hide it.
        report.problem(name, context.limits.excess(kind.limit, kind.noun), first=True)
    if not collection.records and not report.problem_count:
        report.problem(name, f"there are no {kind.noun}s in this file.")
    if report.problem_count:
        raise ReadError(report)
    return Reading(list(collection.records.values()), report)


def _clean(raw: Record, number: int, context: Context) -> Record:
    kind = context.kind
    name = clean_text(raw.name, "name", LONGEST_NAME if kind is PROBES else LONGEST_RECORD_NAME)
    if not name:
        if kind.needs_names:
            raise ValueError("this record has no name.")
        name = f"{kind.noun}{number}"
        context.report.cleaned(f"Named by number, such as {kind.noun}1")
    sequence = kind.clean_sequence(raw.sequence, context.limits, context.report.cleaned) if kind.clean_sequence else ""
    description = clean_text(raw.description, "description", LONGEST_NOTE)
    if kind is PROBES:
        if warning := pair_warning(raw.sequence):
            context.report.warn(f"{raw.place} ({name}): {warning}")
        reason = clean_text(raw.retired_reason, "reason", LONGEST_NOTE)
        return Record(raw.place, name, sequence, description, retired_reason=reason)
    if not (raw.plate or raw.well or raw.unavailable_reason or raw.complete):
        return Record(raw.place, name, sequence, description)
    plate, well = clean_text(raw.plate, "plate"), clean_well(raw.well)
    reason = clean_text(raw.unavailable_reason, "reason", LONGEST_NOTE)
    return Record(raw.place, name, sequence, description, plate, well, reason, raw.complete)
