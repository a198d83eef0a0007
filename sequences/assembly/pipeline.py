"""Assembles a delivery: drops copies, pairs the reads by name, merges them, and checks the result."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from labkit.wording import count, listing
from sequences.assembly import checks
from sequences.assembly.copies import find_originals
from sequences.assembly.drafts import Draft
from sequences.assembly.names import is_primer_only, split_batch
from sequences.assembly.outcomes import (
    finish_clone,
    keep_finished,
    primer_warnings,
    summarize,
    summarize_read,
    warnings_about,
)
from sequences.assembly.pairing import pair_by_name
from sequences.assembly.reads import AssemblyOptions, Read, StoredReads
from sequences.assembly.results import Assembly, CloneOutcome, ReadOutcome
from sequences.assembly.trimming import FEWEST_GOOD_BASES, TrimmedRead, trim
from sequences.assembly.vector import find_vector

# More reads than this under one name are not one clone's, and merging them would take long.
_MOST_READS = 24
_CONTIG_SUFFIX = re.compile(r"[-_. ]?(contig|consensus|assembl\w+|merged|spliced)[-_. ]?\d*$", re.IGNORECASE)


@dataclass(frozen=True)
class AssembledDelivery:
    """An assembly, with what its caller needs to store it."""

    assembly: Assembly
    # By clone, the reads in the order of its `reads`.
    reads: dict[str, list[Read]]
    # For each finished sequence's index in `assembly.clones`, its indexes in the input: it may be there twice.
    finished: dict[int, list[int]]


def assemble_reads(
    sequences: Sequence[Read],
    options: AssemblyOptions,
    stored: StoredReads | None = None,
    progress: Progress = silent,
) -> AssembledDelivery:
    """Make clones of the reads among `sequences`."""
    earlier = stored.by_clone if stored and not options.separate_reads else {}
    primers = options.primers or (stored.primers if stored else None)
    warnings: list[str] = []
    notices: list[str] = []
    originals = find_originals(sequences)
    indexes = sorted(set(originals))
    reads, clone_names = _name_reads(_drop_meaningless_qualities([sequences[at] for at in indexes]), options, earlier)
    trimmed = [trim(read) for read in reads]
    contigs = _facilitys_contigs(reads, clone_names, options)
    clone_names = ["" if read.name in contigs else name for read, name in zip(reads, clone_names, strict=True)]

    drafts = _draft_clones(trimmed, clone_names, progress)
    drafts = checks.separate_batches(drafts, set(options.pairing.values()), warnings)
    drafts = checks.add_stored_reads(drafts, earlier, sequences, warnings)
    finished = _set_aside_finished(drafts, options, warnings)
    of_reads = [draft for draft in drafts if draft.reads[-1].read.name not in finished]
    checks.flag_reads_that_should_meet(of_reads)
    clones = []
    for draft in drafts:
        if draft.reads[-1].read.name in finished:
            clones += [keep_finished(read, options.primers) for read in draft.reads]
        else:
            clones.append(finish_clone(draft, primers))

    forms: dict[str, list[int]] = defaultdict(list)
    name_at = {at: read.name for at, read in zip(indexes, reads, strict=True)}
    for at, original in enumerate(originals):
        forms[name_at[original]] += [at] * (not sequences[at].damage)
    if copies := sum(max(len(each) - 1, 0) for name, each in forms.items() if name not in finished):
        notices.append(f"Skipped {count(copies, 'second form')} of a read. The form with qualities is the one used.")
    if contigs:
        notices.append(f"Skipped the facility's own contigs, and used their reads: {listing(sorted(contigs))}.")
    warnings += [f"{read.place} was skipped. {read.damage}" for read in sequences if read.damage]
    warnings += [*warnings_about(clones), *_missing_qualities(of_reads)]
    vector = None if primers else find_vector(of_reads)
    if primers and (options.primers or of_reads):
        warnings += primer_warnings([clone for clone in clones if clone.sequence], primers)
    if vector:
        # It comes first, because it alone should be dealt with before the clones are stored.
        warnings.insert(0, vector.warning)
    likely_primers = list(vector.likely_primers) if vector else []
    left_out = [
        summarize_read(read, ReadOutcome.LEFT_OUT) for read, name in zip(trimmed, clone_names, strict=True) if not name
    ]
    return AssembledDelivery(
        Assembly(
            clones, left_out, str(primers or ""), bool(vector), likely_primers, summarize(clones), warnings, notices
        ),
        {draft.name: [read.read for read in draft.reads] for draft in of_reads},
        {at: forms[clone.name] for at, clone in enumerate(clones) if clone.outcome == CloneOutcome.FINISHED},
    )


def _drop_meaningless_qualities(reads: list[Read]) -> list[Read]:
    """Remove the qualities if they are all 0, as old sequencers wrote them, or if no read is of Sanger length."""
    scored = [read for read in reads if read.qualities]
    all_zero = not any(any(read.qualities or b"") for read in scored)
    all_short = all(len(read.bases) < FEWEST_GOOD_BASES and not read.is_trace for read in scored)
    return [replace(read, qualities=None) for read in reads] if all_zero or all_short else reads


def _name_reads(
    reads: list[Read], options: AssemblyOptions, stored: Mapping[str, Sequence[Read]]
) -> tuple[list[Read], list[str]]:
    """Return the reads, each with its direction and a name of its own, and the name of each one's clone."""
    if all(is_primer_only(read.name) for read in reads):
        # Each clone has a folder or a file of its own, as in c7/27F.ab1.
        reads = [replace(read, name=f"{read.batch.rpartition('/')[2]}_{read.name}".lstrip("_")) for read in reads]
    parsed = pair_by_name(reads, stored.keys())
    used = Counter(read.name for read in reads)
    dated = Counter((each.clone, each.date) for each in parsed)
    # A date tells batches apart only where each has its own pair. Otherwise it is the day of a repeat.
    repeated_alone = {clone for (clone, _), number in dated.items() if number == 1}
    named, clone_names, taken, in_batch = [], [], Counter[str](), Counter[tuple[str, str]]()
    for read, each in zip(reads, parsed, strict=True):
        batch, batch_direction = split_batch(read.batch)
        name = read.name if used[read.name] == 1 else f"{read.batch.rpartition('/')[2]}/{read.name}".lstrip("/")
        taken[name] += 1
        name = name.replace(" ", "_") if options.separate_reads and used[read.name] > 1 else name
        name += f"_{taken[name]}" if taken[name] > 1 else ""
        # A file that has a name twice may be two batches that were joined.
        in_batch[read.batch, read.name] += 1
        batch += f"/part{repeat}" if (repeat := in_batch[read.batch, read.name]) > 1 else ""
        direction = each.direction or (batch_direction if used[read.name] > 1 else "")
        direction = "" if options.separate_reads else direction
        if each.date and each.clone not in repeated_alone:
            batch = f"{batch}/{each.date}"
        named.append(replace(read, name=name, batch=batch, direction=direction, primer=each.primer))
        clone_names.append(options.pairing.get(name, name if options.separate_reads else each.clone))
    if unknown := options.pairing.keys() - {read.name for read in named}:
        raise RequestError("pairing", f"The pairing names reads that are not in this delivery: {listing(unknown)}.")
    return named, clone_names


def _facilitys_contigs(reads: list[Read], clone_names: list[str], options: AssemblyOptions) -> set[str]:
    """Return the names of the finished sequences, such as c7 or c7_contig, whose clones have reads with qualities."""
    with_qualities = {name for read, name in zip(reads, clone_names, strict=True) if read.qualities and read.direction}
    return {
        read.name
        for read in reads
        if not (read.qualities or read.direction or read.name in options.pairing)
        and _CONTIG_SUFFIX.sub("", read.name) in with_qualities
    }


def _draft_clones(reads: list[TrimmedRead], clone_names: list[str], progress: Progress) -> list[Draft]:
    """Group the reads by their clones' names, and assemble each group."""
    groups: dict[str, list[TrimmedRead]] = defaultdict(list)
    sizes = Counter(clone_names)
    for read, name in zip(reads, clone_names, strict=True):
        if name:
            groups[name if sizes[name] <= _MOST_READS else read.read.name].append(read)
    drafts = []
    for done, (name, group) in enumerate(groups.items()):
        progress("Assembling clones", done / len(groups))
        drafts.append(Draft.of(name, sorted(group, key=lambda read: read.read.direction)))
    return drafts


def _set_aside_finished(drafts: list[Draft], options: AssemblyOptions, warnings: list[str]) -> set[str]:
    """Return the names of the sequences that stay as they are, and warn of those that are named like reads."""
    finished = [
        draft
        for draft in checks.find_finished(drafts)
        if not any(read.read.name in options.pairing for read in draft.reads)
    ]
    if pairs := [draft for draft in finished if len({read.read.direction for read in draft.reads} - {""}) == 2]:
        names = listing(" and ".join(read.read.name for read in draft.reads) for draft in pairs)
        warnings.append(
            f"These are named like the forward and reverse reads of one clone: {names}. They do not overlap as such "
            "reads do, so they were not merged, and each is a clone of its own. If they are reads, this may be a "
            "mix-up; the facility's traces would show it."
        )
    return {read.read.name for draft in finished for read in draft.reads}


def _missing_qualities(drafts: list[Draft]) -> Iterator[str]:
    if names := [read.read.name for draft in drafts for read in draft.good_reads if read.read.qualities is None]:
        yield (
            f"There are no usable qualities for {listing(names, 4)}. Such forward and reverse reads are still merged, "
            "but their poor ends cannot be trimmed, and a wrong base there can hide a probe's site. If the facility "
            "sent traces (.ab1) with qualities, use those."
        )
