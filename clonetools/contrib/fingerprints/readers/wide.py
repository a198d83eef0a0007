"""Reads a table that has a row for each clone or spot, and a column for each probe."""

from collections.abc import Sequence
from dataclasses import replace

from clonetools.contrib.fingerprints.readers.collector import UNLABELLED, SignalCollector
from clonetools.contrib.fingerprints.readers.columns import (
    LABEL_TITLES,
    PROBE_TITLES,
    block_columns,
    condition_kind,
    gives_position,
    head_cells,
)
from clonetools.contrib.fingerprints.readers.conditions import ConditionColumns
from clonetools.contrib.fingerprints.readers.long import name_of_file
from clonetools.contrib.fingerprints.readers.numbers import Numbers, is_number
from labkit.wording import count, listing
from sequences.readers import Header, NoTableError, Table, UnreadableError, data_rows
from sequences.readers.tables import is_total
from sequences.readers.tables.column_aliases import CLONES, simplify_title
from sequences.readers.tables.headers import (
    apply_column_choices,
    chosen_start,
    preview_header,
    titled_columns,
    titles_at,
)
from sequences.readers.tables.orientation import turn_round
from sequences.readers.tables.wide import first_data_row, guess_wide_header, name_probes

EXPECTED = "expected a table of clones by probes, a table with the columns clone, probe and signal, or GenePix results."
# Every other column is a probe's.
ROLES: dict[str, Sequence[str]] = {**LABEL_TITLES, "description": CLONES["description"], "sequence": CLONES["sequence"]}
_STATISTICS = "mean average avg mittelwert median min minimum max maximum sd stdev stddev standarddeviation".split()
_CHOOSE = "Choose the columns of the clone's name or position, and of the signal."


def read_wide(table: Table, collector: SignalCollector) -> None:
    """Add the signals of a table that has a column for each probe, or for each clone, to the collector."""
    if table.choices.clones_in == "columns" or not (header := _header_with_positions(table, collector)):
        table, header = _header_with_names(table, collector)
    _refuse_other_shapes(table, header, collector)
    probes = [collector.probe(table, name) for name in header.probes.values()]
    spot_of, spots, numbers = collector.spots.reader(table, header), [], Numbers(table)
    conditions = ConditionColumns(table, header, collector, guess=False)
    first = header.columns.get("name", min(header.columns.values()))
    for row in data_rows(table, header):
        if is_total(name := row.cells[first]) or name.lower().replace(" ", "").rstrip(".:") in _STATISTICS:
            table.report.warn(f"{table.place(row)} ({name}): skipped as a summary. If it is a clone, rename it.")
            continue
        try:
            if (spot := spot_of(row.cells)) == UNLABELLED:
                raise ValueError("this row has no clone's name or position.")
        except ValueError as error:
            table.report.problem(table.place(row), str(error))
            continue
        if spot < 0:
            table.report.cleaned("Skipped spots that hold no clone")
        elif conditions.accept(row.cells):
            spots.append(spot)
            if wrong := [at for at in header.probes if not numbers.add(row.cells[at])]:
                title, more = header.probes[wrong[0]], count(len(wrong) - 1, "more such cell")
                # Text under a title that is no probe's suggests a table of another shape.
                strange = collector.known_probes and title.casefold() not in collector.known_probes
                table.report.problem(
                    f"{table.place(row)} ({name[:80]}), column {wrong[0] + 1}",
                    f"“{row.cells[wrong[0]][:40]}” for {title} is not a signal. "
                    "Write a number, or leave the cell empty." + f" This row has {more}." * (len(wrong) > 1),
                    asks="columns" if strange else "",
                )
    conditions.finish()
    of_rows = conditions.of_rows(slice(None))
    for probe, signals in zip(probes, numbers.finish().reshape(-1, len(probes)).T, strict=True):
        collector.add(table, probe, spots, signals, conditions=of_rows)


def _header_with_names(table: Table, collector: SignalCollector) -> tuple[Table, Header]:
    """Read the header as that of any matrix, and turn the table round if its columns are the clones."""
    roles = CLONES.keys() - {"row", "column"}
    chosen = {role: column for role, column in table.choices.columns.items() if column or role in roles}
    table.choices = replace(table.choices, columns=chosen)
    header = guess_wide_header(table, is_number)
    if header and _has_clones_in_columns(table, header, collector):
        table = turn_round(table, header)
        header = guess_wide_header(table, lambda _: True)
    if not header:
        raise NoTableError(table.name, EXPECTED)
    return table, name_probes(table, header)


def _has_clones_in_columns(table: Table, header: Header, collector: SignalCollector) -> bool:
    if table.choices.clones_in:
        return table.choices.clones_in == "columns"
    rows = {name.casefold() for name in head_cells(table, header, header.columns["name"])}
    columns = {title.casefold() for title in header.probes.values()}
    controls, probes = collector.known_controls, collector.known_probes
    if turned := bool(rows & probes and columns & controls and not rows & controls):
        table.report.notice(
            f"{table.name}: its columns are the clones and its rows the probes, so it was turned round."
        )
    return turned


def _header_with_positions(table: Table, collector: SignalCollector) -> Header | None:
    """Return the header if it has columns for a position or a condition, and otherwise None."""
    if (start := chosen_start(table)) is None:
        start = first_data_row(table, is_number) or 0
    titles = titles_at(table, start, ROLES)
    # A probe may be named “box” or “no”.
    others = ["" if title.casefold() in collector.known_probes else title for title in titles]
    columns = apply_column_choices(table, titles, titled_columns(others, ROLES), ROLES)
    header = Header(titles, columns, start)
    conditions = [at for at, title in enumerate(others) if condition_kind(title) and at not in columns.values()]
    if not (titles and (conditions or columns.keys() & LABEL_TITLES.keys() - {"name"})):
        return None
    taken = {*columns.values(), *conditions, *block_columns(header)}
    if "name" not in columns and "name" not in table.choices.columns:
        # The names may stand under a title that says nothing.
        texts = (
            at
            for at in range(len(titles))
            if at not in taken and not any(map(is_number, head_cells(table, header, at)))
        )
        if (at := next(texts, None)) is not None and head_cells(table, header, at):
            columns["name"] = at
            taken.add(at)
    probes = {at: title for at, title in enumerate(titles) if title and at not in taken}
    if not (probes and ("name" in columns or gives_position(columns))):
        return None
    preview_header(table, header := replace(header, probes=probes), ROLES)
    names = list(probes.values())
    if len(set(names)) < len(names):
        twice = next(name for at, name in enumerate(names) if name in names[:at])
        raise UnreadableError(table.name, f"two columns are titled “{twice[:40]}”.", asks="header_row")
    for at in range(max(columns.values()), len(titles)):
        if not titles[at] and at not in taken and head_cells(table, header, at):
            cause = f"column {at + 1} has no title. Give it its probe's name."
            raise UnreadableError(table.name, cause, asks="header_row")
    return header


def _refuse_other_shapes(table: Table, header: Header, collector: SignalCollector) -> None:
    """Ask for the columns of a table that seems to have a row for each spot of a probe, under unknown titles."""
    names = [header.titles[at] for at in header.columns.values() if at < len(header.titles)]
    titles = [simplify_title(title) for title in [*names, *header.probes.values()]]
    if not table.choices.columns.get("name") and (title := next((t for t in titles if t in PROBE_TITLES), "")):
        cause = (
            f"a column is titled “{title}”, but none is titled “signal”. Choose the columns of the clone, probe and "
            "signal. If each row is a probe and each column a clone, turn the table round."
        )
        raise UnreadableError(table.name, cause, asks="columns")
    known = collector.known_probes
    if name_of_file(table).casefold() in known and known.isdisjoint(map(str.casefold, header.probes.values())):
        found = listing((title[:40] for title in header.probes.values()), 6)
        cause = f"it is named like a probe, but which of its columns is the signal is unclear: {found}. {_CHOOSE}"
        raise UnreadableError(table.name, cause, asks="columns")
