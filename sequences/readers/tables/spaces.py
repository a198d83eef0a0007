"""Where spaces separate the cells, one may also stand inside a name, a plate or a sequence."""

import re

from sequences.readers.tables.cells import cell_at
from sequences.readers.tables.headers import Header
from sequences.readers.tables.looks import holds_bases, resembles_sequence
from sequences.readers.tables.table import Table

_GROUP = re.compile(r"(?i)(5'-)?[ACGTURYN]+(-3')?")


def cut_cell(table: Table, header: Header) -> str:
    """What to ask if a cell seems to go on in the column beside it."""
    if table.separator != "spaces" or table.quoted:
        return ""
    rows = [cells for _, cells in table.head[header.start :]]
    for role, at in header.columns.items():
        if role in table.choices.columns:
            continue
        if role == "sequence":
            beside = [n for n in (at + 1, at - 1) if _goes_on(rows, at, n, bool(header.titles) and n > at, header)]
        elif role in ("plate", "name") and header.titles and at + 1 not in header.columns.values():
            starts = {cells[at].lower() for cells in rows if len(cells) > at + 1}
            beside = [at + 1] if starts & {"plate", "box", "clone", "probe"} else []
        else:
            continue
        if beside:
            return (
                f"the {role} may go on in column {beside[0] + 1}. Separate the cells with tabs, or choose the columns."
            )
    return ""


def _goes_on(rows: list[list[str]], at: int, beside: int, titled: bool, header: Header) -> bool:
    """Bases are spaced in threes or tens."""
    pairs = [(cells[at], cells[beside]) for cells in rows if 0 <= beside < len(cells) > at and cells[beside]]
    words = [other.split()[0 if beside > at else -1] for _, other in pairs]
    if not words or not all(map(_GROUP.fullmatch, words)):
        return False
    firsts = [bases for bases, _ in pairs] if beside > at else words
    grouped = all(len(re.split(r"\W", first)[-1]) in (3, 10) for first in firsts)
    unused = beside not in header.columns.values()
    return (grouped or (titled and unused)) and any(word.upper().strip("RYN") for word in words)


def warn_of_a_cut_name(table: Table, header: Header) -> None:
    """In “EUB 338 GCTGCC”, the number would pass for a column, or for a position."""
    if table.separator != "spaces" or table.quoted or header.titles or table.choices.columns:
        return
    cells, name, sequence = (
        table.head[header.start].cells,
        header.columns.get("name"),
        header.columns.get("sequence", 0),
    )
    words = [*cells[:sequence], *re.findall(r"^\d+(?= )", cell_at(cells, sequence))]
    if name is not None and name < sequence and len(words) > 1:
        written, taken = " ".join(words)[:80], cell_at(cells, name)[:80]
        table.report.warn(f"{table.name}: of “{written}”, only “{taken}” is taken for the name.")


def check_name(table: Table, name: str, bases: str) -> None:
    """In “clone A ACGTACGT”, the A would become a base. In “V4 GTGCCAGC, GGACTACC”, a primer would join the name."""
    if table.separator == "spaces" and not table.quoted and (found := re.match("([A-Za-z]{1,3}) [A-Za-z]{8}", bases)):
        raise ValueError(f"“{found[1]}” could be part of the name, or bases. Separate the cells with tabs.")
    if " " in name and "name" not in table.choices.columns and not table.sheet:
        for word in name.split()[1:]:
            if (word.isalpha() and holds_bases(word)) or (len(word) >= 12 and resembles_sequence(word)):
                raise ValueError("this line seems to hold two sequences. Give each its own row, or add a header.")
