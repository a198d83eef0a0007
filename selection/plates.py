"""Wells on 96- and 384-well plates."""

import re

# Rows and columns, by the number of wells.
PLATES = {96: (8, 12), 384: (16, 24)}
ROWS = "ABCDEFGHIJKLMNOP"


def destination(slot: int, wells: int) -> tuple[int, str]:
    """The plate, from 1, and the well. Plates are filled row by row."""
    plate, place = divmod(slot, wells)
    row, column = divmod(place, PLATES[wells][1])
    return plate + 1, f"{ROWS[row]}{column + 1:02}"


def freezer_order(plate: str, well: str, name: str) -> tuple[object, ...]:
    """Plate 2 before plate 10, and clones with no known position last."""

    def natural(text: str) -> list[str | int]:
        return [int(part) if at % 2 else part for at, part in enumerate(re.split("([0-9]+)", text.casefold()))]

    return not (plate and well), natural(plate), plate, well, natural(name), name
