"""Checks the records of one file against each other."""

import math

from labkit.wording import count
from sequences.alphabet import BASES, reverse_complement
from sequences.readers.records import Record
from sequences.readers.source import Context, Kind


def _weakness(sequence: str, kind: Kind) -> str:
    if kind.limit == "probes":
        rarity = math.prod(4 / len(BASES[code]) for code in sequence[:100])
        return "is so short or degenerate that it will bind nearly every clone" if rarity < 4**4 else ""
    # It would bind nothing, and so make a tempting non-binding control.
    known = len(sequence) - sequence.count("N") if "N" in sequence else len(sequence)
    return (
        f"has only {count(known, 'known base')}: it may be a failed read" if known < max(20, len(sequence) / 2) else ""
    )


class Collection:
    def __init__(self, context: Context) -> None:
        self.records: dict[str, Record] = {}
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
            self._report.cleaned("Has only one of plate and well, so it has no position")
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
        elif self._kind.limit == "probes":
            other = self._by_sequence.get(reverse_complement(record.sequence), record)
            if other is not record:
                self._report.warn(
                    f"{record.place}: {record.name} is the reverse complement of {other.name}, so they bind the "
                    "same clones."
                )
