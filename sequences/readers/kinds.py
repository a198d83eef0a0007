"""Reads a whole file as clones, probes or positions, and checks the records against each other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from labkit.progress import Progress, silent
from labkit.text import LONGEST_NOTE, clean_text
from labkit.wording import count
from sequences.alphabet import BASES, reverse_complement
from sequences.readers import titles
from sequences.readers.cleaning import clean_clone, clean_well
from sequences.readers.containers import Unpacker, stem
from sequences.readers.formats import read_format
from sequences.readers.limits import Limits, variable
from sequences.readers.oligos import clean_probe
from sequences.readers.records import Record
from sequences.readers.report import OverLimitError, ReadError, Report, UnreadableError
from sequences.readers.source import Context, Kind, Source

CLONES = Kind("clone", titles.CLONES, clean_clone, "clones")
PROBES = Kind("probe", titles.PROBES, clean_probe, "probes", needs_names=False)
POSITIONS = Kind("position", titles.POSITIONS, None, "clones")


@dataclass(frozen=True)
class Reading:
    records: list[Record]
    report: Report


def read_clones(stream: IO[bytes], name: str, progress: Progress = silent, limits: Limits | None = None) -> Reading:
    """Read a seekable stream. `name` is for messages: the format is told by the content."""
    return _read(CLONES, stream, name, progress, limits)


def read_probes(stream: IO[bytes], name: str, progress: Progress = silent, limits: Limits | None = None) -> Reading:
    return _read(PROBES, stream, name, progress, limits)


def read_positions(stream: IO[bytes], name: str, progress: Progress = silent, limits: Limits | None = None) -> Reading:
    return _read(POSITIONS, stream, name, progress, limits)


def _read(kind: Kind, stream: IO[bytes], name: str, progress: Progress, limits: Limits | None) -> Reading:
    context = Context(kind, limits or Limits.from_environment(), Report())
    report, most = context.report, getattr(context.limits, kind.limit)
    source = Source(name, stem(name), stream, False, lambda done: progress(f"Reading {kind.noun}s", done))
    collection = _Collection(context)
    try:
        for number, raw in enumerate(_raw_records(source, context), 1):
            # Repeats and bad records are no excess, but they too must end somewhere.
            if len(collection.records) > most or number > 2 * most:
                collection.overfull = True
                break
            try:
                collection.add(_clean(raw, number, context))
            except ValueError as error:
                report.problem(f"{raw.place} ({raw.name[:80].strip()})" if raw.name.strip() else raw.place, str(error))
    except UnreadableError as error:
        report.problem(error.place, error.cause)
    if collection.overfull or len(collection.records) > most:
        # It goes first, so that a long list of other problems cannot hide it.
        report.problem(
            name, f"there are more than {most:,} {kind.noun}s, which is the limit ({variable(kind.limit)}).", first=True
        )
    if not collection.records and not report.problem_count:
        report.problem(name, f"there are no {kind.noun}s in this file.")
    if report.problem_count:
        raise ReadError(report)
    return Reading(list(collection.records.values()), report)


def _raw_records(source: Source, context: Context) -> Iterator[Record]:
    for file in Unpacker(context).files(source):
        try:
            yield from read_format(file, context)
        except OverLimitError:
            raise
        except UnreadableError as error:
            context.report.problem(error.place, error.cause)


def _clean(raw: Record, number: int, context: Context) -> Record:
    kind = context.kind
    name = clean_text(raw.name, "name")
    if not name:
        if kind.needs_names:
            raise ValueError("this record has no name.")
        name = f"{kind.noun}{number}"
        context.report.cleaned(f"Named by number, such as {kind.noun}1")
    sequence = kind.clean_sequence(raw.sequence, context.limits, context.report.cleaned) if kind.clean_sequence else ""
    description = clean_text(raw.description, "description", LONGEST_NOTE)
    if kind is PROBES or not (raw.plate or raw.well or raw.unavailable_reason):
        return Record(raw.place, name, sequence, description)
    reason = clean_text(raw.unavailable_reason, "reason", LONGEST_NOTE)
    return Record(raw.place, name, sequence, description, clean_text(raw.plate, "plate"), clean_well(raw.well), reason)


def _weakness(sequence: str, kind: Kind) -> str:
    if kind is PROBES:
        rarity = math.prod(4 / len(BASES[code]) for code in sequence[:100])
        return "is so short or degenerate that it will bind nearly every clone" if rarity < 4**4 else ""
    # It would bind nothing, and so make a tempting non-binding control.
    known = len(sequence) - sequence.count("N") if "N" in sequence else len(sequence)
    return (
        f"has only {count(known, 'known base')}: it may be a failed read" if known < max(20, len(sequence) / 2) else ""
    )


class _Collection:
    def __init__(self, context: Context) -> None:
        self.records: dict[str, Record] = {}
        self.overfull = False
        self._kind, self._report = context.kind, context.report
        self._by_sequence: dict[str, Record] = {}
        self._by_well: dict[tuple[str, str], Record] = {}
        self._plates: set[str] = set()
        self._spellings: dict[str, str] = {}

    def add(self, record: Record) -> None:
        if earlier := self.records.get(record.name):
            if earlier.sequence != record.sequence:
                hint = " In FASTA, a name ends at its first space." * (earlier.description != record.description)
                raise ValueError(f"this name is used for another sequence at {earlier.place}.{hint}")
            if (earlier.plate, earlier.well) != (record.plate, record.well):
                raise ValueError(f"this name has another position at {earlier.place}.")
            self._report.warn(f"{record.place}: {record.name} is there twice, and is kept once.")
            return
        if self._kind is POSITIONS and not (record.plate and record.well):
            raise ValueError("a position needs both a plate and a well.")
        if record.well:
            other = self._by_well.setdefault((record.plate, record.well), record)
            if other is not record:
                raise ValueError(
                    f"well {f'{record.plate} {record.well}'.strip()} already holds {other.name} ({other.place})."
                    + " If these are on different plates, add a column titled “plate”." * (not record.plate)
                )
        if bool(record.plate) != bool(record.well):
            self._report.cleaned("Has only one of plate and well, as under a merged cell, so it has no position")
        if record.plate and record.plate not in self._plates:
            self._check_plate(record)
        self.records[record.name] = record
        if record.sequence:
            self._check_sequence(record)

    def _check_plate(self, record: Record) -> None:
        self._plates.add(record.plate)
        if (
            other := self._spellings.setdefault(record.plate.casefold().replace(" ", ""), record.plate)
        ) != record.plate:
            self._report.warn(f"{record.place}: “{record.plate}” and “{other}” are taken for two different plates.")

    def _check_sequence(self, record: Record) -> None:
        if weakness := _weakness(record.sequence, self._kind):
            self._report.warn(f"{record.place}: {record.name} {weakness}.")
        same = self._by_sequence.setdefault(record.sequence, record)
        if same is not record:
            self._report.warn(f"{record.place}: {record.name} has the same sequence as {same.name}.")
        elif self._kind is PROBES:
            other = self._by_sequence.get(reverse_complement(record.sequence), record)
            if other is not record:
                self._report.warn(
                    f"{record.place}: {record.name} is the reverse complement of {other.name}, so they bind the "
                    "same clones."
                )
