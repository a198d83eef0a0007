"""Says which column of a list holds what: by the user's choice, by its title, or else by its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from sequences.readers.cleaning import WELL, parse_yes_no
from sequences.readers.tables import (
    Table,
    cell_at,
    column_aliases,
    count_filled,
    headers,
    lost_value_message,
    used_width,
)
from sequences.readers.tables.cell_types import (
    SHORTEST_SURE_SEQUENCE,
    could_be_sequence,
    holds_bases,
    is_comment_row,
    is_sequence,
)
from sequences.readers.tables.headers import Header, titled_columns
from sequences.readers.types import ReadContext
from sequences.readers.wells import is_well

Rows = Sequence[list[str]]

SAMPLE_ROWS = 60

_NUMBER = re.compile(r"[-+]?[\d.,]*\d( ?%|[eE][-+]\d+)?")
_COUNT = re.compile(r"(?i)[\d.,]+ ?(reads?|copies|seqs?|hits?|bp|nt)|(size|count|n) ?= ?\d+;?")
_MISSING = ("", "NA", "N/A", "NaN", "-")
_COUNTER = re.compile(r"(?i)n[or]\.?|#")
_ENDS_LIKE_A_NAME = re.compile(r"(?i:code|name|(?<![a-z])id)$|[a-z]I[Dd]$|^[A-Z]+ID$|^(?i:tube|n[or]\.?|#)$")
# Under a title such as “barcode”, a longer sequence is a clone's all the same.
_LONGEST_TAG = 60
_MOST_TITLE_LINES = 4
_LONGEST_NUMBER = 19


@dataclass(frozen=True)
class ListLayout:
    """The header and columns of a table that has one record in each row."""

    header: Header
    # What only the user can settle.
    doubt: str = ""
    warning: str = ""


def find_layout(table: Table, context: ReadContext) -> ListLayout | None:
    """Find a list's header and each column's role. Returns None if the table has none of the wanted records."""
    known, has_bases = context.kind.columns, bool(context.kind.clean_sequence)
    key = "sequence" if has_bases else "name"
    start, guessed, doubt, has_header = headers.chosen_start(table), {}, "", True
    if start is None and key not in table.choices.columns:
        start = headers.titled_start(table, known, [key])
    rows = [cells for _, cells in table.head[: (start or 0) + SAMPLE_ROWS]]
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
                    start = _first_record_row(rows, column, context)
                    has_header = bool(start) and _is_header(rows[start - 1], rows[start], column)
                    has_header = has_header and not _is_only_a_title(
                        table, _header_titles(table, start, guessed, context), start, known
                    )
        elif not start:
            if context.kind.needs_wells and table.choices.header_row is None:
                start, has_header = _first_position_row(rows), False
            guessed = _untitled_positions(rows[start or 0 :], context)
            doubt = "" if table.choices.columns else _plate_or_well_problem(rows[start or 0 :], guessed)
    start = start or 0
    names = _header_titles(table, start, guessed, context) if has_header else []
    body = [cells for cells in rows[start:] if not headers.is_comment(cells)]
    titled = {role: at for role, at in _roles_by_title(names, body, known).items() if at not in guessed.values()}
    columns = headers.apply_column_choices(table, names, guessed | _confirmed_by_cells(titled, names, body), known)
    if "well" in columns or not {"row", "column"} <= columns.keys():
        columns = {role: at for role, at in columns.items() if role not in ("row", "column")}
    header = Header(names, columns, start)
    warning = "" if "name" in table.choices.columns else _sample_or_otu_warning(header)
    if "name" not in columns.keys() | table.choices.columns.keys() and (has_bases or columns.keys() & {"well", "row"}):
        column, warning = _find_name_column(header, body, context)
        header = header if column is None else replace(header, columns=columns | {"name": column})
    if key not in header.columns and not table.choices.columns and (has_bases or not columns):
        return None
    return ListLayout(header, headers.duplicate_title_problem(table, header) or doubt, warning)


def other_columns_advice(table: Table, header: Header, context: ReadContext) -> str:
    """For a table with problems, say which other choice of columns would avoid them, or return "" if none would."""
    rows = [cells for _, cells in table.head[header.start :] if not headers.is_comment(cells)]
    unused = [at for at in range(max(map(len, rows), default=0)) if at not in header.columns.values()]

    def fits(role: str, column: int) -> bool:
        cells = [cell_at(row, column) for row in rows]
        if role == "name":
            return all(cells) and len(set(cells)) == len(cells) and not any(lost_value_message(c, role) for c in cells)
        if role == "complete":
            return all(parse_yes_no(cell) is not None for cell in cells)
        good = sum(is_sequence(cell, context) if role == "sequence" else is_well(cell) for cell in cells)
        return 2 * good > (len(cells) if column in unused or role == "sequence" else count_filled(cells))

    for role in ("sequence", "name", "well", "complete"):
        if role not in header.columns or fits(role, header.columns[role]):
            continue
        if role != "complete" and (others := [at for at in unused[:SAMPLE_ROWS] if fits(role, at)]):
            # Counts and row numbers differ from row to row too, so words come first.
            other = min(others, key=lambda at: bool(_NUMBER.fullmatch(cell_at(rows[0], at))))
            return f"If the {role}s are in {header.title(other)}, choose that column."
        is_optional = role == "complete" or (role == "well" and not context.kind.needs_wells)
        if is_optional and any(cell_at(row, header.columns[role]) for row in rows):
            return f"To read the table without {header.title(header.columns[role])}, choose no column for “{role}”."
    return ""


def _header_titles(table: Table, start: int, guessed: dict[str, int], context: ReadContext) -> list[str]:
    """Return the header's titles. They are shifted by one, as R needs, only if the sequences then fit theirs."""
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


def _roles_by_title(names: list[str], body: Rows, known: headers.Titles) -> dict[str, int]:
    """Give each role the column with its title.

    Robots write several columns for one role. One that is empty or has numbered wells gives way to the next.
    """
    columns = titled_columns(names, known)
    # A control's second best position is in the freezer.
    for role in columns.keys() & ({"name"} if known is column_aliases.CONTROLS else {"name", "plate", "well"}):
        fits = is_well if role == "well" else bool
        others = [title if at not in columns.values() else "" for at, title in enumerate(names)]
        other = titled_columns(others, {role: known[role]}).get(role, -1)
        here, there = (any(fits(cell_at(cells, at)) for cells in body) for at in (columns[role], other))
        columns[role] = other if there and not here else columns[role]
    # Elsewhere, a source is where a clone was found.
    simple = [column_aliases.simplify_title(title) for title in names]
    for at, title in enumerate(simple):
        if (
            title not in ("", "label")
            and cell_at(simple, columns.get("well", -1)) == f"{title.removesuffix('label')}well"
        ):
            columns.setdefault("plate", at)
    return columns


def _confirmed_by_cells(columns: dict[str, int], names: list[str], body: Rows) -> dict[str, int]:
    """Drop the roles whose title can mean something else, such as “location”, if the cells show that it does."""

    def agrees(role: str, at: int) -> bool:
        cells = [cell for row in body if (cell := cell_at(row, at))]
        if role == "complete":
            return not cells or any(parse_yes_no(cell) is not None for cell in cells)
        return column_aliases.simplify_title(names[at]) not in column_aliases.VAGUE_WELLS or 2 * sum(
            map(is_well, cells)
        ) > len(cells)

    return {role: at for role, at in columns.items() if agrees(role, at)}


def _sequence_column(table: Table, rows: Rows, context: ReadContext) -> tuple[int | None, str]:
    """Return the column that holds the most bases, and a question for the user if another does as well."""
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
            at
            for cells in rows[:3]
            for at, cell in enumerate(cells)
            if column_aliases.TAGS.fullmatch(column_aliases.simplify_title(cell))
        }
        bases = {at: lengths for at, lengths in bases.items() if at not in tags or max(lengths) > _LONGEST_TAG}
    if not bases:
        return None, ""
    column, *others = sorted(bases, key=lambda column: -sum(bases[column]))
    titled = titled_columns(rows[0], context.kind.columns).values()
    rival = next((at for at in others if 2 * len(bases[at]) > len(bases[column]) and at not in titled), None)
    if rival is None or chosen:
        return column, ""
    first, second = sorted([column + 1, rival + 1])
    return column, f"columns {first} and {second} both hold sequences. Choose one, or title it “sequence”."


def _first_record_row(rows: Rows, column: int, context: ReadContext) -> int:
    """Return the first record's row where no known title marks the header. Its sequence may be faulty."""
    start = next((at for at, cells in enumerate(rows) if is_sequence(cell_at(cells, column), context)), 0)
    while (
        start
        and not is_comment_row(rows[start - 1], column, context)
        and not titled_columns(rows[start - 1], context.kind.columns)
        and _could_be_record(rows[start - 1], rows[start], column, context)
    ):
        start -= 1
    return start


def _is_header(cells: list[str], below: list[str], column: int) -> bool:
    """Return whether the row above the first record spans the table as a header would."""
    # A record whose cells have slipped is none.
    if any(len(cell) >= SHORTEST_SURE_SEQUENCE and holds_bases(cell) for cell in cells):
        return False
    spans = count_filled(cells) >= min(2, count_filled(below))
    return (spans and bool(cell_at(cells, column))) or (
        1 < count_filled(cells) == count_filled(below) - 1 and not column
    )


def _is_only_a_title(table: Table, names: list[str], start: int, known: headers.Titles) -> bool:
    """Return whether a supposed header is only a comment, or a line of prose with fewer cells than a record has."""
    narrow = not table.sheet and len(names) < used_width(table.head[start].cells)
    titled = titled_columns(names, known).keys() - {"description"}
    return (narrow or headers.is_comment(table.head[start - 1].cells)) and not titled


def _could_be_record(cells: list[str], below: list[str], column: int, context: ReadContext) -> bool:
    """Return whether a row could be a record like the one below it, with a faulty or missing sequence."""
    if cell := cell_at(cells, column):
        return could_be_sequence(cell, context) and len(cell.split()) <= 2 * len(cell_at(below, column).split())
    return _named_alike(cells, below)


def _named_alike(cells: list[str], below: list[str]) -> bool:
    """Return whether two rows' first cells differ only in their digits, as two records' names often do."""
    return bool(cells[0] and below[0]) and re.sub(r"\d+", "", cells[0]) == re.sub(r"\d+", "", below[0])


def _first_position_row(rows: Rows) -> int:
    """Return the first row of a table of positions that has no header, below any title lines."""
    start = next(
        (
            at
            for at, cells in enumerate(rows[: _MOST_TITLE_LINES + 1])
            if count_filled(cells) == 3 and is_well(cells[2])
        ),
        0,
    )
    return 0 if any(count_filled(cells) > 2 or _named_alike(cells, rows[start]) for cells in rows[:start]) else start


def _plate_or_well_problem(rows: Rows, guessed: dict[str, int]) -> str:
    """Return a question if the plates and wells could be swapped, since P1 can be either, or else ""."""
    plates, wells = ([cell_at(cells, guessed.get(role, -1)) for cells in rows] for role in ("plate", "well"))
    lettered = all(WELL.fullmatch(plate) for plate in plates) and any(plate[0] != "P" for plate in plates)
    if not lettered or len(set(plates)) < max(2, len(set(wells))):
        return ""
    return "the wells could be in column 2 or in column 3. Choose the columns, or title them."


def _untitled_positions(rows: Rows, context: ReadContext) -> dict[str, int]:
    """Guess the columns of a table of positions or controls that has no header."""
    cells = next((cells for cells in rows if not headers.is_comment(cells)), [])
    if count_filled(cells) == 3 and is_well(cells[2]):
        return {"name": 0, "plate": 1, "well": 2}
    if count_filled(cells) == 2 and is_well(cells[1]):
        return {"name": 0, "well": 1}
    return {"name": 0} if not context.kind.needs_wells and all(count_filled(cells) == 1 for cells in rows) else {}


def _find_name_column(header: Header, body: Sequence[list[str]], context: ReadContext) -> tuple[int | None, str]:
    """Return the first column whose cells mostly differ, and any warning about that guess.

    Numbers are as often counts as names, so they come last.
    """
    candidates = []
    last = header.columns.get("sequence", max(header.columns.values(), default=0))
    for column in range(max(map(len, body), default=0)):
        values, title = [cell for cells in body if (cell := cell_at(cells, column))], cell_at(header.titles, column)
        if column in header.columns.values() or 2 * len(set(values)) <= len(body):
            continue
        known = [value for value in values if value not in _MISSING] or values
        if column_aliases.MEASURES.search(column_aliases.simplify_title(title)) or all(map(_COUNT.fullmatch, known)):
            continue
        numbers = all(map(_NUMBER.fullmatch, known)) and not _ENDS_LIKE_A_NAME.search(title)
        numbers = numbers or (bool(_COUNTER.fullmatch(title)) and values[0] in ("0", "1") and counts_up(values))
        # Nobody pads a count with zeros.
        numbers = numbers and not any(re.fullmatch(r"0\d+", value) for value in known)
        if not numbers or (column < last or counts_up(values) or not (title or context.kind.needs_names)):
            candidates.append((column > last, numbers, column, values))
    if not candidates:
        return None, ""
    after, numbers, column, values = min(candidates)
    if rivals := [at for later, numeric, at, _ in candidates if at != column and later == after and not numeric]:
        return column, _other_name_column_warning(header, column, rivals[0])
    if not numbers or counts_up(values) or (column < last and not context.kind.needs_names):
        return column, ""
    whole = _whole_numbers(values)
    # Several columns of numbers are the counts in several samples.
    if (len(whole) < len(values) and column > last) or sum(numbers for _, numbers, _, _ in candidates) > 1:
        return None, ""
    if len(set(values)) < len(values) or (len(whole) > 1 and whole == sorted(whole, reverse=True)):
        return None, ""
    return (
        column,
        f"the numbers in {header.title(column)} are used as names. "
        "If they are counts, choose another column for the names.",
    )


def _sample_or_otu_warning(header: Header) -> str:
    """Return a warning if samples are taken for the names where OTUs could be meant, or else ""."""
    simple, column = [column_aliases.simplify_title(title) for title in header.titles], header.columns.get("name", -1)
    rivals = [at for at, title in enumerate(simple) if title.startswith(("otu", "asv", "zotu", "feature"))]
    return (
        _other_name_column_warning(header, column, rivals[0])
        if rivals and cell_at(simple, column).startswith("sample")
        else ""
    )


def _other_name_column_warning(header: Header, column: int, rival: int) -> str:
    return f"{header.title(column)} is used for the names. If they are in {header.title(rival)}, choose that column."


def _whole_numbers(values: list[str]) -> list[int]:
    return [int(value) for value in values if value.isdecimal() and len(value) <= _LONGEST_NUMBER]


def counts_up(values: list[str]) -> bool:
    """Return whether these cells are whole numbers that rise by one, as row numbers do."""
    numbers = _whole_numbers(values)
    return (
        len(numbers) == len(values)
        and all(b == a + 1 for a, b in pairwise(numbers))
        and (len(numbers) > 2 or numbers[0] < 2)
    )
