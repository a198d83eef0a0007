"""What assembly gives: the clones, and what became of each read. The fields are the keys of `assemble --json`."""

from dataclasses import dataclass
from enum import StrEnum


class CloneOutcome(StrEnum):
    """What became of a clone, worst first."""

    MIX_UP = "mix_up"
    FAILED = "failed"
    PARTIAL = "partial"
    GAP = "gap"
    MERGED = "merged"
    # One read covers the insert from primer to primer.
    WHOLE_READ = "whole_read"
    # It was not taken for a read, and is kept as it came.
    FINISHED = "finished"


OUTCOME_LABELS: dict[str, str] = {
    CloneOutcome.MIX_UP: "Likely mix-up",
    CloneOutcome.FAILED: "Failed",
    CloneOutcome.PARTIAL: "Read from one end",
    CloneOutcome.GAP: "Reads do not meet",
    CloneOutcome.MERGED: "Merged",
    CloneOutcome.WHOLE_READ: "Whole in one read",
    CloneOutcome.FINISHED: "Kept as it came",
}


class ReadOutcome(StrEnum):
    """What became of a read."""

    USED = "used"
    FAILED = "failed"
    DAMAGED = "damaged"
    # It is good in itself, but its clone's reads disagree.
    MIX_UP = "mix_up"
    # The user's pairing gives it no clone, or it is the facility's own contig.
    LEFT_OUT = "left_out"


@dataclass(frozen=True)
class ReadSummary:
    """One read, and what became of it."""

    # Unique within the delivery. The pairing takes this name.
    name: str
    file: str
    # "forward", "reverse", or empty if its name does not say.
    direction: str
    outcome: ReadOutcome
    # Why it was not used.
    reason: str
    length: int
    # The good bases are those from `good_start`, counted from 0, for `good_length`.
    good_start: int
    good_length: int
    # The mean Phred score of each `trimming.PROFILE_STEP` bases. Empty for a read without qualities.
    quality: list[int]
    # Whether an earlier delivery brought it.
    stored: bool


@dataclass(frozen=True)
class AssembledClone:
    """One clone, and the reads that it came from."""

    name: str
    outcome: CloneOutcome
    # Empty for a mix-up or a failed clone. A run of 100 Ns stands for an unread gap of unknown length.
    sequence: str
    # The bases that two or more reads cover.
    overlap: int
    # How many of the two PCR primers it holds, if they were given.
    primers_found: int
    # Whether it was read from one PCR primer to the other.
    complete: bool
    # What the user should know of it, in whole sentences.
    notes: list[str]
    # Which reads to order again: "forward", "reverse", "both", "other end", "middle", or empty for none.
    sequence_again: str
    reads: list[ReadSummary]


@dataclass(frozen=True)
class Assembly:
    """The clones that a delivery's reads make, in the delivery's order, with those that could not be made."""

    clones: list[AssembledClone]
    # The reads that belong to no clone.
    left_out: list[ReadSummary]
    # The PCR primers that the clones were cut to, in words. Empty if there were none.
    primers: str
    # Whether the clones seem to hold vector, for lack of primers.
    has_vector: bool
    # If so, the names of the two usual primers that seem to bound the inserts. Empty if none do.
    likely_primers: list[str]
    summary: str
    warnings: list[str]
    notices: list[str]

    @property
    def sequences(self) -> dict[str, str]:
        """The sequence of each clone that has one, by name."""
        return {clone.name: clone.sequence for clone in self.clones if clone.sequence}
