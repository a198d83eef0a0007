"""What assembly is given: the reads of a delivery, and the user's options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from labkit.exceptions import RequestError
from labkit.text import LONGEST_RECORD_NAME, clean_text
from sequences.assembly.primers import PrimerPair, parse_primers


@dataclass(frozen=True, slots=True)
class Read:
    """One Sanger read as the facility delivered it, untrimmed."""

    name: str
    # IUPAC codes. Empty if the file is damaged.
    bases: str
    # One Phred score for each base, or None if the file has none.
    qualities: bytes | None = None
    # Where it was found, for messages, such as "run.zip: plate1/c7_F.ab1".
    place: str = ""
    # The folder or file that it came in. Two batches may use the same names for different clones.
    batch: str = ""
    # The file's name without its extension, if the file holds only this read.
    file_stem: str = ""
    # From a trace or a PHD file, which never holds a finished sequence.
    is_trace: bool = False
    # For a trace, one of `trimming.WEAK_PEAK`, `SINGLE_PEAK` and `DOUBLE_PEAK` for each base.
    peaks: bytes | None = None
    # Why the file could not be read, if it could not.
    damage: str = ""
    # Whether an earlier delivery brought it.
    stored: bool = False
    # What its name says, filled in by assembly: "forward", "reverse" or nothing; and the sequencing primer.
    direction: str = ""
    primer: str = ""


@dataclass(frozen=True)
class StoredReads:
    """What the library that a delivery is for already has."""

    # The reads of its clones, by the clone's name.
    by_clone: Mapping[str, Sequence[Read]] = field(default_factory=dict)
    # The PCR primers that its earlier reads were cut to. They hold for the new ones too, unless others are given.
    primers: PrimerPair | None = None


@dataclass(frozen=True)
class AssemblyOptions:
    """What the user can say about a delivery. A bad value raises RequestError."""

    # Each read is a clone.
    separate_reads: bool = False
    # The PCR primers, which bound the insert.
    primers: PrimerPair | None = None
    # For a read's name, the name of its clone, in place of the one that was inferred. An empty name leaves it out.
    pairing: Mapping[str, str] = field(default_factory=dict, hash=False)

    def as_json(self) -> dict[str, Any]:
        """Return the options that are set, in the form that `from_json` takes."""
        options = {
            "separate_reads": self.separate_reads,
            "primers": [self.primers.forward, self.primers.reverse] if self.primers else None,
            "pairing": dict(self.pairing),
        }
        return {name: value for name, value in options.items() if value}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "AssemblyOptions":
        """Check and build the options. The primers may be given by name or by sequence."""
        return cls(
            bool(data.get("separate_reads")), parse_primers(data.get("primers")), _check_pairing(data.get("pairing"))
        )


def _check_pairing(pairing: object) -> dict[str, str]:
    if not pairing:
        return {}
    if not isinstance(pairing, Mapping) or not all(isinstance(name, str) for pair in pairing.items() for name in pair):
        raise RequestError("pairing", 'The pairing gives each read\'s name its clone\'s name, as in {"c7_F": "c7"}.')
    try:
        return {
            clean_text(read, "read's name", 2 * LONGEST_RECORD_NAME): clean_text(clone, "name", LONGEST_RECORD_NAME)
            for read, clone in pairing.items()
        }
    except ValueError as error:
        raise RequestError("pairing", f"In the pairing, {error}") from None
