"""Tells whether a matrix has its clones in the rows or in the columns, and turns it round if need be."""

import re
from collections.abc import Sequence
from itertools import chain, islice

from labkit.wording import listing
from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.tables import Row, Table, cell_at
from sequences.readers.tables.column_aliases import is_clones_title, is_probes_title
from sequences.readers.tables.headers import Header, data_rows

# Names such as P01, EUB338, group_17, nifH and K02588, or an oligo's own bases.
_PROBE_NAME = re.compile(
    r"(?i:(probe|oligo|primer|gene|marker|locus|snp|group|p|pr|og|cog|eub)[ _.-]?\d+\w?)|[a-z]{3}[A-Z]\d?(_\d+)?|K\d{5}"
    r"|[ACGT]{6,}"
)
# Names such as clone 7, ctl01 and the accession of a genome or a sequencing run.
_CLONE_NAME = re.compile(r"(?i)(clone|klon|colony|isolate|strain|sample|control|ctr?l|cl?|gc[af]|[sed]rr)[ _.-]?\d.*")
# In a smaller table, more probes than clones is nothing unusual.
_FEWEST_COLUMNS_TO_SUSPECT = 12
_NAMES_SAMPLED = 200
# A table is held whole to be turned round.
_MOST_CELLS = 40_000_000


def has_clones_in_columns(table: Table, header: Header) -> bool:
    """Return whether to turn the table round: because the user chose so, or because the file shows it.

    Warns if it decides to turn the table, and also if it leaves a table as it is that is probably the wrong way round.
    """
    if table.choices.clones_in:
        return table.choices.clones_in == "columns"
    if evidence := _proof_of_probes_in_rows(table, header):
        table.report.warn(
            f"{table.name}: {evidence}, so the table was turned round. "
            "Each of its columns is read as a clone, and each row as a probe.",
            asks="clones_in",
        )
        return True
    if _seems_turned(table, header):
        rows, columns = _names(table, header, header.columns["name"]), list(header.probes.values())
        table.report.warn(
            f"{table.name}: this table may be the wrong way round. Its rows ({listing(rows[:2])}, …) are read as "
            f"clones, and its columns ({listing(columns[:2])}, …) as probes.",
            asks="clones_in",
        )
    return False


def turn_round(table: Table, header: Header) -> Table:
    """Return a table with a row for each of this one's columns of values, under a header of its rows' names."""
    if not header.titles:
        cause = "the columns have no titles, so the clones have no names. Add a first row with each clone's name."
        raise UnreadableError(table.name, cause, asks="header_row")
    most = min(table.limits.probes, _MOST_CELLS // len(header.titles))
    rows = list(islice(data_rows(table, header), most + 1))
    if len(rows) > table.limits.probes:
        cause = f"{table.limits.excess('probes', 'probe')} Each row is read as a probe."
        raise UnreadableError(table.name, cause, asks="clones_in")
    if len(rows) > most:
        cause = f"with more than {_MOST_CELLS:,} cells, it is too large to turn round. Give each clone a row."
        raise UnreadableError(table.name, cause)
    name_at = header.columns["name"]
    titles = Row(name_at + 1, ["clone", *(row.cells[name_at] for row in rows)])
    clones = (Row(at + 1, [name, *(row.cells[at] for row in rows)]) for at, name in header.probes.items())
    return table.turned(chain([titles], clones), [table.head[header.start - 1].number, *(row.number for row in rows)])


def _proof_of_probes_in_rows(table: Table, header: Header) -> str:
    """Return what shows that the rows are probes or genes, as part of a sentence, or "" if nothing does."""
    name_at = header.columns["name"]
    # Whoever chooses the column of names says that it holds the clones.
    if "name" in table.choices.columns or not header.titles or _names_clones(header):
        return ""
    for at in sorted({0, name_at}):
        names = _names(table, header, at)
        # A table with a row for each pair of a probe and a clone repeats its probes.
        if is_probes_title(cell_at(header.titles, at)) and 2 * len(set(names)) > len(names):
            return f"the rows' names stand under the title {header.title(at)}"
    return "an .Rtab file has a row for each gene" if re.search(r"(?i)\.rtab(\.\w+)?$", table.name) else ""


def _seems_turned(table: Table, header: Header) -> bool:
    """Return whether the names, or else the table's shape, suggest that the columns are the clones."""
    rows, columns = _names(table, header, header.columns["name"]), list(header.probes.values())
    signs_for = _mostly(_PROBE_NAME, rows) + _mostly(_CLONE_NAME, columns)
    signs_against = _mostly(_CLONE_NAME, rows) + _mostly(_PROBE_NAME, columns) + _names_clones(header)
    is_wide = len(columns) >= _FEWEST_COLUMNS_TO_SUSPECT and len(columns) > len(rows) and bool(header.titles)
    return signs_for > signs_against or (is_wide and not signs_against)


def _names_clones(header: Header) -> bool:
    return is_clones_title(cell_at(header.titles, header.columns["name"]))


def _names(table: Table, header: Header, column: int) -> list[str]:
    return [excerpt(cell_at(cells, column)) for _, cells in table.head[header.start :]]


def _mostly(pattern: re.Pattern[str], names: Sequence[str]) -> bool:
    sample = names[:_NAMES_SAMPLED]
    return 2 * sum(bool(pattern.fullmatch(name)) for name in sample) > len(sample)
