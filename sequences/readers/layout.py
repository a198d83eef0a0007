"""Finds the header of a table, and which column holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sequences.readers import titles
from sequences.readers.cleaning import clean_well
from sequences.readers.source import Context


@dataclass(frozen=True)
class Layout:
    columns: dict[str, int]
    header: list[str]
    # The first row of records, among the rows that the layout was found in.
    start: int
    # Higher for a more convincing reading of the same text.
    score: tuple[int, ...]
    doubt: str = ""


def is_sequence(cell: str, context: Context, shortest: int = 4) -> bool:
    words = cell.split(maxsplit=2)
    # Bases are spaced in even groups, so a short first word is a name.
    if not context.kind.clean_sequence or (
        len(words) > 1 and words[0].isalpha() and len(words[0]) < len(words[1]) and words[1].isalpha()
    ):
        return False
    try:
        sequence = context.kind.clean_sequence(cell, context.limits, lambda _: None)
    except ValueError:
        return False
    return len(sequence) >= shortest and 2 * sum(map(sequence.count, "ACGTN")) > len(sequence)


def _resembles_sequence(cell: str) -> bool:
    """True also with a typo in it, so that a bad first record is not taken for a title."""
    letters = re.sub(r"/[^/]*/|[\W\d]", "", cell[:1000]).upper()
    return (
        len(letters) >= 3 and sum(map(letters.count, "ACGTU")) >= 0.6 * len(letters) and letters not in ("DATA", "TAG")
    )


def titled_columns(cells: Sequence[str], context: Context) -> dict[str, int]:
    simple = [titles.simplified(cell) for cell in cells]
    found = {
        field: next((simple.index(t) for t in known if t in simple), None)
        for field, known in context.kind.columns.items()
    }
    return {field: column for field, column in found.items() if column is not None}


def find_layout(rows: Sequence[list[str]], context: Context) -> Layout | None:
    """From a table's first rows that are not empty."""
    key = "sequence" if context.kind.clean_sequence else "name"
    titled = [titled_columns(cells, context) for cells in rows]
    headers = [at for at, columns in enumerate(titled) if key in columns]
    if headers:
        # A title can look like a header, and so can a second one in joined files.
        first = max((at for at in headers if at < headers[0] + 20), key=lambda at: (len(titled[at]), -at))
        return _layout(rows, first + 1, rows[first], titled[first], context)
    if key == "name":
        return _untitled_positions(rows)
    bases: dict[int, list[int]] = {}
    for cells in rows:
        for column, cell in enumerate(cells):
            if is_sequence(cell, context):
                bases.setdefault(column, []).append(len(cell))
    if not bases:
        return None
    column, *others = sorted(bases, key=lambda column: -sum(bases[column]))
    start = next(at for at, cells in enumerate(rows) if is_sequence(cell_at(cells, column), context))
    while (
        start
        and not is_comment(rows[start - 1], column, context)
        and len(titled[start - 1]) == 0
        and _could_be_record(rows[start - 1], rows[start], column)
    ):
        start -= 1
    header = (
        rows[start - 1]
        if start and cell_at(rows[start - 1], column) and filled(rows[start - 1]) >= min(2, filled(rows[start]))
        else []
    )
    columns = {field: at for field, at in (titled[start - 1] if header else {}).items() if at != column}
    rival = next((at for at in others if 2 * len(bases[at]) > len(bases[column]) and at not in columns.values()), None)
    doubt = (
        ""
        if rival is None
        else f"columns {column + 1} and {rival + 1} both hold sequences. Title the right one “sequence”."
    )
    return _layout(rows, start, header, {"sequence": column, **columns}, context, doubt)


def _could_be_record(cells: list[str], below: list[str], column: int) -> bool:
    cell = cell_at(cells, column)
    if cell:
        return _resembles_sequence(cell) and len(cell.split()) <= 2 * len(cell_at(below, column).split())
    # A record with no sequence is named like the next one, and a title is not.
    return bool(cells[0] and below[0]) and re.sub(r"\d+", "", cells[0]) == re.sub(r"\d+", "", below[0])


def _layout(
    rows: Sequence[list[str]], start: int, header: list[str], columns: dict[str, int], context: Context, doubt: str = ""
) -> Layout:
    body, recognized = rows[start:], len(titled_columns(header, context))
    simple = [titles.simplified(title) for title in header]
    for field, column in columns.items():
        if field != "description" and column < len(header):
            twins = [at for at, title in enumerate(simple) if title and title == simple[column] and at != column]
            if any(cell_at(cells, at) not in ("", cell_at(cells, column)) for at in twins for cells in body):
                doubt = f"two columns are titled “{header[column]}”. Rename or remove one."
    if "sequence" in columns and "name" not in columns:
        columns |= _guess_name(body, taken=set(columns.values()), header=simple)
    if "well" in columns or not {"row", "column"} <= columns.keys():
        columns = {field: at for field, at in columns.items() if field not in ("row", "column")}
    if "sequence" not in columns and not ("plate" in columns and columns.keys() & {"well", "row"}):
        doubt = "a table of positions needs the columns “clone”, “plate” and “well”."
    good = sum(is_sequence(cell_at(cells, columns.get("sequence", 0)), context) for cells in body)
    # In “338 GCTGCC”, the number is a probe's name. Before a clone's bases it would be a position.
    numbered = not context.kind.needs_names and all(cell_at(cells, columns.get("name", -1)).isdigit() for cells in body)
    return Layout(columns, header, start, (recognized, good, numbered), doubt)


def _guess_name(body: Sequence[list[str]], taken: set[int], header: list[str]) -> dict[str, int]:
    """The first column whose cells mostly differ, and are not just numbers if another will do."""
    candidates = []
    for column in range(max(map(len, body), default=0)):
        values = [cell for cells in body if (cell := cell_at(cells, column))]
        if (
            column not in taken
            and 2 * len(set(values)) > len(body)
            and not re.search("well|plate", cell_at(header, column))
        ):
            numbers = all(value.isdigit() for value in values)
            candidates.append((column > max(taken), numbers, column))
    return {"name": min(candidates)[-1]} if candidates else {}


def _untitled_positions(rows: Sequence[list[str]]) -> Layout | None:
    try:
        wells = sum(bool(clean_well(cells[2])) for cells in rows[:1] if filled(cells) == 3)
    except ValueError:
        return None
    return Layout({"name": 0, "plate": 1, "well": 2}, [], 0, (0, wells)) if wells else None


def is_comment(cells: list[str], sequence: int, context: Context) -> bool:
    """“#12” can be a name, so such a row is a comment only if it is no record."""
    if not cells[0].startswith("#"):
        return False
    return (
        cells[0][1:2] in ("", " ", "#")
        or not cell_at(cells, sequence)
        or bool(context.kind.clean_sequence and not _resembles_sequence(cells[sequence]))
    )


def cell_at(cells: Sequence[str], column: int) -> str:
    return cells[column] if 0 <= column < len(cells) else ""


def filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))
