"""Says which column of a list holds what: by the user's choice, by its title, or else by its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from sequences.readers.cleaning import flag_of
from sequences.readers.source import Context
from sequences.readers.tables import headers, titles
from sequences.readers.tables.cells import cell_at, filled
from sequences.readers.tables.headers import Header, titled_columns
from sequences.readers.tables.looks import could_be_sequence, holds_bases, is_remark, is_sequence
from sequences.readers.tables.table import Table
from sequences.readers.wells import is_well

Rows = Sequence[list[str]]

_SAMPLE = 60
_NUMBER = re.compile(r"[-+]?[\d.,]*\d ?%?")


@dataclass(frozen=True)
class Layout:
    header: Header
    # What only the user can settle.
    doubt: str = ""
    warning: str = ""


def find_layout(table: Table, context: Context) -> Layout | None:
    """None if this is no table of that kind."""
    known, has_bases = context.kind.columns, bool(context.kind.clean_sequence)
    key = "sequence" if has_bases else "name"
    start, guessed, doubt, has_header = headers.chosen_start(table), {}, "", True
    if start is None and key not in table.choices.columns:
        start = headers.titled_start(table, known, [key])
    rows = [cells for _, cells in table.head[: (start or 0) + _SAMPLE]]
    if start is None and not has_bases:
        start = headers.titled_start(table, known, []) or 0
    if start is None or key not in titled_columns(rows[start - 1] if start else [], known):
        if has_bases:
            column, doubt = _sequence_column(table, rows[start or 0 :], context)
            if column is None and not table.choices.columns:
                return None
            if column is not None:
                guessed = {"sequence": column}
                if start is None:
                    start = _untitled_start(rows, column, context)
                    has_header = bool(start) and _is_header(rows[start - 1], rows[start], column)
        elif not start:
            guessed = _untitled_positions(rows, context)
    start = start or 0
    names = _titles(table, start, guessed, context) if has_header else []
    body = [cells for cells in rows[start:] if not headers.is_comment(cells)]
    titled = {role: at for role, at in titled_columns(names, known).items() if at not in guessed.values()}
    columns = headers.with_choices(table, names, guessed | _agreeing(titled, names, body), known)
    if "well" in columns or not {"row", "column"} <= columns.keys():
        columns = {role: at for role, at in columns.items() if role not in ("row", "column")}
    layout = Layout(Header(names, columns, start), doubt)
    if "name" not in columns.keys() | table.choices.columns.keys() and (has_bases or columns.keys() & {"well", "row"}):
        layout = _with_name(layout, body, context)
    if key not in layout.header.columns and not table.choices.columns and (has_bases or not columns):
        return None
    return replace(layout, doubt=headers.twins(table, layout.header) or layout.doubt)


def _titles(table: Table, start: int, guessed: dict[str, int], context: Context) -> list[str]:
    """A header is one cell short only if that puts its sequences under their title."""
    written = table.head[start - 1].cells if start else []
    names = headers.titles_at(table, start, context.kind.columns)
    if (
        start < len(table.head)
        and (column := titled_columns(written, context.kind.columns).get("sequence")) is not None
    ):
        rows = [cells for _, cells in table.head[start : start + 3]]
        here, beside = (any(is_sequence(cell_at(cells, at), context) for cells in rows) for at in (column, column + 1))
        if not beside or (here and not table.quoted):
            return written
        if not here and len(rows[0]) == len(written) + 1 and (table.sheet or table.separator == "tab"):
            return ["", *written]
    elif table.sheet or (guessed.get("sequence", len(written)) < len(written) and not table.quoted):
        return written
    return names


def _agreeing(columns: dict[str, int], names: list[str], body: Rows) -> dict[str, int]:
    """Without the roles whose title can mean something else, and whose cells say that it does."""

    def agrees(role: str, at: int) -> bool:
        cells = [cell for row in body if (cell := cell_at(row, at))]
        if role == "complete":
            return not cells or any(flag_of(cell) is not None for cell in cells)
        return titles.simplified(names[at]) not in titles.VAGUE_WELLS or 2 * sum(map(is_well, cells)) > len(cells)

    return {role: at for role, at in columns.items() if agrees(role, at)}


def _sequence_column(table: Table, rows: Rows, context: Context) -> tuple[int | None, str]:
    if isinstance(chosen := table.choices.columns.get("sequence"), int):
        return chosen - 1 if chosen else None, ""
    bases: dict[int, list[int]] = {}
    for cells in rows:
        for column, cell in enumerate(cells):
            if cell and is_sequence(cell, context) and column + 1 not in table.choices.columns.values():
                bases.setdefault(column, []).append(len(cell))
    # Beside an archive's clones, a sheet of samples lists their barcodes.
    if table.in_archive and context.kind.needs_names:
        tags = {
            at for cells in rows[:3] for at, cell in enumerate(cells) if titles.TAGS.fullmatch(titles.simplified(cell))
        }
        bases = {at: lengths for at, lengths in bases.items() if at not in tags or max(lengths) > 60}
    if not bases:
        return None, ""
    column, *others = sorted(bases, key=lambda column: -sum(bases[column]))
    titled = titled_columns(rows[0], context.kind.columns).values()
    rival = next((at for at in others if 2 * len(bases[at]) > len(bases[column]) and at not in titled), None)
    if rival is None or chosen:
        return column, ""
    first, second = sorted([column + 1, rival + 1])
    return column, f"columns {first} and {second} both hold sequences. Choose one, or title it “sequence”."


def _untitled_start(rows: Rows, column: int, context: Context) -> int:
    """The first record, even if its sequence is faulty or missing."""
    start = next((at for at, cells in enumerate(rows) if is_sequence(cell_at(cells, column), context)), 0)
    while (
        start
        and not is_remark(rows[start - 1], column, context)
        and not titled_columns(rows[start - 1], context.kind.columns)
        and _could_be_record(rows[start - 1], rows[start], column, context)
    ):
        start -= 1
    return start


def _is_header(cells: list[str], below: list[str], column: int) -> bool:
    # A record whose cells have slipped is none.
    if any(len(cell) >= 8 and holds_bases(cell) for cell in cells):
        return False
    spans = filled(cells) >= min(2, filled(below))
    return (spans and bool(cell_at(cells, column))) or (1 < filled(cells) == filled(below) - 1 and not column)


def _could_be_record(cells: list[str], below: list[str], column: int, context: Context) -> bool:
    if cell := cell_at(cells, column):
        return could_be_sequence(cell, context) and len(cell.split()) <= 2 * len(cell_at(below, column).split())
    # A record with no sequence is named like the next one, and a title is not.
    return bool(cells[0] and below[0]) and re.sub(r"\d+", "", cells[0]) == re.sub(r"\d+", "", below[0])


def _untitled_positions(rows: Rows, context: Context) -> dict[str, int]:
    cells = next((cells for cells in rows if not headers.is_comment(cells)), [])
    if filled(cells) == 3 and is_well(cells[2]):
        return {"name": 0, "plate": 1, "well": 2}
    if filled(cells) == 2 and is_well(cells[1]):
        return {"name": 0, "well": 1}
    return {"name": 0} if not context.kind.needs_wells and all(filled(cells) == 1 for cells in rows) else {}


def _with_name(layout: Layout, body: Rows, context: Context) -> Layout:
    """The first column whose cells mostly differ. Numbers are as often counts of reads, so they come last."""
    header, candidates = layout.header, []
    last = header.columns.get("sequence", max(header.columns.values(), default=0))
    for column in range(max(map(len, body), default=0)):
        values = [cell for cells in body if (cell := cell_at(cells, column))]
        title = titles.simplified(cell_at(header.titles, column))
        if column in header.columns.values() or 2 * len(set(values)) <= len(body) or titles.MEASURES.search(title):
            continue
        numbers = all(map(_NUMBER.fullmatch, values)) and not title.endswith(("code", "id", "name"))
        if not numbers or (column < last or _counts_up(values) or not (title or context.kind.needs_names)):
            candidates.append((column > last, numbers, column, values))
    if not candidates:
        return layout
    _, numbers, column, values = min(candidates)
    named = replace(layout, header=replace(header, columns=header.columns | {"name": column}))
    if rivals := [at for after, numeric, at, _ in candidates if at != column and not (after or numeric)]:
        warning = (
            f"{header.title(column)} is taken for the names. If they are in {header.title(rivals[0])}, choose that."
        )
        return replace(named, warning=warning)
    if not numbers or _counts_up(values) or (column < last and not context.kind.needs_names):
        return named
    whole = [int(value) for value in values if value.isdecimal() and len(value) < 20]
    # Several columns of numbers are the counts in several samples.
    if (len(whole) < len(values) and column > last) or sum(numbers for _, numbers, _, _ in candidates) > 1:
        return layout
    if len(set(values)) < len(values) or (len(whole) > 1 and whole == sorted(whole, reverse=True)):
        return layout
    warning = f"the numbers in {header.title(column)} are taken for names. If they are counts, choose the columns."
    return replace(named, warning=warning)


def _counts_up(values: list[str]) -> bool:
    numbers = [int(value) for value in values if value.isdecimal() and len(value) < 20]
    return (
        len(numbers) == len(values)
        and all(b == a + 1 for a, b in pairwise(numbers))
        and (len(numbers) > 2 or numbers[0] < 2)
    )
