"""What the readers pass on."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Record:
    """A clone, probe, position or control. Formats yield them as written, and `kinds` cleans them."""

    place: str
    name: str
    sequence: str = ""
    description: str = ""
    plate: str = ""
    well: str = ""
    unavailable_reason: str = ""
    # Whether the sequence is known to be the whole insert.
    complete: bool = False
    retired_reason: str = ""
