"""Turns drafts into clones, and says in words what became of them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from labkit.wording import count, listing
from sequences.assembly.drafts import UNREAD_GAP, Draft
from sequences.assembly.names import FORWARD, REVERSE
from sequences.assembly.primers import PrimerPair, cut_to_insert
from sequences.assembly.results import AssembledClone, CloneOutcome, ReadOutcome, ReadSummary
from sequences.assembly.trimming import TrimmedRead, quality_profile

# Less than this between the primers, themselves included, is a primer dimer.
_SHORTEST_INSERT = 70
_MOST_NAMED = 20


def finish_clone(draft: Draft, primers: PrimerPair | None) -> AssembledClone:
    """Cut a draft to its insert, and judge it."""
    sequence, complete, found, notes = draft.sequence(), False, 0, list(draft.notes)
    outcome = _outcome(draft)
    if outcome == CloneOutcome.MIX_UP:
        sequence = ""
        notes.insert(0, draft.mix_up)
    elif primers and sequence:
        insert = cut_to_insert(sequence, primers)
        sequence, found = insert.sequence, insert.primers_found
        if len(sequence) < _SHORTEST_INSERT:
            outcome, sequence = CloneOutcome.FAILED, ""
            notes.append("Next to nothing was read within the PCR primers. The vector may have no insert.")
        elif found == 2 and UNREAD_GAP not in sequence and outcome == CloneOutcome.GAP:
            outcome, sequence = CloneOutcome.MIX_UP, ""
            notes.insert(0, "One read covers the whole insert, and yet another shares nothing with it.")
        elif found == 2 and outcome != CloneOutcome.GAP:
            complete = True
            outcome = CloneOutcome.WHOLE_READ if outcome == CloneOutcome.PARTIAL else outcome
    if outcome == CloneOutcome.PARTIAL and len(draft.directions) == 2:
        notes.append("Its reads are named as forward and reverse, but they were read from the same end.")
    good = ReadOutcome.MIX_UP if outcome == CloneOutcome.MIX_UP else ReadOutcome.USED
    return AssembledClone(
        name=draft.name,
        outcome=outcome,
        sequence=sequence,
        overlap=sum(contig.overlap for contig in draft.contigs) if sequence else 0,
        primers_found=found,
        complete=complete,
        notes=notes,
        sequence_again=_sequence_again(outcome, draft.directions),
        reads=[summarize_read(read, good) for read in draft.reads],
    )


def keep_finished(trimmed: TrimmedRead, primers: PrimerPair | None) -> AssembledClone:
    """Make a clone of a finished sequence, which only the primers can shorten."""
    read = trimmed.read
    sequence, found = read.bases, 0
    if primers and len((insert := cut_to_insert(sequence, primers)).sequence) >= _SHORTEST_INSERT:
        sequence, found = insert.sequence, insert.primers_found
    complete = found == 2 and UNREAD_GAP not in sequence
    summary = summarize_read(TrimmedRead(read, 0, len(read.bases), ""), ReadOutcome.USED)
    return AssembledClone(read.name, CloneOutcome.FINISHED, sequence, 0, found, complete, [], "", [summary])


def _outcome(draft: Draft) -> CloneOutcome:
    if draft.mix_up:
        return CloneOutcome.MIX_UP
    if len(draft.contigs) != 1:
        return CloneOutcome.GAP if draft.contigs else CloneOutcome.FAILED
    return CloneOutcome.MERGED if draft.is_merged else CloneOutcome.PARTIAL


def _sequence_again(outcome: CloneOutcome, directions: set[str]) -> str:
    if outcome in (CloneOutcome.MIX_UP, CloneOutcome.FAILED):
        return "both"
    if outcome == CloneOutcome.PARTIAL:
        return "other end" if len(directions) != 1 else REVERSE if FORWARD in directions else FORWARD
    return "middle" if outcome == CloneOutcome.GAP else ""


def summarize_read(trimmed: TrimmedRead, if_good: ReadOutcome) -> ReadSummary:
    """Describe a read. `if_good` is its outcome unless it failed."""
    read = trimmed.read
    return ReadSummary(
        name=read.name,
        file=read.place,
        direction=read.direction,
        outcome=ReadOutcome.DAMAGED if read.damage else ReadOutcome.FAILED if trimmed.failure else if_good,
        reason=trimmed.failure,
        length=len(read.bases),
        good_start=trimmed.start,
        good_length=trimmed.good_length,
        quality=quality_profile(read),
        stored=read.stored,
    )


def summarize(clones: Sequence[AssembledClone]) -> str:
    """Say in a sentence or two how many clones the reads made."""
    outcomes = Counter(clone.outcome for clone in clones)
    reads = sum(not read.stored for clone in clones for read in clone.reads)
    made = {
        "merged from forward and reverse reads": outcomes[CloneOutcome.MERGED],
        "read whole from one end": outcomes[CloneOutcome.WHOLE_READ],
        "with an unread gap between the reads": outcomes[CloneOutcome.GAP],
        "read from one end only": outcomes[CloneOutcome.PARTIAL],
        "taken for a finished sequence": outcomes[CloneOutcome.FINISHED],
    }
    kinds = ", ".join(f"{number:,} {words}" for words, number in made.items() if number)
    summary = f"{count(reads, 'read')} gave {count(sum(made.values()), 'clone')}{': ' if kinds else ''}{kinds}."
    if lost := outcomes[CloneOutcome.FAILED] + outcomes[CloneOutcome.MIX_UP]:
        summary += f" {count(lost, 'clone')} could not be made."
    return summary


def warnings_about(clones: Sequence[AssembledClone]) -> Iterator[str]:
    """Yield a warning for each mix-up, and one for all the failed reads and clones."""
    for clone in clones:
        if clone.outcome == CloneOutcome.MIX_UP:
            yield (
                f"{clone.name} is a likely mix-up, so its reads were not merged and it is left out. {clone.notes[0]} "
                "Correct the pairing, keep the reads separate, or sequence it again."
            )
    failed = [read for clone in clones for read in clone.reads if read.outcome == ReadOutcome.FAILED]
    if len(failed) == 1:
        yield f"The read {failed[0].name} failed, and is not used. {failed[0].reason}"
    elif failed:
        names = listing((read.name for read in failed), _MOST_NAMED)
        yield f"{len(failed):,} reads failed, with mixed traces or too few good bases, and are not used: {names}."
    if lost := [clone.name for clone in clones if clone.outcome == CloneOutcome.FAILED]:
        if len(lost) == 1:
            yield f"The clone {lost[0]} has no usable read, so it is left out."
        else:
            yield f"These clones have no usable read, so they are left out: {listing(lost, _MOST_NAMED)}."


def primer_warnings(clones: Sequence[AssembledClone], primers: PrimerPair) -> Iterator[str]:
    """Yield a warning if the primers were found nowhere, or if a clone lacks one that most others have."""
    # A clone that was read from one end only is not expected to reach the other primer.
    spanning = [clone for clone in clones if clone.outcome != CloneOutcome.PARTIAL]
    lacking = [clone.name for clone in spanning if clone.primers_found < 2]
    if clones and not any(clone.primers_found for clone in clones):
        yield (
            f"The primers {primers} were found in no clone, so nothing was cut off. That is as expected if the reads "
            "start from these primers. Otherwise, check them."
        )
    elif lacking and 2 * len(lacking) < len(spanning):
        yield (
            f"A PCR primer was not found in {listing(lacking, _MOST_NAMED)}, so that end was not cut and may still "
            "hold vector."
        )
