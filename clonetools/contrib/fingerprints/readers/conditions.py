"""Follows the columns that may set a table's rows apart, such as a channel or a membrane."""

import re
from array import array
from collections.abc import Iterable, Sequence

import numpy as np

from clonetools.contrib.fingerprints.readers.collector import SignalCollector
from clonetools.contrib.fingerprints.readers.columns import BACKGROUND_TITLES, block_columns, condition_kind, head_cells
from clonetools.contrib.fingerprints.spots.types import Condition, Indices
from labkit.wording import listing
from sequences.readers import Header, Table, UnreadableError
from sequences.readers.tables.column_aliases import simplify_title

# Replicates are expected to differ in these.
_OF_A_SPOT = re.compile(r"(?i)^(rep|dup|copy|spot|pin|x\b|y\b|area|dia|pix|flag|note|comment)")
# A column of unknown meaning is followed if its first rows have at most this many values.
_FEW_VALUES = 4
_MOST_COLUMNS = 10
_MOST_CHANNELS = 20


class ConditionColumns:
    """Records each row's cells in those columns, and leaves out the rows of channels that were not chosen."""

    def __init__(self, table: Table, header: Header, collector: SignalCollector, guess: bool = True) -> None:
        """With `guess`, columns whose titles say nothing are followed too, if they have few values."""
        self._table, self._header, self._collector = table, header, collector
        used = {*header.columns.values(), *header.probes, *block_columns(header)}
        kinds = {at: condition_kind(title) for at, title in enumerate(header.titles) if at not in used}
        unknown = [
            at
            for at, kind in kinds.items()
            if guess and not kind and not _OF_A_SPOT.match(header.titles[at])
            if len(set(head_cells(table, header, at))) <= _FEW_VALUES
        ]
        self._kinds = {at: kind for at, kind in kinds.items() if kind} | dict.fromkeys(unknown[:_MOST_COLUMNS], "")
        self._columns: list[tuple[int, dict[str, int], array[int]]] = [(at, {}, array("i")) for at in self._kinds]
        self._channel_at = next((at for at, kind in self._kinds.items() if kind == "channel"), None)
        # Each channel in the table, and whether its rows are read.
        self._channels: dict[str, bool] = {}

    def __bool__(self) -> bool:
        return bool(self._columns)

    def accept(self, cells: Sequence[str]) -> bool:
        """Record a row, or return False if it is of another channel than the chosen one."""
        if self._channel_at is not None:
            if (channel := cells[self._channel_at]) not in self._channels:
                chosen = self._collector.channel
                self._channels[channel] = not chosen or plain_channel(channel) == plain_channel(chosen)
            if not self._channels[channel]:
                return False
        for at, texts, codes in self._columns:
            codes.append(texts.setdefault(cells[at], len(texts)))
        return True

    def finish(self) -> None:
        """Offer the table's channels as choices. Raises `UnreadableError` if it lacks the chosen one."""
        offered = [name[:40] for name in self._channels if name and name.isprintable()][:_MOST_CHANNELS]
        self._collector.offer_channels(offered)
        if self._channels and not any(self._channels.values()):
            cause = f"it has no channel {self._collector.channel[:40]}. Choose the probe's: {listing(offered)}."
            raise UnreadableError(self._table.name, cause, asks="channel")

    def of_rows(self, rows: Indices | slice) -> list[Condition]:
        """Return the conditions that vary in the table, for some of the recorded rows."""
        return [
            Condition(
                self._header.title(at),
                self._kinds[at] or _kind_by_values(texts),
                list(texts),
                np.asarray(codes, np.int32)[rows],
            )
            for at, texts, codes in self._columns
            if len(texts) > 1
        ]


def _kind_by_values(texts: Iterable[str]) -> str:
    """Return “measure” for a column that calls some rows background, or else nothing."""
    return "measure" if any(simplify_title(text) in BACKGROUND_TITLES for text in texts) else ""


def plain_channel(channel: str) -> str:
    """Return “635” for “F635” and “635 nm”, and any other name casefolded."""
    found = re.fullmatch(r"(?i)F?(\d+) ?(?:nm)?", channel)
    return found[1] if found else channel.casefold()
