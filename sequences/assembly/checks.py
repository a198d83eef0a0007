"""Checks the pairing that the names suggest against the sequences, using what the whole delivery shows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from labkit.wording import listing
from sequences.assembly.drafts import Draft
from sequences.assembly.overlaps import are_related
from sequences.assembly.reads import Read
from sequences.assembly.trimming import POOR_QUALITY, TrimmedRead, trim

# Two batches are of different clones if the reads disagree under this share of the names that both use.
_CLASHING_SHARE = 1 / 3
# Reads should meet if together they are this much longer than nearly all the clones whose reads did.
_LENGTH_MARGIN = 1.1
# No Sanger read has this many good bases, and no two agree from end to end over this many.
_LONGEST_GOOD_READ, _LONGEST_OVERLAP = 1300, 1150
# Two sequences on one strand pass for a forward read and a turned reverse one if each adds this much to the other.
_LEAST_EXTENSION = 200


def separate_batches(drafts: list[Draft], settled: Collection[str], warnings: list[str]) -> list[Draft]:
    """Split the clones that are namesakes from different batches, and warn of those that are taken for repeats.

    The `settled` clones are those whose reads the user has paired.
    """
    reused: dict[frozenset[str], list[Draft]] = defaultdict(list)
    for draft in drafts:
        if draft.name not in settled and len(batches := _by_batch(draft)) > 1 and _repeats_a_direction(batches):
            reused[frozenset(batches)].append(draft)
    different = []
    for names, sharing in reused.items():
        where, clones = " and ".join(sorted(_short_names(names).values())), listing(draft.name for draft in sharing)
        if sum(bool(draft.mix_up) for draft in sharing) >= _CLASHING_SHARE * len(sharing):
            different.append(names)
            warnings.append(
                f"The batches {where} use the same names for different clones: {clones}. They were not merged, and "
                "each clone's name now starts with its batch."
            )
        else:
            warnings.append(
                f"The batches {where} use the same names: {clones}. Where their reads agree, they were merged as "
                "repeats of one clone. If they are different clones, correct the pairing."
            )
    separated = []
    for draft in drafts:
        batches = _by_batch(draft)
        if draft.name not in settled and any(len(names & batches.keys()) > 1 for names in different):
            short = _short_names(frozenset(batches))
            separated += [Draft.of(f"{short[batch]}/{draft.name}", reads) for batch, reads in batches.items()]
        else:
            separated.append(draft)
    return separated


def _by_batch(draft: Draft) -> dict[str, list[TrimmedRead]]:
    batches = defaultdict(list)
    for read in draft.reads:
        batches[read.read.batch].append(read)
    return batches


def _repeats_a_direction(batches: Mapping[str, list[TrimmedRead]]) -> bool:
    """Forward reads in one folder and reverse reads in another are not two batches."""
    used = Counter(each for reads in batches.values() for each in {read.read.direction for read in reads})
    return max(used.values()) > 1


def _short_names(batches: frozenset[str]) -> dict[str, str]:
    """Name each batch by the parts of its path that the others do not share."""
    parts = {batch: batch.split("/") for batch in batches}
    start = _common_length(list(parts.values()))
    end = _common_length([each[start:][::-1] for each in parts.values()])
    return {
        batch: "/".join(each[start : len(each) - end]).replace(" ", "_").strip("/_-.") or "main"
        for batch, each in parts.items()
    }


def _common_length(paths: list[list[str]]) -> int:
    return len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*paths, strict=False))))


def add_stored_reads(
    drafts: list[Draft], stored: Mapping[str, Sequence[Read]], delivered: Sequence[Read], warnings: list[str]
) -> list[Draft]:
    """Complete each clone with the reads that the library has for it, unless the two disagree."""
    again = {read.bases for read in delivered}
    combined = {}
    for draft in drafts:
        if not any(read.read.direction or _is_surely_a_read(read.read) for read in draft.reads):
            continue  # It is a finished sequence, which replaces the stored one or is the same.
        earlier = [trim(replace(read, stored=True)) for read in stored.get(draft.name, ()) if read.bases not in again]
        if not draft.mix_up and (earlier := [read for read in earlier if not read.failure]):
            combined[draft.name] = Draft.of(draft.name, [*earlier, *draft.reads])
    clashing = [name for name, draft in combined.items() if draft.mix_up]
    other_batch = len(clashing) > 1 and len(clashing) >= _CLASHING_SHARE * len(combined)
    if other_batch:
        warnings.append(
            f"This delivery seems to use the library's names for other clones: its reads disagree with the stored "
            f"ones for {listing(clashing)}. No read was merged with a stored one. To add these as new clones, give "
            "them other names in the pairing."
        )
    elif clashing:
        warnings.append(
            f"The new reads of {listing(clashing)} disagree with the stored ones, so they were not merged. "
            "This is a mix-up, or another clone with the same name."
        )
    completed = []
    for draft in drafts:
        if (both := combined.get(draft.name)) and (both.mix_up or (other_batch and draft.good_reads)):
            draft.notes.append(f"It was not merged with the stored clone of this name. {both.mix_up}".strip())
        elif both:
            both.notes.append("It also uses the stored reads of this clone, from an earlier delivery.")
            draft = both
        completed.append(draft)
    return completed


def insert_length(drafts: Sequence[Draft]) -> int:
    """Return the length that nine in ten of the merged clones do not exceed, or 0 if none was merged."""
    lengths = sorted(len(draft.contigs[0].stretch) for draft in drafts if draft.is_merged)
    return lengths[len(lengths) * 9 // 10] if lengths else 0


def flag_reads_that_should_meet(drafts: Sequence[Draft]) -> None:
    """Flag each clone whose reads share nothing, though they are long enough to span the others' inserts."""
    merged = [draft.contigs[0].stretch for draft in drafts if draft.is_merged][:5]
    if len(merged) < 2:
        return
    longest = insert_length(drafts)
    # The lengths of other clones say little unless they are of the same gene.
    one_gene = any(are_related(merged[0], other) for other in merged[1:])
    for draft in drafts:
        read = sum(len(contig.stretch) for contig in draft.contigs)
        if not draft.mix_up and len(draft.contigs) > 1 and read > _LENGTH_MARGIN * longest:
            why = f"The reads have {read:,} good bases, and other clones about {longest:,}, yet they do not meet."
            if one_gene:
                draft.mix_up = why
            else:
                draft.notes.append(f"{why} Check that they are of one clone.")


def find_finished(drafts: Sequence[Draft]) -> list[Draft]:
    """Return the drafts that may be of finished sequences, which their names alone must not merge."""
    pairs = [draft for draft in drafts if len(draft.reads) > 1]
    merged = [draft for draft in pairs if _overlap_like_reads(draft)]
    reads = [read.read for draft in drafts for read in draft.reads]
    # A base caller cannot read the first bases after the primer.
    raw = 2 * sum("N" in read.bases[:10] for read in reads) > len(reads)
    of_reads = raw or any(map(_is_surely_a_read, reads)) or 3 * len(merged) >= len(pairs) > 0
    whole = max(0.9 * insert_length(merged), _LONGEST_OVERLAP) if merged else _LONGEST_GOOD_READ
    return [draft for draft in drafts if _may_be_finished(draft, of_reads, whole)]


def may_be_reads(draft: Draft) -> bool:
    """Return whether two sequences without qualities overlap as reads do, or are no longer than reads."""
    short = all(read.good_length < _LONGEST_OVERLAP for read in draft.reads)
    return _overlap_like_reads(draft) or (short and not draft.conflict and not draft.is_merged)


def _is_surely_a_read(read: Read) -> bool:
    return read.is_trace or read.stored or read.qualities is not None


def _may_be_finished(draft: Draft, of_reads: bool, whole_length: float) -> bool:
    """Return whether these sequences could be finished ones, and not raw reads."""
    reads = [read.read for read in draft.reads]
    if any(read.is_trace or read.stored for read in reads):
        return False
    shortest = min(read.good_length for read in draft.reads)
    if any(read.qualities is not None for read in reads):
        if len(reads) > 1:
            return shortest > _LONGEST_GOOD_READ and not draft.is_merged
        # A finished sequence that was saved as FASTQ has no poor base, and no primer in its name.
        return not reads[0].direction and min(reads[0].qualities or b"\0") >= POOR_QUALITY
    if _overlap_like_reads(draft):
        return False
    if not (of_reads and all(read.direction for read in reads)) or shortest >= whole_length:
        return True
    # A forward and a reverse read lie on opposite strands.
    return draft.is_merged or bool(draft.conflict and not draft.conflict.opposite_strands)


def _overlap_like_reads(draft: Draft) -> bool:
    if not draft.is_merged:
        return False
    contig = draft.contigs[0]
    lengths = [read.good_length for read, _ in contig.reads]
    if len(lengths) == 2 and contig.overlap > max(_LONGEST_OVERLAP, 0.95 * min(lengths)):
        return False
    extension = len(contig.stretch) - max(lengths)
    return len({turned for _, turned in contig.reads}) == 2 or extension >= _LEAST_EXTENSION
