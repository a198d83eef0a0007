"""What the readers pass on."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Record:
    """A clone, a probe or a position. Formats yield them as written, and `kinds` cleans them."""

    place: str
    name: str
    sequence: str = ""
    description: str = ""
    plate: str = ""
    well: str = ""
    unavailable_reason: str = ""
