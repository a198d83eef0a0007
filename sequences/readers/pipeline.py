"""Reads a whole file as clones, probes, positions or controls: cleans each record, and checks it against the rest."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import IO

from labkit.progress import Progress, silent
from labkit.text import LONGEST_NAME, LONGEST_NOTE, LONGEST_RECORD_NAME, clean_text
from labkit.wording import count
from sequences.alphabet import BASES, reverse_complement
from sequences.assembly.pipeline import AssembledDelivery
from sequences.readers.cleaning import DotResolver, clean_clone, clean_well
from sequences.readers.deliveries import Delivery
from sequences.readers.files import start_reading, walk_files
from sequences.readers.formats import read_format
from sequences.readers.formats.traces import ReadRecord
from sequences.readers.oligos import clean_probe, pair_warning
from sequences.readers.report import ReadError, Report, UnreadableError, excerpt
from sequences.readers.tables import column_aliases, lists
from sequences.readers.types import Choices, Limits, ReadContext, Record, RecordKind, SourceFile

_NO_SEQUENCES = (
    "no DNA sequences were found. The file should be FASTA, GenBank, EMBL, FASTQ, an alignment, "
    "or a table with a column titled “sequence”."
)
_NO_POSITIONS = (
    "no positions were found. The file should be a table with the columns “clone”, “plate” and “well”, "
    "or a plate drawn as a grid."
)
_NO_CONTROLS = (
    "no controls were found. The file should be a list of clones' names, a table with a column titled “clone”, "
    "or a plate drawn as a grid."
)

CLONES = RecordKind("clone", column_aliases.CLONES, clean_clone, "clones", _NO_SEQUENCES)
PROBES = RecordKind("probe", column_aliases.PROBES, clean_probe, "probes", _NO_SEQUENCES, needs_names=False)
POSITIONS = RecordKind("position", column_aliases.POSITIONS, None, "clones", _NO_POSITIONS, needs_wells=True)
CONTROLS = RecordKind("control", column_aliases.CONTROLS, None, "clones", _NO_CONTROLS)
# A probe that matches more often than any four given bases do is found in nearly every clone.
_LEAST_RARITY = 4**4
_BASES_JUDGED = 100
_FEWEST_KNOWN_BASES = 20


@dataclass(frozen=True)
class Reading:
    """The clean records of a file, and the report on how it was read."""

    records: list[Record]
    report: Report
    # What became of the Sanger reads, if the file had any.
    assembled: AssembledDelivery | None = None


def read_clones(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
    delivery: Delivery | None = None,
) -> Reading:
    """Read the clones in a file of any format. Sanger reads are assembled into clones.

    Args:
        stream: The file's bytes. It must be seekable.
        name: What messages call the file. The format is told by the content.
        progress: Called with the stage, and the fraction of it that is done.
        limits: How much the file may hold. By default, what the settings say.
        choices: How to read the file, where a guess would be wrong.
        delivery: The options for assembling reads. It keeps their result even if the file is refused.

    Returns:
        The clean records in the file's order, and a report with the warnings and notices.

    Raises:
        ReadError: The file has problems. The message gives the place and the cause of each.

    Example:
        >>> reading = read_clones(io.BytesIO(b">c1\\nacgu\\n"), "clones.fasta")
        >>> reading.records[0].sequence
        'ACGT'
    """
    source, context = start_reading(CLONES, stream, name, progress, limits, choices)
    delivery = delivery or Delivery(progress=progress)
    records = walk_files(
        source,
        context,
        lambda text: delivery.read_text(text) or _resolve_dots(read_format(text, context), context),
        lambda table: _resolve_dots(lists.read(table, context), context),
        delivery.read_binary,
    )
    return _clean_and_check(records, name, context, delivery)


def read_probes(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Reading:
    """Read the probes in a file. Those without names are numbered. The arguments are those of `read_clones`."""
    return _read_records(*start_reading(PROBES, stream, name, progress, limits, choices))


def read_positions(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Reading:
    """Read each clone's plate and well from a list or from grids. The arguments are those of `read_clones`."""
    return _read_records(*start_reading(POSITIONS, stream, name, progress, limits, choices))


def read_controls(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Reading:
    """Read the names of an array's controls, with their wells on the array if the file gives them.

    Either all have a well or none does. The arguments are those of `read_clones`.
    """
    reading = _read_records(*start_reading(CONTROLS, stream, name, progress, limits, choices))
    if any(record.well for record in reading.records):
        for record in reading.records:
            if not record.well:
                reading.report.problem(
                    f"{record.place} ({record.name})",
                    "this control has no well, but others do. Give every control a well, or none.",
                )
    if reading.report.problem_count:
        raise ReadError(reading.report)
    return reading


def check_clones(records: Iterable[Record], name: str, delivery: Delivery | None = None) -> Reading:
    """Clean and check clones that come from no file, as if they did. Messages call them `name`."""
    return _check_records(CLONES, records, name, delivery or Delivery())


def check_probes(records: Iterable[Record], name: str) -> Reading:
    """Clean and check probes that come from no file, as if they did. Messages call them `name`."""
    return _check_records(PROBES, records, name)


def _check_records(kind: RecordKind, records: Iterable[Record], name: str, delivery: Delivery | None = None) -> Reading:
    context = ReadContext(kind, Limits.from_environment(), Report(), Choices())
    try:
        return _clean_and_check(_resolve_dots(records, context), name, context, delivery)
    except UnreadableError as error:
        context.report.problem(error.place, error.cause, asks=error.asks)
        raise ReadError(context.report) from error


def _read_records(source: SourceFile, context: ReadContext) -> Reading:
    records = walk_files(
        source,
        context,
        lambda text: _resolve_dots(read_format(text, context), context),
        lambda table: _resolve_dots(lists.read(table, context), context),
    )
    return _clean_and_check(records, source.name, context)


def _resolve_dots(records: Iterable[Record], context: ReadContext) -> Iterator[Record]:
    return map(DotResolver(context).resolve, records)


def _clean_and_check(
    records: Iterable[Record], name: str, context: ReadContext, delivery: Delivery | None = None
) -> Reading:
    """Clean each record and check it against the others. Raises ReadError with all of the file's problems."""
    kind, report, collection = context.kind, context.report, _CheckedRecords(context)
    most, number = getattr(context.limits, kind.limit), 0
    for number, raw in enumerate(records, 1):
        # Repeats and bad records are no excess, but they too must end somewhere.
        if len(collection.records) > most or number > 2 * most:
            report.cut_short = True
            break
        try:
            if isinstance(raw, ReadRecord) and delivery:
                delivery.add(_clean_read(raw, number, context))
            else:
                (delivery or collection).add(_clean_record(raw, number, context))
        except ValueError as error:
            report.problem(_place_of(raw), str(error))
    for record in delivery.clones(report) if delivery else ():
        try:
            collection.add(record)
        except ValueError as error:
            report.problem(_place_of(record), str(error))
    if len(collection.records) > most or number > 2 * most:
        # It goes first, so that a long list of other problems cannot hide it.
        report.problem(name, context.limits.excess(kind.limit, kind.noun), first=True)
    assembled = delivery.result if delivery else None
    if not collection.records and not report.problem_count:
        if assembled:
            report.problem(name, "no clone could be made of these reads.")
            for warning in assembled.assembly.warnings:
                report.problem(name, warning)
        else:
            report.problem(name, f"there are no {kind.noun}s in this file.")
    if report.problem_count:
        raise ReadError(report)
    return Reading(list(collection.records.values()), report, assembled)


def _place_of(record: Record) -> str:
    return f"{record.place} ({excerpt(record.name).strip()})" if record.name.strip() else record.place


def _clean_read(raw: ReadRecord, number: int, context: ReadContext) -> Record:
    """Clean a record that has qualities. A read with no bases is a failed one, and no problem of the file's."""
    bases = raw.sequence.replace(".", "N").replace("-", "N") if raw.is_trace else raw.sequence
    clean = _clean_record(replace(raw, sequence=bases or "N"), number, context)
    if bases and len(clean.sequence) != len(bases):
        return clean  # It had an alignment's gaps, so the qualities no longer fit.
    return replace(raw, name=clean.name, sequence=clean.sequence if bases else "", description=clean.description)


def _clean_record(raw: Record, number: int, context: ReadContext) -> Record:
    """Return a record with each field cleaned, or raise ValueError. `number` names a probe that has no name."""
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


def _weak_sequence_warning(sequence: str, kind: RecordKind) -> str:
    """Return the end of a warning about a probe that binds nearly anything or a failed read, or else ""."""
    if kind.limit == "probes":
        rarity = math.prod(4 / len(BASES[code]) for code in sequence[:_BASES_JUDGED])
        return "is so short or degenerate that it will bind nearly every clone" if rarity < _LEAST_RARITY else ""
    # It would bind nothing, and so make a tempting non-binding control.
    known = len(sequence) - sequence.count("N") if "N" in sequence else len(sequence)
    return (
        f"has only {count(known, 'known base')}: it may be a failed read"
        if known < max(_FEWEST_KNOWN_BASES, len(sequence) / 2)
        else ""
    )


class _CheckedRecords:
    """The records of one file so far, each checked against those before it."""

    def __init__(self, context: ReadContext) -> None:
        self.records: dict[str | tuple[str, str, str], Record] = {}
        self._kind, self._report = context.kind, context.report
        self._by_sequence: dict[str, Record] = {}
        self._by_well: dict[tuple[str, str], Record] = {}
        self._plates: set[str] = set()
        self._spellings: dict[str, str] = {}

    def add(self, record: Record) -> None:
        """Keep a record, or raise ValueError if its name or its well is already taken."""
        # An array may hold one control in several wells.
        key = (record.name, record.plate, record.well) if self._kind is CONTROLS else record.name
        if earlier := self.records.get(key):
            if earlier.sequence != record.sequence:
                hint = " In FASTA, a name ends at its first space." * (earlier.description != record.description)
                raise ValueError(
                    f"this name is used for another sequence at {earlier.place}. Rename one of them.{hint}"
                )
            if (earlier.plate, earlier.well) != (record.plate, record.well):
                raise ValueError(f"this name has another position at {earlier.place}. Keep only the right one.")
            self._report.warn(f"{record.place}: {record.name} is listed twice, and is kept once.")
            return
        if self._kind.needs_wells and not (record.plate and record.well):
            raise ValueError("a position needs both a plate and a well.")
        if record.well:
            other = self._by_well.setdefault((record.plate, record.well), record)
            if other is not record:
                raise ValueError(
                    f"well {f'{record.plate} {record.well}'.strip()} already holds {other.name} ({other.place})."
                    + " If these are on different plates, add a column titled “plate”." * (not record.plate)
                )
        if record.sequence and bool(record.plate) != bool(record.well):
            self._report.cleaned("Left without a position, because only the plate or only the well is given")
        if record.plate and record.plate not in self._plates:
            self._check_plate(record)
        self.records[key] = record
        if record.sequence:
            self._check_sequence(record)

    def _check_plate(self, record: Record) -> None:
        """Warn if a new plate's name differs from an earlier one only in case or spaces."""
        self._plates.add(record.plate)
        if (
            other := self._spellings.setdefault(record.plate.casefold().replace(" ", ""), record.plate)
        ) != record.plate:
            self._report.warn(
                f"{record.place}: “{record.plate}” and “{other}” are read as two different plates. "
                "If they are one, spell them alike."
            )

    def _check_sequence(self, record: Record) -> None:
        """Warn of a weak sequence, and of one that an earlier record has too."""
        if weakness := _weak_sequence_warning(record.sequence, self._kind):
            self._report.warn(f"{record.place}: {record.name} {weakness}.")
        same = self._by_sequence.setdefault(record.sequence, record)
        if same is not record:
            self._report.warn(f"{record.place}: {record.name} has the same sequence as {same.name}.")
        elif self._kind.limit == "probes":
            other = self._by_sequence.get(reverse_complement(record.sequence), record)
            if other is not record:
                self._report.warn(
                    f"{record.place}: {record.name} is the reverse complement of {other.name}, so they bind the "
                    "same clones."
                )
