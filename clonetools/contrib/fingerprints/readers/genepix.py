"""GenePix results: a file for each probe, with one channel or several."""

import re
from collections.abc import Collection

from clonetools.contrib.fingerprints.readers.long import read_spots
from clonetools.contrib.fingerprints.readers.spots import Spots
from sequences.readers import Table, UnreadableError, find_header
from sequences.readers.tables import cell_at
from sequences.readers.tables.column_aliases import simplify_title

_SIGNAL = re.compile(r"F(\d{1,4})[ ._](?:Median|Mean)(.*)", re.IGNORECASE)
_CHANNEL = re.compile(r"F?(\d+) ?(?:nm)?", re.IGNORECASE)


def titles_row(table: Table) -> int | None:
    """The count of lines in the file's own preamble is not trusted."""
    return next((at for at, row in enumerate(table.head) if _channels(row.cells) and len(row.cells) > 3), None)


def read_genepix(table: Table, row: int, spots: Spots, channel: str, controls: Collection[str]) -> None:
    titles = table.head[row].cells
    channels = _channels(titles)
    spots.channels += [one for one in channels if one not in spots.channels]
    chosen = table.choices.columns.get("signal")
    own = _SIGNAL.fullmatch(cell_at(titles, chosen - 1) if isinstance(chosen, int) else chosen or "")
    wanted = own[1] if own else found[1] if (found := _CHANNEL.fullmatch(channel.strip())) else channel
    if own and channel and own[1] not in channel:
        raise UnreadableError(
            table.name, f"the chosen column of signals is not of the channel {channel[:40]}.", "channel"
        )
    if not wanted and len(channels) == 1:
        wanted = channels[0]
    known = {
        "name": _name_titles(table, row, controls),
        "signal": [f"f{wanted}median", f"f{wanted}mean"],
        # A column such as “F635 Median - B635” is without its background already.
        "background": [] if own and own[2] else [f"b{wanted}", f"b{wanted}median", f"b{wanted}mean"],
        "flag": ["flags", "flag"],
    }
    if wanted not in channels and not chosen:
        table.show("list", known, row + 1, titles)
        start = f"it has no channel {channel[:40]}." if channel else "it has several channels."
        # Each of the other files would only ask the same.
        if table.report.asks == "channel" and channels == spots.channels:
            return
        raise UnreadableError(table.name, f"{start} Choose the probe's: {' or '.join(channels)}.", asks="channel")
    if not (header := find_header(table, known, ["name", "signal"])):
        raise UnreadableError(table.name, "choose the columns of the clone's name and the signal.", asks="columns")
    table.report.notice(f"Took the clones' names from the column {header.title(header.columns['name'])}.")
    read_spots(table, header, spots, lambda flag: flag.lstrip("'").startswith(("-", "−")), genepix=True)


def _channels(titles: list[str]) -> list[str]:
    return list(dict.fromkeys(found[1] for title in titles if (found := _SIGNAL.fullmatch(title))))


def _name_titles(table: Table, row: int, controls: Collection[str]) -> list[str]:
    """Name, unless the first spots show that the clones are under ID."""
    titles, wanted = [simplify_title(title) for title in table.head[row].cells], {name.casefold() for name in controls}

    def merit(title: str) -> tuple[int, bool]:
        names = {cell_at(cells, titles.index(title)).casefold() for _, cells in table.head[row + 1 :]}
        return len(names & wanted), len(names) > 1

    return sorted((title for title in ("name", "id") if title in titles), key=merit, reverse=True)
