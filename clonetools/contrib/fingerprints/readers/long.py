"""A table with a row for each spot."""

import re
from array import array
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from clonetools.contrib.fingerprints.readers.numbers import Numbers, is_number
from clonetools.contrib.fingerprints.readers.spots import Spots
from clonetools.contrib.fingerprints.readers.wide import PROBE_TITLES
from labkit.wording import count
from sequences.readers import Header, Table, UnreadableError, body, find_header
from sequences.readers.tables.column_aliases import NAMES
from sequences.readers.tables.headers import titled_start

_SIGNAL = "signal intensity signalintensity rawsignal rawintensity foreground fg fluorescence intensitat".split()
TITLES = {
    "name": [*NAMES, "target", "spot"],
    "probe": PROBE_TITLES,
    # Without a column of probes, the later ones are more likely a summary beside a table of clones by probes.
    "signal": [*_SIGNAL, *"mediansignal meansignal medianintensity meanintensity value median mean volume".split()],
    "background": "background bg bkg bkgd localbackground backgroundsignal backgroundintensity hintergrund".split(),
    "flag": "flag flags flagged bad".split(),
}
# GenePix marks a good spot with 100.
_UNFLAGGED = re.compile(r"(?i)|\+?(0+|100)([.,]0*)?|-|ok|good|pass(ed)?|f|false|falsch|faux|n|no|none|nein|n/?a|nan")


def is_long(table: Table) -> bool:
    chosen = table.choices.columns
    if "signal" in chosen or chosen.get("probe"):
        return chosen.get("signal") != 0
    return bool(titled_start(table, TITLES, ["probe", "signal"]) or titled_start(table, {"signal": _SIGNAL}, []))


def read_long(table: Table, spots: Spots) -> None:
    if not (header := find_header(table, TITLES, ["name", "signal"])):
        raise UnreadableError(table.name, "choose the columns of the clone's name, probe and signal.", asks="columns")
    # Titles that mean nothing here still stand above the first number.
    if (
        not header.titles
        and table.choices.header_row is None
        and not any(map(is_number, filter(None, table.head[0].cells)))
    ):
        table.choices = replace(table.choices, header_row=table.head[0].number)
        header = find_header(table, TITLES) or header
    read_spots(table, header, spots, lambda cell: not _UNFLAGGED.fullmatch(cell))


def read_spots(
    table: Table, header: Header, spots: Spots, is_flag: Callable[[str], bool], genepix: bool = False
) -> None:
    """Without a column of probes, the table is one probe's."""
    columns, report, is_flag = header.columns, table.report, lru_cache(maxsize=100)(is_flag)
    measures = [(role, columns[role]) for role in ("signal", "background") if role in columns]
    only = None if "probe" in columns else _own_probe(table, spots)
    clones, probes, numbers, flags = array("i"), array("i"), Numbers(table), 0
    for row in body(table, header):
        cells = row.cells
        try:
            name = cells[columns["name"]]
            # GenePix passes on whatever bytes its list of spots had.
            if genepix and not name.isprintable():
                name = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name).strip()
            if not name and only is not None:
                report.cleaned("Skipped spots with no name")
            elif (clone := spots.clone(table, name)) is not None:
                probes.append(spots.probe(table, cells[columns["probe"]]) if only is None else only)
                clones.append(clone)
                flags += (flagged := "flag" in columns and is_flag(cells[columns["flag"]]))
                for role, at in measures:
                    if not numbers.add("" if flagged or (genepix and cells[at] == "Error") else cells[at]):
                        report.problem(
                            f"{table.place(row)} ({name[:80]}), column {at + 1}",
                            f"“{cells[at][:40]}” is not a {role}. Write a number, or leave the cell empty.",
                        )
        except ValueError as error:
            report.problem(table.place(row), str(error))
    signals, *rest = numbers.finish().reshape(-1, len(measures)).T
    spots.flagged += flags
    if not rest or np.isnan(rest[0]).all():
        spots.add(clones, probes, signals)
        return
    report.notice(f"Subtracted {header.title(columns['background'])} from {header.title(columns['signal'])}.")
    if lacking := int((np.isfinite(signals) & np.isnan(rest[0])).sum()):
        report.warn(f"{table.name}: left out {count(lacking, 'spot')} with a signal but no background.")
    spots.add(clones, probes, signals, rest[0])


def _own_probe(table: Table, spots: Spots) -> int:
    """Named like its file, or like its sheet if there are several."""
    name = table.sheet if len(table.sheets) > 1 else re.sub(r"(?i)\.gpr$", "", table.stem)
    before = len(spots.probes)
    try:
        probe = spots.probe(table, name)
    except ValueError as error:
        raise UnreadableError(table.name, f"its name must be its probe's, but {error}") from error
    if probe < before:
        table.report.warn(f"{table.name}: the probe {name} has been read before, so these spots count as replicates.")
    table.report.notice("Each file or sheet holds one probe, and gives it its name.")
    return probe
