"""Reads GenePix results: a file for each probe, with one channel or several."""

import re
from collections.abc import Sequence
from dataclasses import replace

from clonetools.contrib.fingerprints.readers.collector import SignalCollector
from clonetools.contrib.fingerprints.readers.columns import LABEL_TITLES, OTHER_NAME, gives_position
from clonetools.contrib.fingerprints.readers.conditions import ConditionColumns, plain_channel
from clonetools.contrib.fingerprints.readers.long import FLAGGED, NOT_FOUND, read_rows
from sequences.readers import Header, Table, UnreadableError, find_header
from sequences.readers.tables import cell_at
from sequences.readers.tables.column_aliases import simplify_title

_SIGNAL = re.compile(r"F(\d{1,4})[ ._](?:Median|Mean)(.*)", re.IGNORECASE)


def find_titles_row(table: Table) -> int | None:
    """Return the index of the row of titles, or None if these are not GenePix results.

    The file's preamble gives its own length, but real files get that wrong.
    """
    return next((at for at, row in enumerate(table.head) if _channels(row.cells) and len(row.cells) > 3), None)


def is_array_list(table: Table) -> bool:
    """Return whether the table is a .gal, which lists the spots and has no signals."""
    preamble = " ".join(cell for row in table.head[:10] for cell in row.cells)
    return table.name.lower().endswith(".gal") or "Type=GenePix ArrayList" in preamble


def read_genepix(table: Table, row: int, collector: SignalCollector) -> None:
    """Add the spots of a GenePix results table to the collector. `row` is its row of titles."""
    titles, channel = table.head[row].cells, collector.channel
    channels = _channels(titles)
    collector.offer_channels(channels)
    chosen = table.choices.columns.get("signal")
    own = _SIGNAL.fullmatch(cell_at(titles, chosen - 1) if isinstance(chosen, int) else chosen or "")
    wanted = own[1] if own else plain_channel(channel)
    if own and channel and own[1] not in channel:
        raise UnreadableError(
            table.name, f"the chosen column of signals is not of the channel {channel[:40]}.", "channel"
        )
    if not wanted and len(channels) == 1:
        wanted = channels[0]
    known: dict[str, Sequence[str]] = {
        **LABEL_TITLES,
        "name": ["name", "id"],
        "signal": [f"f{wanted}median", f"f{wanted}mean"],
        # A column such as “F635 Median - B635” is without its background already.
        "background": [] if own and own[2] else [f"b{wanted}", f"b{wanted}median", f"b{wanted}mean"],
        "flag": ["flags", "flag"],
    }
    if wanted not in channels and not chosen:
        table.show("list", known, row + 1, titles)
        start = f"it has no channel {channel[:40]}." if channel else "it has several channels."
        # Each of the other files would only ask the same.
        if table.report.asks == "channel" and channels == collector.channels:
            return
        raise UnreadableError(table.name, f"{start} Choose the probe's: {' or '.join(channels)}.", asks="channel")
    header = find_header(table, known, ["signal"])
    if not (header and ("name" in header.columns or gives_position(header.columns))):
        raise UnreadableError(table.name, "choose the columns of the clone's name and the signal.", asks="columns")
    header = with_id_column(table, header)
    conditions = ConditionColumns(table, header, collector, guess=False)
    read_rows(table, header, collector, conditions, _meaning_of_flag, no_number="Error")


def with_id_column(table: Table, header: Header) -> Header:
    """Read ID beside Name, unless the user chose the column of names. Either may hold the clones."""
    titles = [simplify_title(title) for title in header.titles]
    if "name" in table.choices.columns or cell_at(titles, header.columns.get("name", -1)) != "name":
        return header
    if "id" not in titles or titles.index("id") in header.columns.values():
        return header
    return replace(header, columns=header.columns | {OTHER_NAME: titles.index("id")})


def _meaning_of_flag(cell: str) -> str:
    """GenePix flags a bad spot −100, an absent one −75, and one too dark to find −50."""
    flag = cell.lstrip("'").replace("−", "-")
    return NOT_FOUND if re.fullmatch(r"-50([.,]0*)?", flag) else FLAGGED if flag.startswith("-") else ""


def _channels(titles: list[str]) -> list[str]:
    return list(dict.fromkeys(found[1] for title in titles if (found := _SIGNAL.fullmatch(title))))
