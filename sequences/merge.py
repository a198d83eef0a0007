"""Works out what a file would change in what is stored."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from sequences.alphabet import reverse_complement
from sequences.readers import Record, Report


@dataclass(frozen=True, slots=True)
class Stored:
    """A stored clone or probe. Its sequence is known by a digest, to keep a large library small."""

    id: int
    name: str
    digest: str
    description: str
    plate: str = ""
    well: str = ""
    complete: bool = False

    def as_record(self, place: str = "") -> Record:
        """With no sequence, which stands for the stored one."""
        return Record(place, self.name, "", self.description, self.plate, self.well, complete=self.complete)


@dataclass
class Merge:
    new: list[Record] = field(default_factory=list)
    # By id. An empty sequence stands for the stored one.
    updated: dict[int, Record] = field(default_factory=dict)
    conflicts: list[Record] = field(default_factory=list)
    # The ids of the stored members that the file names, and agrees with once it is imported.
    named: list[int] = field(default_factory=list)


def digest(sequence: str) -> str:
    return hashlib.sha256(sequence.encode()).hexdigest()


def merge_records(
    records: Iterable[Record], stored: Mapping[str, Stored], overwrite: bool, probes: bool, report: Report
) -> Merge:
    """A file fills in what a stored record lacks, and never undoes an edit unless told to."""
    merge, by_digest = Merge(), {old.digest: old.name for old in stored.values()}
    for record in records:
        if not (old := stored.get(record.name)):
            merge.new.append(record)
            if by_digest and (same := by_digest.get(digest(record.sequence))):
                report.warn(f"{record.place}: {record.name} has the same sequence as the stored {same}.")
            elif probes and (same := by_digest.get(digest(reverse_complement(record.sequence)))):
                report.warn(f"{record.place}: {record.name} is the reverse complement of the stored {same}.")
            continue
        kept = old.as_record(record.place)
        placed = bool(record.plate or record.well)
        if old.digest != digest(record.sequence):
            merge.conflicts.append(record)
            if overwrite:
                merge.named.append(old.id)
                where = record if placed else kept
                # That the old sequence was complete says nothing of the new one.
                merge.updated[old.id] = replace(
                    record, plate=where.plate, well=where.well, description=record.description or old.description
                )
            continue
        merge.named.append(old.id)
        filled = replace(
            kept,
            description=old.description or record.description,
            plate=old.plate or record.plate,
            well=old.well or record.well,
            complete=old.complete or record.complete,
        )
        if record.plate not in ("", filled.plate) or record.well not in ("", filled.well):
            report.warn(
                f"{record.place}: {old.name} stays in {old.plate} {old.well}. "
                "To move clones, import a table of positions."
            )
            filled = replace(filled, plate=old.plate, well=old.well)
        if filled != kept:
            merge.updated[old.id] = filled
    return merge


def merge_positions(records: Iterable[Record], stored: Mapping[str, Stored], report: Report) -> Merge:
    """Return what a file of freezer positions would change. A name that is not stored is a problem."""
    merge = Merge()
    for record in records:
        if not (old := stored.get(record.name)):
            report.problem(f"{record.place} ({record.name})", "this library has no clone of that name.")
            continue
        merge.named.append(old.id)
        if (old.plate, old.well) != (record.plate, record.well):
            merge.updated[old.id] = replace(old.as_record(record.place), plate=record.plate, well=record.well)
            if old.well:
                report.warn(
                    f"{record.place}: {old.name} moves from {old.plate} {old.well} to {record.plate} {record.well}."
                )
    return merge


def check_wells(merge: Merge, stored: Mapping[str, Stored], report: Report) -> None:
    taken = {(old.plate, old.well): old.name for old in stored.values() if old.id not in merge.updated}
    for record in [*merge.updated.values(), *merge.new]:
        if record.well and (other := taken.setdefault((record.plate, record.well), record.name)) != record.name:
            report.problem(
                f"{record.place} ({record.name})",
                f"well {f'{record.plate} {record.well}'.strip()} already holds {other}.",
            )
