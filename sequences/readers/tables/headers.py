"""Finds a table's header and its columns' roles by their titles, or as the user chose them."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from labkit.wording import listing
from sequences.readers.report import UnreadableError
from sequences.readers.tables import HEAD_ROWS, Row, Table, cell_at, count_filled, used_width
from sequences.readers.tables.column_aliases import simplify_title

# For each role, the simplified titles that mean it, best first.
Titles = Mapping[str, Sequence[str]]
_LONGEST_SHOWN_TITLE = 40
# The header is sought this many rows beyond the first that has a known title.
_MOST_TITLE_ROWS = 20


@dataclass(frozen=True)
class Header:
    """A table's titles, its columns' roles, and where its records start."""

    # Empty if the table has no header.
    titles: list[str]
    # For each role, its column, from 0.
    columns: dict[str, int]
    # Where the records start, in the table's head.
    start: int
    # In a table of clones by probes, each probe's column and name.
    probes: dict[int, str] = field(default_factory=dict)

    def title(self, column: int) -> str:
        """Name a column for a message: by its title in quotes, or else by its number."""
        title = " ".join(cell_at(self.titles, column)[:_LONGEST_SHOWN_TITLE].split())
        return f"“{title}”" if title else f"column {column + 1}"


def find_header(table: Table, known: Titles, needed: Collection[str] = ()) -> Header | None:
    """Find the header of a table that has one column for each role, or return None if a `needed` role has none.

    `known` lists each role's simplified titles, the likeliest first. The user's choices overrule them.
    """
    table.show(offered=known)
    start = chosen_start(table)
    if start is None:
        start = titled_start(table, known, needed) or 0
    titles = titles_at(table, start, known)
    header = Header(titles, apply_column_choices(table, titles, titled_columns(titles, known), known), start)
    if not header.columns or not header.columns.keys() >= set(needed):
        return None
    preview_header(table, header, known)
    if doubt := duplicate_title_problem(table, header):
        raise UnreadableError(table.name, doubt, asks="columns")
    return header


def titled_columns(cells: Sequence[str], known: Titles) -> dict[str, int]:
    """Return the column of each role that has one of its known titles in this row."""
    simple = {simplify_title(cell): at for at, cell in reversed(list(enumerate(cells))) if cell}
    columns: dict[str, int] = {}
    for role, titles in known.items():
        if not simple.keys().isdisjoint(titles):
            columns[role] = simple.pop(next(title for title in titles if title in simple))
    return columns


def chosen_start(table: Table) -> int | None:
    """Return where the records start if the user chose the header, by its number or its titles, or else None."""
    if (number := table.choices.header_row) is None:
        wanted = [column for column in table.choices.columns.values() if isinstance(column, str)]
        rows = enumerate(table.head, 1) if wanted else ()
        return next((at for at, row in rows if all(_columns_titled(row.cells, title) for title in wanted)), None)
    numbers = [0, *(row.number for row in table.head)]
    if number not in numbers:
        cause = f"row {number:,} cannot be the header: it is empty, or not among the first {HEAD_ROWS} rows."
        raise UnreadableError(table.name, cause, asks="header_row")
    return numbers.index(number)


def titled_start(table: Table, known: Titles, needed: Collection[str]) -> int | None:
    """Return where the records start: after the row with the most known titles. None if no row has the `needed`."""
    needed = set(needed) - table.choices.columns.keys()
    titled: dict[int, int] = {}
    for at, row in enumerate(table.head):
        # A title can look like a header, and so can a second one in joined files.
        if titled and at >= min(titled) + _MOST_TITLE_ROWS:
            break
        if (columns := titled_columns(row.cells, known)) and columns.keys() >= needed:
            titled[at] = len(columns)
    return max(titled, key=titled.__getitem__) + 1 if titled else None


def titles_at(table: Table, start: int, known: Titles) -> list[str]:
    """Return the titles in the row before `start`. An empty one is put first where R has left it out."""
    if not start:
        return []
    titles = table.head[start - 1].cells
    rows = [cells for _, cells in table.head[start:] if not is_comment(cells)]
    if not rows or max(map(used_width, rows)) != used_width(titles) + 1 or min(map(len, rows)) <= used_width(titles):
        return titles
    firsts = [cells[0] for cells in rows]
    name = titled_columns(titles, known).get("name")
    # Otherwise each row may just have an unquoted separator in its text, or an untitled last column.
    sure = name is None or table.quoted or all(cells[0].isdigit() or cells[0] == cells[name + 1] for cells in rows)
    return ["", *titles] if sure and all(firsts) and len(set(firsts)) == len(firsts) else titles


def apply_column_choices(
    table: Table, titles: Sequence[str], guessed: dict[str, int], offered: Collection[str]
) -> dict[str, int]:
    """Return each role's column: the user's choices, and the guesses that do not conflict with them."""
    chosen: dict[str, int] = {}
    width = max((len(cells) for _, cells in table.head), default=0)
    for role, column in table.choices.columns.items():
        cause = ""
        if role not in offered:
            cause = f"“{role}” is not something that a column of this file can hold. Choose from: {', '.join(offered)}."
        elif isinstance(column, int):
            if column > width:
                cause = f"there is no column {column:,} for the {role}. The table has only {width:,}."
            elif column:
                chosen[role] = column - 1
        elif len(found := _columns_titled(titles, column)) == 1:
            chosen[role] = found[0]
        elif found:
            cause = f"two columns are titled “{column}”. Give the {role}'s column by its number."
        else:
            cause = f"no column is titled “{column}”."
            cause += f" The titles are: {listing(title[:_LONGEST_SHOWN_TITLE] for title in titles if title)}." * bool(
                titles
            )
        if not cause and len(set(chosen.values())) < len(chosen):
            cause = f"column {chosen[role] + 1} is chosen for two things. Choose it for only one."
        if cause:
            raise UnreadableError(table.name, cause, asks="columns")
    free = {role: at for role, at in guessed.items() if role not in table.choices.columns and at not in chosen.values()}
    return free | chosen


def _columns_titled(titles: Sequence[str], wanted: str) -> list[int]:
    """Return the columns with this exact title, or failing that, with this title in any case or spacing."""
    spellings: tuple[Callable[[str], str], ...] = (str.strip, lambda title: "".join(title.casefold().split()))
    for spell in spellings:
        if found := [at for at, title in enumerate(titles) if title and spell(title) == spell(wanted)]:
            return found
    return []


def duplicate_title_problem(table: Table, header: Header) -> str:
    """Return a question if a role's title stands over two columns with different cells, or else ""."""
    simple = [simplify_title(title) for title in header.titles]
    for role, column in header.columns.items():
        if role != "description" and role not in table.choices.columns and cell_at(simple, column):
            for at in (at for at, title in enumerate(simple) if title == simple[column] and at != column):
                if any(
                    cell_at(cells, at) not in ("", cell_at(cells, column)) for _, cells in table.head[header.start :]
                ):
                    return (
                        f"columns {column + 1} and {at + 1} are both titled {header.title(column)} or the like. "
                        f"Choose the column of the {role}, or rename one."
                    )
    return ""


def preview_header(table: Table, header: Header, offered: Collection[str]) -> None:
    """Show the header and the columns' roles in the table's preview."""
    roles = {at: role for role, at in header.columns.items()} | dict.fromkeys(header.probes, "probe")
    table.show("matrix" if header.probes else "list", offered, header.start, header.titles, roles)


def is_comment(cells: Sequence[str]) -> bool:
    """Return whether a row is surely a comment. One that starts with “#12” is not, since that can be a name."""
    return cells[0].startswith("#") and (cells[0][1:2] in ("", " ", "#") or cells[0].startswith("#q2:"))


def data_rows(table: Table, header: Header, is_remark: Callable[[list[str]], bool] | None = None) -> Iterator[Row]:
    """Yield the rows below the header, padded to its width, without comments and repeated headers.

    Below a repeated header, the cells are put in the first header's order. `is_remark` decides about a row that starts
    with “#”.
    """
    titles = [title.lower() for title in header.titles]
    signature, order = sorted(filter(None, titles)), None
    width = len(titles) or max((len(cells) for _, cells in table.head[header.start :]), default=0)
    for row in table.rows(header.start):
        cells = row.cells
        if cells[0].startswith("#") and (
            is_remark(cells) if is_remark else is_comment(cells) or count_filled(cells) == 1
        ):
            table.report.notice(f"{table.place(row)}: skipped a comment.")
        elif _is_repeated_header(cells, signature):
            lowered = [cell.lower() for cell in cells]
            if list(filter(None, lowered)) != list(filter(None, titles)) or len(cells) >= len(titles):
                order = [lowered.index(title) if title else at for at, title in enumerate(titles)]
                order = None if lowered == titles else order
            table.report.notice(f"{table.place(row)}: skipped a repeated header.")
        # In a sheet, a remark may stand beside the table. In text, the cells may have slipped.
        elif any(cells[width:]) and (header.probes or not table.sheet):
            advice = "" if table.sheet else " Put quotes around any text that holds the separator."
            table.report.problem(table.place(row), f"this row has more cells than the header.{advice}")
        elif order:
            yield Row(row.number, [cell_at(cells, at) for at in order])
        else:
            yield row if len(cells) >= width else Row(row.number, cells + [""] * (width - len(cells)))


def _is_repeated_header(cells: list[str], signature: list[str]) -> bool:
    if not signature or next(filter(None, cells)).lower() not in signature:
        return False
    return sorted(cell.lower() for cell in cells if cell) == signature
