"""Reads a table that has a row for each spot and probe, or for each spot of one probe."""

import re
from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from clonetools.contrib.fingerprints.readers.collector import UNLABELLED, SignalCollector
from clonetools.contrib.fingerprints.readers.columns import (
    BACKGROUND_TITLES,
    LABEL_TITLES,
    PROBE_TITLES,
    gives_position,
    head_cells,
)
from clonetools.contrib.fingerprints.readers.conditions import ConditionColumns
from clonetools.contrib.fingerprints.readers.numbers import Numbers, is_number
from labkit.wording import count
from sequences.readers import Header, Table, UnreadableError, data_rows, find_header, number_of
from sequences.readers.tables import cell_at
from sequences.readers.tables.column_aliases import simplify_title
from sequences.readers.tables.headers import (
    apply_column_choices,
    chosen_start,
    preview_header,
    titled_columns,
    titled_start,
    titles_at,
)

_SIGNAL = "signal intensity signalintensity rawsignal rawintensity foreground fg fluorescence intensitat".split()
# These are already less their background.
_NET = [
    f"{word}{noun}" for word in ("net", "adj", "adjusted", "corrected") for noun in ("signal", "intensity", "volume")
]
# These could also be a summary beside a table of clones by probes.
_VAGUE_SIGNAL = (
    "signalmedian mediansignal signalmean meansignal medianintensity meanintensity value values median mean volume "
    "intden rawintden integrateddensity density counts"
).split()
TITLES: dict[str, Sequence[str]] = {
    "name": LABEL_TITLES["name"],
    "probe": PROBE_TITLES,
    "signal": [*_SIGNAL, *_NET, *_VAGUE_SIGNAL],
    "background": [*BACKGROUND_TITLES, *"backgroundmedian medianbackground backgroundmean meanbackground".split()],
    "flag": "flag flags flagged bad".split(),
    **LABEL_TITLES,
}
_AREA = re.compile(r"(?i)area|pixels")
# GenePix marks a good spot with 100.
_UNFLAGGED = re.compile(r"(?i)|\+?(0+|100)([.,]0*)?|-|ok|good|pass(ed)?|f|false|falsch|faux|n|no|none|nein|n/?a|nan")
# What a flag can mean, apart from a good spot.
FLAGGED, NOT_FOUND = "flagged", "not found"


def is_long(table: Table, collector: SignalCollector) -> bool:
    """Return whether the table has one column of signals, and not one for each probe."""
    chosen = table.choices.columns
    if "signal" in chosen or chosen.get("probe"):
        return chosen.get("signal") != 0
    if titled_start(table, TITLES, ["probe", "signal"]) or titled_start(table, {"signal": _SIGNAL}, []):
        return True
    if not (start := titled_start(table, TITLES, ["signal"])):
        return _names_clone_and_probe_in_each_row(table, collector)
    if not collector.known_probes:
        return False
    # A table of clones by probes names them in one row. Here they may stand in a column, or in the file's name.
    rows = [cells for _, cells in table.head[: start + 1]]
    titled_by_probes = any(sum(cell.casefold() in collector.known_probes for cell in cells) > 1 for cells in rows)
    return not titled_by_probes and collector.known_probes.isdisjoint(map(str.casefold, rows[start - 1]))


def _names_clone_and_probe_in_each_row(table: Table, collector: SignalCollector) -> bool:
    """Return whether a row holds both a control and a probe, and most rows a probe, whatever the titles say."""
    rows = [{cell.casefold() for cell in cells if not is_number(cell)} for _, cells in table.head[1:]]
    with_probe = [cells for cells in rows if cells & collector.known_probes]
    return 2 * len(with_probe) > len(rows) and any(cells & collector.known_controls for cells in with_probe)


def read_long(table: Table, collector: SignalCollector) -> None:
    """Add the signals of a table that has one row for each measurement to the collector."""
    header = find_header(table, TITLES, ["signal"])
    # Titles that mean nothing here still stand above the first number.
    if (
        header
        and not header.titles
        and table.choices.header_row is None
        and not any(map(is_number, filter(None, table.head[0].cells)))
    ):
        table.choices = replace(table.choices, header_row=table.head[0].number)
        header = find_header(table, TITLES) or header
    header = _with_columns_found_by_content(table, header or _header_without_signal(table, collector), collector)
    if "signal" in header.columns:
        header = _without_second_subtraction(table, header)
    preview_header(table, header, TITLES)
    if not ("signal" in header.columns and ("name" in header.columns or gives_position(header.columns))):
        cause = "choose the columns of the clone's name or position, the probe and the signal."
        raise UnreadableError(table.name, cause, asks="columns")
    conditions = ConditionColumns(table, header, collector)
    read_rows(table, header, collector, conditions, lambda cell: "" if _UNFLAGGED.fullmatch(cell) else FLAGGED)


def _header_without_signal(table: Table, collector: SignalCollector) -> Header:
    """Return the header of a table in which no title means the signal: the row above the first that names a probe."""
    if (start := chosen_start(table)) is None:
        rows = enumerate(table.head)
        start = next((at for at, row in rows if collector.known_probes & set(map(str.casefold, row.cells))), 0)
    titles = titles_at(table, start, TITLES)
    return Header(titles, apply_column_choices(table, titles, titled_columns(titles, TITLES), TITLES), start)


def _with_columns_found_by_content(table: Table, header: Header, collector: SignalCollector) -> Header:
    """Find the columns of the probes, clones and signals by what they hold, as in the output of pandas' melt."""
    columns, chosen = dict(header.columns), table.choices.columns

    def holding(names: Collection[str], candidates: Collection[int], least_share: float) -> int | None:
        for at in candidates:
            cells = {cell.casefold() for cell in head_cells(table, header, at)}
            # Clones and probes may be named by numbers, but so are rows.
            if sum(cell in names and not cell.isdecimal() for cell in cells) > least_share * len(cells):
                return at
        return None

    def unused() -> list[int]:
        return [at for at in range(len(header.titles)) if at not in columns.values()]

    if "probe" not in columns and "probe" not in chosen:
        # tidyr's pivot_longer titles its column of probes “name”.
        named = [columns["name"]] if "name" in columns and "name" not in chosen else []
        at = holding(collector.known_probes | {"reference"}, [*unused(), *named], 0.5)
        if at is None:
            at = next((at for at in unused() if simplify_title(header.titles[at]) == "variable"), None)
        if at is not None:
            columns = {role: column for role, column in columns.items() if column != at} | {"probe": at}
    if "name" not in columns and "name" not in chosen:
        at = holding(collector.known_controls, unused(), 0)
        if at is None and not gives_position(columns):
            titled = (at for at in unused() if simplify_title(header.titles[at]) in TITLES["name"])
            at = next(titled, 0 if 0 in unused() and ("probe" in columns or not header.titles[0]) else None)
        if at is not None:
            columns["name"] = at
    if "signal" not in columns and {"name", "probe"} <= columns.keys():
        # What stands before the names only numbers the rows.
        rest = [at for at in unused() if at > min(columns["name"], columns["probe"])]
        if len(rest) == 1 and all(map(is_number, head_cells(table, header, rest[0]))):
            columns["signal"] = rest[0]
    return replace(header, columns=columns)


def _without_second_subtraction(table: Table, header: Header) -> Header:
    """Ignore the background if the signal is already less it: by its title, or as another column is their total."""
    columns = header.columns
    if "background" not in columns or "background" in table.choices.columns:
        return header
    is_net = simplify_title(header.titles[columns["signal"]]) in _NET
    if not (is_net or any(_has_total(table, header, decimal_mark) for decimal_mark in ".,")):
        return header
    table.report.notice(f"{header.title(columns['signal'])} is already less its background, so none was subtracted.")
    return replace(header, columns={role: at for role, at in columns.items() if role != "background"})


def _has_total(table: Table, header: Header, decimal_mark: str) -> bool:
    """Return whether a column is the signal plus the background, which may be given for each pixel of an area."""
    width, rows = len(header.titles), table.head[header.start :]
    numbers = np.array([[_rough_number(cell_at(row.cells, at), decimal_mark) for at in range(width)] for row in rows])
    numbers = numbers.reshape(-1, width)
    numbers = numbers[np.isfinite(numbers[:, header.columns["signal"]])]
    numbers = numbers[np.abs(numbers[:, header.columns["background"]]) > 1]
    signal, background = numbers[:, header.columns["signal"]], numbers[:, header.columns["background"]]
    others = [at for at in range(width) if at not in header.columns.values()]
    areas = [numbers[:, at] for at in others if _AREA.search(header.titles[at])]
    for area in (1, *areas) if len(numbers) else ():
        # Each of the numbers may have been rounded.
        allowed = np.minimum(1 + area / 2, np.abs(background * area) / 2)
        errors = np.abs(numbers[:, others] - (signal + background * area)[:, None])
        if (errors <= allowed[:, None]).all(axis=0).any():
            return True
    return False


def _rough_number(cell: str, decimal_mark: str) -> float:
    """Read a number, taking any other mark or space in it to group thousands."""
    if (number := number_of(cell)) is not None:
        return number
    try:
        return float(re.sub(rf"(?!\{decimal_mark})[.,'’\s]", "", cell).replace(",", ".").replace("−", "-"))
    except ValueError:
        return np.nan


def read_rows(
    table: Table,
    header: Header,
    collector: SignalCollector,
    conditions: ConditionColumns,
    meaning_of_flag: Callable[[str], str],
    no_number: str = "",
) -> None:
    """Collect the table's signals. Without a column of probes, it is one probe's. `no_number` marks an empty cell."""
    columns, report, meaning_of_flag = header.columns, table.report, lru_cache(maxsize=100)(meaning_of_flag)
    measures = [(role, columns[role]) for role in ("signal", "background") if role in columns]
    probe_at, flag_at = columns.get("probe"), columns.get("flag")
    spot_of, numbers, has_conditions = collector.spots.reader(table, header), Numbers(table), bool(conditions)
    spots, probe_numbers, not_found = array("i"), array("i"), array("i")
    # Each probe's number in this table, by its cell and by its name.
    by_cell: dict[str, int] = {}
    probes: dict[str, int] = {} if probe_at is not None else {_probe_of_file(table, collector): 0}
    for row in data_rows(table, header):
        cells = row.cells
        try:
            if (spot := spot_of(cells)) < 0:
                if spot == UNLABELLED and probe_at is not None:
                    raise ValueError("this row has no clone's name or position.")
                report.cleaned("Skipped spots that hold no clone")
                continue
            if probe_at is not None and cells[probe_at] not in by_cell:
                by_cell[cells[probe_at]] = probes.setdefault(collector.probe(table, cells[probe_at]), len(probes))
        except ValueError as error:
            # Some programs end the table with a line of text.
            if cells[columns["signal"]] or probe_at is not None:
                report.problem(table.place(row), str(error))
            continue
        if has_conditions and not conditions.accept(cells):
            continue
        if flag := flag_at is not None and meaning_of_flag(cells[flag_at]):
            collector.tally[flag] += 1
            if flag == NOT_FOUND:
                not_found.append(len(spots))
        spots.append(spot)
        if probe_at is not None:
            probe_numbers.append(by_cell[cells[probe_at]])
        for role, at in measures:
            if not numbers.add("" if flag == FLAGGED or cells[at] == no_number else cells[at]):
                name = collector.spots.labels[spot].name[:80]
                report.problem(
                    f"{table.place(row)}{f' ({name})' * bool(name)}, column {at + 1}",
                    f"“{cells[at][:40]}” is not a {role}. Write a number, or leave the cell empty.",
                )
    conditions.finish()

    signals, *rest = numbers.finish().reshape(-1, len(measures)).T
    # Where GenePix did not even measure a spot that it did not find, it writes 0.
    unmeasured = np.array(not_found, int)[~(signals[not_found] > 0)]
    signals[unmeasured] = np.nan
    collector.tally.update({FLAGGED: len(unmeasured), NOT_FOUND: -len(unmeasured)})
    background = np.zeros(len(signals))
    if rest and not np.isnan(rest[0]).all():
        background = rest[0]
        report.notice(f"Subtracted {header.title(columns['background'])} from {header.title(columns['signal'])}.")
        if lacking := int((np.isfinite(signals) & np.isnan(background)).sum()):
            report.warn(f"{table.name}: left out {count(lacking, 'spot')} with a signal but no background.")
    of_probe = np.asarray(probe_numbers) if probe_at is not None else np.zeros(len(spots), int)
    order = np.argsort(of_probe, kind="stable").astype(np.int32)
    groups = np.split(order, np.searchsorted(of_probe[order], range(1, len(probes))))
    for probe, rows in zip(probes, groups, strict=False):
        own = np.asarray(spots)[rows], signals[rows], background[rows], conditions.of_rows(rows)
        collector.add(table, probe, *own, named_by_file=probe_at is None)


def name_of_file(table: Table) -> str:
    """Return the name of the table's file, or of its sheet if there are several."""
    return table.sheet if len(table.sheets) > 1 else re.sub(r"(?i)\.gpr$", "", table.stem)


def _probe_of_file(table: Table, collector: SignalCollector) -> str:
    try:
        return collector.probe(table, name_of_file(table))
    except ValueError as error:
        raise UnreadableError(table.name, f"its name must be its probe's, but {error}") from error
