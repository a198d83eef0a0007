"""What a worker does for an import. A dry run takes the same path, and stops short of storing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from django.db import transaction

from labkit.disk import require_room
from labkit.models import Change
from labkit.progress import Progress
from labkit.wording import count, listing
from sequences.actions import storage
from sequences.merge import Merge, check_wells, merge_positions, merge_records
from sequences.models import Claim, Collection, Import
from sequences.readers import (
    Choices,
    Limits,
    ReadError,
    Reading,
    Record,
    Report,
    read_clones,
    read_positions,
    read_probes,
)
from sequences.readers.deliveries import Delivery
from sequences.readers.report import MOST_LISTED
from sequences.readers.types import limit_variable
from sequences.tasks.assemblies import record_assemblies, start_delivery
from sequences.tasks.reports import describe


def perform_import(job: Import, progress: Progress) -> None:
    """Read the job's file, compare it with what is stored, and store the difference unless this is a dry run."""
    delivery = start_delivery(job, progress)
    records, report = _read(job, delivery, progress)
    with transaction.atomic():
        merge = _merge(job, records, report, progress)
        described = describe(job, records, merge, report, delivery.result)
        stores = not (report.problem_count or job.dry_run)
        if job.target and stores:
            _store(job, job.target, merge, progress)
        if delivery.result:
            record_assemblies(job, delivery.result, job.library if stores else None)
        if report.problem_count:
            job.finish(Import.Status.FAILED, error=report.refusal(), report=described)
        else:
            job.finish(report=described)


def _read(job: Import, delivery: Delivery, progress: Progress) -> tuple[list[Record], Report]:
    """Return the file's records and the reader's report. A refused file has no records."""
    assert job.upload, "An upload is kept for as long as its import is active."
    readers: dict[str, Callable[..., Reading]] = {
        Import.Kind.CLONES: partial(read_clones, delivery=delivery),
        Import.Kind.PROBES: read_probes,
        Import.Kind.POSITIONS: read_positions,
    }
    try:
        with job.upload.open() as stream:
            reading = readers[job.kind](stream, job.file_name, progress, choices=Choices.from_json(job.choices))
    except ReadError as error:
        return [], error.report
    return reading.records, reading.report


def _store(job: Import, into: Collection, merge: Merge, progress: Progress) -> None:
    """Store the merge in the collection, with its entry in the history."""
    claim = Claim(job=job, members=merge.named)
    if merge.new or merge.updated:
        # The table, its indexes and the write-ahead log.
        require_room(3 * sum(len(record.sequence) + 100 for record in [*merge.new, *merge.updated.values()]))
        event = Change.of(into, job.created_by, _summary(job, merge), {"import": [None, job.pk]})
        event.save()
        storage.update(into, merge.updated, event, f"Changed by the import of {job.file_name}.")
        storage.add(into, merge.new, event, progress)
        claim.event = event
        claim.members = [*merge.named, *into.members.filter(source=event).order_by().values_list("id", flat=True)]
    claim.save()


def _merge(job: Import, records: list[Record], report: Report, progress: Progress) -> Merge:
    """Return what these records would add to the import's collection, and change in it."""
    if not job.target and job.target_model.objects.filter(name=job.name, archived=False):
        report.warn(
            f"There is already a “{job.name}”, and this makes another. To add to that one, use Add a file on its page."
        )
    if not job.target or not records:
        return Merge(new=records)
    progress("Comparing with what is stored", 0)
    # Nothing else can write to a new one, and cancelling would have to wait for the lock.
    if not job.dry_run and job.target.status != job.target.Status.IMPORTING:
        job.target.lock_to_edit()
    stored = storage.load(job.target)
    if job.kind == Import.Kind.POSITIONS:
        merge = merge_positions(records, stored, report)
    else:
        if job.library and job.library.complete:
            # Its export says so of each clone, and must change nothing when it comes back.
            records = [replace(record, complete=False) if record.name in stored else record for record in records]
        merge = merge_records(
            records, stored, job.on_conflict == Import.OnConflict.REPLACE, job.kind == Import.Kind.PROBES, report
        )
        if len(stored) + len(merge.new) > (most := getattr(Limits.from_environment(), job.kind)):
            report.problem(
                job.file_name,
                f"with these, “{job.target}” would have more than {most:,} {job.kind}, which is the limit "
                f"({limit_variable(job.kind)}).",
            )
    check_wells(merge, stored, report)
    if job.on_conflict == Import.OnConflict.REFUSE and not job.dry_run:
        for record in merge.conflicts:
            cause = (
                "this name is already stored with another sequence. Settle the conflict: "
                "keep the stored one, or replace it."
            )
            report.problem(f"{record.place} ({record.name})", cause)
    return merge


def _summary(job: Import, merge: Merge) -> str:
    done = [
        f"{verb} {count(len(records), job.target_model.NOUN)}"
        for verb, records in (("added", merge.new), ("updated", merge.updated))
        if records
    ]
    replaced = [record.name for record in merge.updated.values() if record.sequence]
    return f"Imported {job.file_name}: {' and '.join(done)}." + (
        f" New sequences for {listing(replaced, MOST_LISTED)}." if replaced else ""
    )
