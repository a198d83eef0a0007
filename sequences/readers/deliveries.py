"""Gathers the reads among a file's clones, has them assembled, and gives back the clones that they make."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count, listing
from sequences.assembly.names import has_both_directions, without_extension
from sequences.assembly.pipeline import AssembledDelivery, assemble_reads
from sequences.assembly.reads import AssemblyOptions, Read, StoredReads
from sequences.assembly.results import CloneOutcome
from sequences.assembly.trimming import FEWEST_GOOD_BASES
from sequences.readers.formats import traces
from sequences.readers.formats.traces import ReadRecord
from sequences.readers.report import Report
from sequences.readers.text import TextFile
from sequences.readers.types import Record, SourceFile


@dataclass(frozen=True, slots=True)
class SingleRead(Record):
    """A clone that was assembled from reads of one end only."""


def count_single_reads(records: Iterable[Record]) -> int:
    return sum(isinstance(record, SingleRead) for record in records)


@dataclass
class _File:
    name: str
    stem: str
    records: list[Record] = field(default_factory=list)


class Delivery:
    """The records of one upload, kept until all are read, since a clone's reads may lie anywhere in it."""

    def __init__(
        self,
        options: AssemblyOptions | None = None,
        stored: StoredReads | None = None,
        progress: Progress = silent,
        *,
        always_assemble: bool = False,
    ) -> None:
        """With `always_assemble`, there is a `result` even if every record is a finished sequence."""
        self.result: AssembledDelivery | None = None
        self._options, self._stored, self._progress = options or AssemblyOptions(), stored, progress
        self._always_assemble = always_assemble
        self._files = [_File("", "")]
        # From QUAL files: for each read's name, the file and the scores.
        self._qualities: dict[str, list[tuple[str, bytes]]] = defaultdict(list)

    def read_binary(self, file: SourceFile) -> Iterator[Record] | None:
        """Note that a new file starts, and read it if it is a trace."""
        self._files.append(_File(file.name, file.stem))
        return iter([traces.read_ab1(file)]) if traces.is_ab1(file) else None

    def read_text(self, text: TextFile) -> Iterator[Record] | None:
        """Read a PHD or a QUAL file. Return None for any other."""
        if traces.is_phd(text):
            return traces.read_phd(text)
        if not traces.is_qual(text):
            return None
        for name, scores in traces.read_qual(text):
            self._qualities[name].append((text.source.name, scores))
        return iter(())

    def add(self, record: Record) -> None:
        """Take a cleaned record of the file that is being read."""
        self._files[-1].records.append(record)

    def clones(self, report: Report) -> list[Record]:
        """Return the finished sequences as they are, and the clones that the reads make."""
        records = [record for file in self._files for record in file.records]
        has_traces = any(isinstance(record, ReadRecord) and record.is_trace and record.sequence for record in records)
        if has_traces:
            # A facility adds reports and text copies, and none of them should stop the traces from being read.
            report.skip_unreadable_files()
            records = self._without_short_extras(report)
        if report.problem_count or not self._may_hold_reads(records):
            return records
        try:
            result = assemble_reads(list(self._reads(report)), self._options, self._stored, self._progress)
        except RequestError as error:
            report.problem(error.field.capitalize(), str(error))
            return []
        assembly = result.assembly
        for warning in assembly.warnings:
            report.warn(warning)
        for notice in assembly.notices:
            report.notice(notice)
        has_reads = any(clone.outcome != CloneOutcome.FINISHED for clone in assembly.clones)
        if has_reads:
            report.notice(assembly.summary)
        if has_reads or assembly.warnings or self._options.as_json() or self._always_assemble:
            self.result = result
        return list(_clone_records(result, records))

    def _may_hold_reads(self, records: list[Record]) -> bool:
        """A large library of finished sequences must not wait for assembly."""
        if not records:
            return False
        if self._qualities or self._always_assemble or self._options.primers or self._options.pairing:
            return True
        if self._stored and self._stored.by_clone:
            return True
        return any(isinstance(record, ReadRecord) for record in records) or has_both_directions(
            [record.name for record in records]
        )

    def _without_short_extras(self, report: Report) -> list[Record]:
        """Drop the sequences beside the traces that are too short to be clones, such as an order form's primers."""
        traced = {file.stem for file in self._files if any(isinstance(each, ReadRecord) for each in file.records)}
        skipped = []
        for file in self._files:
            short = {
                id(record): record.name
                for record in file.records
                if len(record.sequence) < FEWEST_GOOD_BASES and not isinstance(record, ReadRecord)
            }
            file.records = [record for record in file.records if id(record) not in short]
            skipped += [name for name in short.values() if not {without_extension(name), file.stem} & traced]
        if skipped:
            report.warn(f"Skipped {count(len(skipped), 'short sequence')} beside the traces: {listing(skipped)}.")
        return [record for file in self._files for record in file.records]

    def _reads(self, report: Report) -> Iterator[Read]:
        for file in self._files:
            alone = len(file.records) == 1
            # A file of many reads is a batch, and so is a folder of single ones.
            path = re.sub(r"\.(zip|tar|tgz|gz|bz2|xz|fast[aq]|fas?|fq|fna|seq|txt)(?=$|[:.])", "", file.name)
            path = path.replace(": ", "/").replace("\\", "/")
            batch, stem = (path.rpartition("/")[0], without_extension(file.stem)) if alone else (path, "")
            for record in file.records:
                read = Read(without_extension(record.name), record.sequence, None, record.place, batch, stem)
                if isinstance(record, ReadRecord):
                    scores, peaks = record.qualities, record.peaks
                    yield replace(read, qualities=scores, is_trace=record.is_trace, peaks=peaks, damage=record.damage)
                else:
                    yield replace(read, qualities=self._qualities_of(record, file, report))

    def _qualities_of(self, record: Record, file: _File, report: Report) -> bytes | None:
        """Return the scores that a QUAL file has for this record. Of several, take those that lie beside it."""
        offered = self._qualities.get(record.name, [])
        fitting = [(name, scores) for name, scores in offered if len(scores) == len(record.sequence)]
        if offered and not fitting:
            report.warn(
                f"{offered[0][0]} has {count(len(offered[0][1]), 'score')} for {record.name}, which has "
                f"{count(len(record.sequence), 'base')}, so they are not used."
            )
        beside = [scores for name, scores in fitting if name.startswith(file.name.rpartition(".")[0])]
        return next(iter(beside or [scores for _, scores in fitting]), None)


def _clone_records(result: AssembledDelivery, records: list[Record]) -> Iterator[Record]:
    by_name = {without_extension(record.name): record for record in records}
    for index, clone in enumerate(result.assembly.clones):
        if clone.outcome == CloneOutcome.FINISHED:
            for record in (records[at] for at in result.finished[index]):
                whole = record.complete or clone.complete
                yield replace(record, sequence=clone.sequence, complete=whole)
        elif clone.sequence:
            # Any well that a read has is the facility's, so the clone gets no position.
            description = by_name[clone.name].description if clone.name in by_name else ""
            place = next(read.file for read in clone.reads if not read.stored)
            kind = SingleRead if clone.outcome == CloneOutcome.PARTIAL else Record
            yield kind(place, clone.name, clone.sequence, description, complete=clone.complete)
