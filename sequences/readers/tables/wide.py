"""Finds the header of a table of clones by probes."""

from collections.abc import Callable

from sequences.readers.report import UnreadableError
from sequences.readers.tables import (
    Table,
    cell_at,
    clean_name,
    column_aliases,
    conversion_warning,
    count_filled,
    used_width,
)
from sequences.readers.tables.headers import (
    Header,
    apply_column_choices,
    chosen_start,
    is_comment,
    preview_header,
    titled_columns,
    titles_at,
)

# Every other column is a probe's.
_ROLES = {role: column_aliases.CLONES[role] for role in ("name", "description", "sequence", "plate", "well")}


def wide_start(table: Table, is_value: Callable[[str], bool]) -> int | None:
    """The first row of values, or the row after the header if that is where they should start."""
    rows = [(at, cells) for at, (_, cells) in enumerate(table.head) if not is_comment(cells)]
    counts = [sum(map(is_value, filter(None, cells[1:]))) for _, cells in rows]
    if not (most := max(counts, default=0)):
        return None
    first = next(n for n, values in enumerate(counts) if 2 * values >= most)
    width = used_width(rows[first][1])
    # The header is the first row that spans the table. So a first record that is all wrong is not taken for it.
    above = [at for at, (_, cells) in enumerate(table.head[: rows[first][0]]) if count_filled(cells) >= max(1, most)]
    spanning = [at for at in above if used_width(table.head[at].cells) >= width - 1] or [
        at for at, cells in rows[:first] if count_filled(cells) > 1
    ]
    if named := [at for at in spanning if "name" in titled_columns(table.head[at].cells, _ROLES)]:
        return named[0] + 1
    if spanning := [at for at in spanning if not is_comment(table.head[at].cells)]:
        return (
            max(spanning, key=lambda at: (len(set(table.head[at].cells) - {""}), used_width(table.head[at].cells))) + 1
        )
    # Probes can be named by numbers.
    at, cells = rows[first]
    numbered = (
        not cells[0]
        or "name" in titled_columns(cells[:1], _ROLES)
        or used_width(cells) < max(used_width(c) for _, c in rows[first : first + 2])
    )
    return at + 1 if numbered or counts[first] < count_filled(cells) - 1 else 0


def wide_header(table: Table, is_value: Callable[[str], bool]) -> Header | None:
    """None if no cell is a value."""
    table.show(offered=_ROLES)
    if (start := wide_start(table, is_value)) is None:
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
        guessed = {role: at for role, at in guessed.items() if at} | {"name": _first_filled(rows)}
    columns = apply_column_choices(table, titles, guessed, _ROLES)
    name = columns.get("name", -1)
    width = max([used_width(titles), *map(used_width, rows)]) if not titles else used_width(titles)
    probes = {
        at: cell_at(titles, at)
        for at in range(width)
        # Left of the names, R and pandas number the rows.
        if at not in columns.values() and (cell_at(titles, at) or (at > name and any(cell_at(c, at) for c in rows)))
    }
    header = Header(titles, columns, start, probes)
    preview_header(table, header, _ROLES)
    names = [cell_at(cells, name) for cells in rows]
    if name < 0 or (
        "name" not in {*titled, *table.choices.columns} and holds_values(name) and len(set(names)) < len(names)
    ):
        raise UnreadableError(table.name, "these clones have no names. Add a column titled “clone”.", asks="columns")
    if not probes:
        return None
    for row in table.head[: max(0, start - 1)]:
        table.report.notice(f"{table.place(row)}: skipped the title “{' '.join(filter(None, row.cells))[:80]}”.")
    if others := [header.title(at) for role, at in columns.items() if role != "name"]:
        table.report.notice(f"{table.name}: took {', '.join(others)} for no probe.")
    return Header(titles, columns, start, _probe_names(table, header))


def _first_filled(rows: list[list[str]]) -> int:
    return min((next(at for at, cell in enumerate(cells) if cell) for cells in rows), default=0)


def _probe_names(table: Table, header: Header) -> dict[int, str]:
    if len(header.probes) > table.limits.probes:
        raise UnreadableError(table.name, table.limits.excess("probes", "probe"))
    if not header.titles:
        table.report.warn(f"{table.name}: there is no header, so the probes are named by number, such as probe1.")
        return {at: f"probe{number}" for number, at in enumerate(header.probes, 1)}
    columns: dict[str, int] = {}
    for at, title in header.probes.items():
        place = f"{table.place(table.head[header.start - 1])}, column {at + 1}"
        try:
            name = clean_name(title, "probe's name")
        except ValueError as error:
            raise UnreadableError(place, str(error)) from error
        if not name:
            raise UnreadableError(place, "this column has no title. Give it its probe's name.", asks="header_row")
        if (other := columns.setdefault(name, at)) != at:
            raise UnreadableError(place, f"column {other + 1} is titled “{name}” too.", asks="header_row")
        if warning := conversion_warning(name, "probe's name"):
            table.report.warn(f"{place}: {warning}")
    return {at: name for name, at in columns.items()}
