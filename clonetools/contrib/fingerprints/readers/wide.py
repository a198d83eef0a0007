"""A table of clones by probes."""

import numpy as np

from clonetools.contrib.fingerprints.readers.numbers import Numbers, is_number
from clonetools.contrib.fingerprints.readers.spots import Spots
from labkit.wording import count
from sequences.readers import NoTableError, Table, UnreadableError, body, wide_header
from sequences.readers.tables import is_total
from sequences.readers.tables.column_aliases import simplify_title

EXPECTED = "expected a table of clones by probes, a table with the columns clone, probe and signal, or GenePix results."
PROBE_TITLES = "probe probename probeid probes oligo oligoname oligoid sonde".split()
_STATISTICS = "mean average avg mittelwert median min minimum max maximum sd stdev stddev standarddeviation".split()


def read_wide(table: Table, spots: Spots) -> None:
    if not (header := wide_header(table, is_number)):
        raise NoTableError(table.name, EXPECTED)
    name_at = header.columns["name"]
    titles = [simplify_title(title) for at, title in enumerate(header.titles) if at == name_at or at in header.probes]
    if not table.choices.columns.get("name") and (title := next((t for t in titles if t in PROBE_TITLES), "")):
        cause = (
            f"a column is titled “{title}”, but none is titled “signal”. Choose the columns of the clone, probe and "
            "signal. If each row is a probe and each column a clone, turn the table round."
        )
        raise UnreadableError(table.name, cause, asks="columns")
    probes, clones, numbers = [spots.probe(table, name) for name in header.probes.values()], [], Numbers(table)
    for row in body(table, header):
        if is_total(name := row.cells[name_at]) or name.lower().replace(" ", "").rstrip(".:") in _STATISTICS:
            table.report.warn(f"{table.place(row)} ({name}): skipped as a summary. If it is a clone, rename it.")
            continue
        try:
            if (clone := spots.clone(table, name)) is None:
                continue
            clones.append(clone)
            if wrong := [at for at in header.probes if not numbers.add(row.cells[at])]:
                more = f" This row has {count(len(wrong) - 1, 'more such cell')}." * (len(wrong) > 1)
                table.report.problem(
                    f"{table.place(row)} ({name[:80]}), column {wrong[0] + 1}",
                    f"“{row.cells[wrong[0]][:40]}” for {header.probes[wrong[0]]} is not a signal. "
                    f"Write a number, or leave the cell empty.{more}",
                )
        except ValueError as error:
            table.report.problem(table.place(row), str(error))
    spots.add(np.repeat(clones, len(probes)), np.tile(probes, len(clones)), numbers.finish())
