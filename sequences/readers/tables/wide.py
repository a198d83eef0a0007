"""Finds the header of a table of clones by probes."""

import re
from collections.abc import Callable
from dataclasses import replace

from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.tables import (
    Table,
    cell_at,
    clean_name,
    column_aliases,
    conversion_warning,
    count_filled,
    used_width,
)
from sequences.readers.tables.cell_types import plain_integer
from sequences.readers.tables.column_aliases import is_clones_title
from sequences.readers.tables.column_roles import counts_up
from sequences.readers.tables.headers import (
    Header,
    apply_column_choices,
    chosen_start,
    is_comment,
    preview_header,
    titled_columns,
    titles_at,
)

# The roles that a column can have beside the probes' columns.
_ROLES = {role: column_aliases.CLONES[role] for role in ("name", "description", "sequence", "plate", "well")}
# This many columns are enough to tell what a row is, however wide the table.
SAMPLE_COLUMNS = 100
# The titles under which R, pandas and people number the rows, in small letters and without signs such as # and “.”.
_COUNTER_TITLE = re.compile(r"|unnamed0|x|v?1|n|no|nr|num|number|index|idx|row(no|number|names?|id)?|sn|sno|slno")


def wide_header(table: Table, is_value: Callable[[str], bool]) -> Header | None:
    """Find the column of names and the probes' columns in a table with a row for each clone.

    `is_value` says whether a filled cell could be a result. Returns None if no cell is one.
    """
    header = guess_wide_header(table, is_value)
    return header and name_probes(table, header)


def guess_wide_header(table: Table, is_value: Callable[[str], bool]) -> Header | None:
    """Do the first half of `wide_header`: find the columns, but do not yet check that their titles can name probes."""
    table.show(offered=_ROLES)
    if (start := first_data_row(table, is_value)) is None:
        return None
    if (chosen := chosen_start(table)) is not None:
        start = chosen
    titles = titles_at(table, start, _ROLES)
    rows = [cells for _, cells in table.head[start:] if not is_comment(cells)]

    def holds_values(column: int) -> bool:
        return all(is_value(cell) for cells in rows if (cell := cell_at(cells, column)))

    # A probe may be titled “box” or “label”.
    titled = titled_columns(titles, _ROLES)
    guessed = {role: at for role, at in titled.items() if at < 2 or len(titles[at]) > 3 or not holds_values(at)}
    if "name" not in guessed or (guessed["name"] > 1 and holds_values(guessed["name"])):
        guessed = {role: at for role, at in guessed.items() if at} | {"name": _first_filled_column(rows)}
    if "name" not in table.choices.columns:
        guessed["name"] = _past_row_numbers(table, Header(titles, guessed, start), rows, is_value)
    columns = apply_column_choices(table, titles, guessed, _ROLES)
    name = columns.get("name", -1)
    width = max([used_width(titles), *map(used_width, rows)]) if not titles else used_width(titles)
    probes = {
        at: cell_at(titles, at)
        for at in range(width)
        if at not in columns.values()
        and (cell_at(titles, at) or (at > name and any(cell_at(c, at) for c in rows)))
        and not (at < name and _numbers_rows(cell_at(titles, at), _filled_cells(rows, at)))
    }
    header = Header(titles, columns, start, probes)
    preview_header(table, header, _ROLES)
    names = [cell_at(cells, name) for cells in rows]
    if name < 0 or (
        "name" not in {*titled, *table.choices.columns} and holds_values(name) and len(set(names)) < len(names)
    ):
        cause = "the rows have no names. Add a first column with each row's name, or choose the column that has them."
        raise UnreadableError(table.name, cause, asks="columns")
    if not probes:
        return None
    for row in table.head[: max(0, start - 1)]:
        table.report.notice(f"{table.place(row)}: skipped the title “{excerpt(' '.join(filter(None, row.cells)))}”.")
    if others := [header.title(at) for role, at in columns.items() if role != "name"]:
        table.report.notice(f"{table.name}: skipped {', '.join(others)}, which cannot hold results.")
    return header


def name_probes(table: Table, header: Header) -> Header:
    """Do the second half of `wide_header`: clean the probes' names, and refuse missing or repeated ones."""
    if len(header.probes) > table.limits.probes:
        cause = f"{table.limits.excess('probes', 'probe')} Each column is read as a probe."
        raise UnreadableError(table.name, cause, asks="clones_in")
    if not header.titles:
        table.report.warn(f"{table.name}: there is no header, so the probes are named by number, such as probe1.")
        return replace(header, probes={at: f"probe{number}" for number, at in enumerate(header.probes, 1)})
    columns: dict[str, int] = {}
    for at, title in header.probes.items():
        place = table.place(table.head[header.start - 1], at)
        try:
            name = clean_name(title, "probe's name")
        except ValueError as error:
            raise UnreadableError(place, str(error)) from error
        if not name:
            raise UnreadableError(place, "this probe has no title. Write its name here.", asks="header_row")
        if columns.setdefault(name, at) != at:
            raise UnreadableError(place, f"an earlier probe is named “{name}” too. Rename one.", asks="header_row")
        if warning := conversion_warning(name, "probe's name"):
            table.report.warn(f"{place}: {warning}")
    return replace(header, probes={at: name for name, at in columns.items()})


def first_data_row(table: Table, is_value: Callable[[str], bool]) -> int | None:
    """Return where the clones start in the table's head, below any titles and header. None if no cell is a value."""
    head = [cells[:SAMPLE_COLUMNS] for _, cells in table.head]
    rows = [(at, cells) for at, cells in enumerate(head) if not is_comment(cells)]
    counts = [sum(map(is_value, filter(None, cells[1:]))) for _, cells in rows]
    if not (most := max(counts, default=0)):
        return None
    first = next(n for n, values in enumerate(counts) if 2 * values >= most)
    width = used_width(rows[first][1])
    # The header is the first row that spans the table. So a first record that is all wrong is not taken for it.
    above = [at for at, cells in enumerate(head[: rows[first][0]]) if count_filled(cells) >= max(1, most)]
    spanning = [at for at in above if used_width(head[at]) >= width - 1] or [
        at for at, cells in rows[:first] if count_filled(cells) > 1
    ]
    if named := [at for at in spanning if "name" in titled_columns(head[at], _ROLES)]:
        return named[0] + 1
    # A cell of only “#” is the title of the row numbers, unless spaces have split it from its comment.
    titles_numbers = [at for at in spanning if head[at][0] == "#" and table.separator != "spaces"]
    if spanning := [at for at in spanning if not is_comment(head[at])] or titles_numbers:
        return max(spanning, key=lambda at: (len(set(head[at]) - {""}), used_width(head[at]))) + 1
    # Probes can be named by numbers.
    at, cells = rows[first]
    widths = [used_width(table.head[row].cells) for row, _ in rows[first : first + 2]]
    is_header = not cells[0] or "name" in titled_columns(cells[:1], _ROLES) or widths[0] < max(widths)
    return at + 1 if is_header or counts[first] < count_filled(cells) - 1 else 0


def _past_row_numbers(table: Table, header: Header, rows: list[list[str]], is_value: Callable[[str], bool]) -> int:
    """Return the column of names: the guessed one, unless that only numbers the rows and names stand beside it."""
    guessed = at = header.columns["name"]
    while at < SAMPLE_COLUMNS and _numbers_rows(cell_at(header.titles, at), _filled_cells(rows, at)):
        at += 1
    while at > guessed and at in header.columns.values():
        at += 1
    names = [cell for cell in _filled_cells(rows, at) if not is_value(cell)]
    if at == guessed or 2 * len(set(names)) <= len(rows):
        return guessed
    table.report.notice(f"{table.name}: the names are read from {header.title(at)}, not from the numbers before it.")
    return at


def _numbers_rows(title: str, cells: list[str]) -> bool:
    """Return whether a column only numbers the rows.

    Where R or pandas has sorted or filtered a table, the numbers are out of order. Under a title that does not say
    that they are row numbers, they must count up from the start. Under “Clone” or “Colony” they are always names.
    """
    cells = list(map(plain_integer, cells))
    if not cells or not all(map(str.isdecimal, cells)) or len(set(cells)) < len(cells):
        return False
    if _COUNTER_TITLE.fullmatch(re.sub(r"[\W_]", "", title.lower())):
        return True
    return cells[0] in ("0", "1") and len(cells) > 2 and counts_up(cells) and not is_clones_title(title)


def _filled_cells(rows: list[list[str]], column: int) -> list[str]:
    return [cell for cells in rows if (cell := cell_at(cells, column))]


def _first_filled_column(rows: list[list[str]]) -> int:
    return min((next(at for at, cell in enumerate(cells) if cell) for cells in rows), default=0)
