"""A clone in the making: its reads trimmed and merged, and what follows from how they fit together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

from sequences.assembly.contigs import Conflict, Contig, merge_reads
from sequences.assembly.names import FORWARD, REVERSE
from sequences.assembly.reads import Read
from sequences.assembly.trimming import TrimmedRead

# GenBank's convention for a gap of unknown length.
UNREAD_GAP = "N" * 100

# Two reads from one primer start at the same place, so they must overlap if their good stretches share this much.
_SURE_OVERLAP = 60
_FAR_END = 10**6


@dataclass
class Draft:
    """The reads that are taken for one clone."""

    name: str
    reads: list[TrimmedRead]
    # In their order along the insert, and on the forward reads' strand.
    contigs: list[Contig]
    conflict: Conflict | None
    # Why the reads cannot be of one clone. Empty if they can.
    mix_up: str = ""
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, name: str, reads: Sequence[TrimmedRead]) -> "Draft":
        """Merge the reads that did not fail."""
        contigs, conflict = merge_reads([read for read in reads if not read.failure])
        ordered = sorted(map(_facing_forward, contigs), key=_position)
        return cls(name, list(reads), ordered, conflict, _disagreement(conflict) if conflict else _strangers(ordered))

    @property
    def good_reads(self) -> list[TrimmedRead]:
        return [read for read in self.reads if not read.failure]

    @property
    def directions(self) -> set[str]:
        """Those of its good reads whose names give one."""
        return {read.read.direction for read in self.good_reads} - {""}

    @property
    def is_merged(self) -> bool:
        """Whether reads from both ends meet and agree."""
        if self.mix_up or len(self.contigs) != 1:
            return False
        if len({turned for _, turned in self.contigs[0].reads}) == 2:
            return True
        # Text may hold a reverse read that was turned already. Traces on one strand are from one end.
        return len(self.directions) == 2 and not all(read.read.is_trace for read in self.good_reads)

    def sequence(self) -> str:
        return UNREAD_GAP.join(contig.sequence() for contig in self.contigs)


def _read_names(contig: Contig) -> str:
    return " with ".join(read.read.name for read, _ in contig.reads)


def _disagreement(conflict: Conflict) -> str:
    overlap = conflict.overlap
    return (
        f"The reads {_read_names(conflict.first)} and {_read_names(conflict.second)} overlap, but differ at "
        f"{overlap.differences:,} of the {overlap.compared:,} bases that both read well."
    )


def _strangers(contigs: list[Contig]) -> str:
    """Describe two reads that start at the same primer and still share nothing, if there are any."""
    for first, second in combinations(contigs, 2):
        for one, _ in first.reads:
            for other, _ in second.reads:
                same_start = one.read.primer and one.read.primer.upper() == other.read.primer.upper()
                same_name = one.read.name == other.read.name and one.read.direction == other.read.direction
                if (same_start or same_name) and min(one.end, other.end) - max(one.start, other.start) >= _SURE_OVERLAP:
                    return f"{one.read.name} and {other.read.name} should be the same, but have nothing in common."
    return ""


def _facing_forward(contig: Contig) -> Contig:
    votes = sum(
        {FORWARD: 1, REVERSE: -1}.get(read.read.direction, 0) * (-1 if turned else 1) for read, turned in contig.reads
    )
    return contig.turned() if votes < 0 else contig


def _position(contig: Contig) -> int:
    """Return roughly where on the gene it lies, by the earliest of its reads' primers."""
    return min(_primer_position(read.read) for read, _ in contig.reads)


def _primer_position(read: Read) -> int:
    """Primers such as 515F are named after their position. Any other lies at an end of the insert."""
    if numbered := re.fullmatch(r"(?!M13)[A-Z]*(\d{1,4})[FR]", read.primer, re.IGNORECASE):
        return int(numbered[1])
    return _FAR_END if read.direction == REVERSE else 0
