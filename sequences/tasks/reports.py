"""An import's report. It is stored, so keys may be added but never changed."""

import statistics
from collections import Counter
from dataclasses import asdict, replace
from typing import Any

from labkit.wording import count
from sequences.assembly.pipeline import AssembledDelivery
from sequences.assembly.results import Assembly
from sequences.inserts import LibraryLengths
from sequences.lengths import Lengths, describe_lengths
from sequences.merge import Merge
from sequences.models import Import
from sequences.readers import Record, Report
from sequences.readers.deliveries import count_single_reads
from sequences.readers.report import MOST_LISTED
from sequences.signals import sequences_conflict


def describe(
    job: Import, records: list[Record], merge: Merge, report: Report, assembled: AssembledDelivery | None
) -> dict[str, Any]:
    """Return an import's report, as it is stored and shown."""
    lengths = [len(record.sequence) for record in records if record.sequence]
    touched = {record.name for record in [*merge.new, *merge.updated.values(), *merge.conflicts]}
    return {
        "records": len(records),
        "new": len(merge.new),
        "updated": len(merge.updated),
        "unchanged": len(records) - len(touched),
        "with_position": sum(bool(record.plate and record.well) for record in records),
        "bases": sum(lengths),
        "shortest": min(lengths, default=0),
        "median": statistics.median_low(lengths or [0]),
        "longest": max(lengths, default=0),
        "lengths": asdict(_lengths(job, records)) if job.kind == Import.Kind.CLONES and records else None,
        "first_records": [
            {
                "name": r.name,
                "description": r.description,
                "length": len(r.sequence),
                "start": r.sequence[:40],
                "plate": r.plate,
                "well": r.well,
            }
            for r in records[:10]
        ],
        "conflicts": [f"{record.place}: {record.name}" for record in merge.conflicts[:MOST_LISTED]],
        "conflict_count": len(merge.conflicts),
        "notices": [line for line in report.notices if not (assembled and line == assembled.assembly.summary)],
        "warnings": [*_conflict_warnings(job, merge), *report.warnings],
        "problems": report.problems,
        "problem_count": report.problem_count,
        "asks": report.asks,
        "tables": report.tables,
        "assembly": _describe_assembly(assembled.assembly, merge) if assembled else None,
    }


def _describe_assembly(assembly: Assembly, merge: Merge) -> dict[str, Any]:
    """Sum up the Sanger reads. Each clone has its own record, a `CloneAssembly`."""
    conflicts = {record.name for record in merge.conflicts}
    with_stored_reads = {clone.name for clone in assembly.clones if any(read.stored for read in clone.reads)}
    return {
        "summary": assembly.summary,
        "outcomes": Counter(clone.outcome.value for clone in assembly.clones),
        "sequence_again": sum(bool(clone.sequence_again) for clone in assembly.clones),
        "completed": sorted(conflicts & with_stored_reads),
        "left_out": [read.name for read in assembly.left_out],
        "primers": assembly.primers,
        "has_vector": assembly.has_vector,
        "likely_primers": assembly.likely_primers,
    }


def _conflict_warnings(job: Import, merge: Merge) -> list[str]:
    """Ask the other apps what depends on the clones whose sequences this import may replace."""
    if not (job.library and merge.conflicts) or job.on_conflict == Import.OnConflict.KEEP:
        return []
    names = [record.name for record in merge.conflicts]
    answers = sequences_conflict.send(Import, library=job.library, names=names)
    return [text for _, texts in answers for text in texts or ()]


def _lengths(job: Import, records: list[Record]) -> Lengths:
    """The file's clones, judged as they will be among the library's: a file of single reads alone would look whole."""
    rows = {record.name: (len(record.sequence), record.complete) for record in records}
    others = []
    for name, length, complete in job.library.clones.values_list("name", "length", "complete") if job.library else ():
        if name not in rows:
            others.append((length, complete))
        elif rows[name][0] == length:
            rows[name] = length, complete or rows[name][1]
    lengths, whole = zip(*others, *rows.values(), strict=True)
    stated = job.library or job
    stored_single = job.library.single_reads() - rows.keys() if job.library else ()
    single_reads = len(stored_single) + count_single_reads(records)
    inserts = LibraryLengths(lengths, stated.insert_length, stated.complete, whole, single_reads).judge()
    found = describe_lengths(lengths, inserts, start=len(others))
    if not others:
        return found
    summary = f"Partial in this file: {found.partial:,} of {count(found.clones, 'clone')}."
    return replace(found, summary=f"{summary} In the library with this file: {found.summary}")
