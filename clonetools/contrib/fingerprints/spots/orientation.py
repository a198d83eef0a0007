"""Notices when the controls fit the signals far better with the spot map turned, mirrored or shifted."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from clonetools.contrib.fingerprints.calling.robust_stats import mean
from clonetools.contrib.fingerprints.spots.naming import NamedSpots
from clonetools.contrib.fingerprints.spots.types import Measurements, Position
from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits, Fingerprints, Floats, places
from labkit.text import natural_key
from labkit.wording import count, listing

# Takes a position's area, row and column on the map, and gives them in the signals.
Move = Callable[[str, int, int], tuple[str, int, int]]

# A fit is the rank correlation of the controls' signals with their fingerprints. A perfect split in half gives 0.87.
_GOOD_FIT = 0.55
_FAR_BETTER = 0.3
# In standard errors of a chance fit. About 40 moves are tried, of which one passes by chance about once in 1,000 times.
_LEAST_EVIDENCE = 4
_LONGEST_SHIFT = 2
# By whether rows and columns are exchanged, the rows reversed, and the columns reversed.
_TURNS = {
    (False, True, True): "turned by 180°",
    (False, False, True): "mirrored left to right",
    (False, True, False): "mirrored top to bottom",
    (True, False, False): "read with its rows as columns",
    (True, False, True): "turned by 90° clockwise",
    (True, True, False): "turned by 90° anticlockwise",
    (True, True, True): "read with its rows as columns, and turned by 180°",
}


def orientation_warnings(
    spots: NamedSpots, by_probe: Mapping[str, Sequence[Measurements]], controls: Fingerprints
) -> list[str]:
    """Return a warning for each move of the map under which the controls fit some scans far better."""
    placed = [(name, place) for name, place in spots.control_positions if isinstance(place.column, int)]
    rows = places([name for name, _ in placed], list(controls.clones))
    placed, rows = [one for one, row in zip(placed, rows, strict=True) if row >= 0], [row for row in rows if row >= 0]
    scanned = list(by_probe)
    columns = {at: scanned[found] for at, found in enumerate(places(controls.probes, scanned)) if found >= 0}
    if not (placed and columns):
        return []
    expected = controls.digits()[np.ix_(rows, list(columns))]

    # The last row of `signals` stays empty, for positions that have no spot.
    row_of = {position: row for row, position in enumerate(dict.fromkeys(filter(None, spots.positions)))}
    spot_rows = np.array([row_of[position] if position else -1 for position in spots.positions])
    signals = np.full((len(row_of) + 1, len(columns)), np.nan)
    for column, probe in enumerate(columns.values()):
        for part in by_probe[probe]:
            signals[spot_rows[part.spots], column] = part.values
    signals[-1] = np.nan

    def fit(move: Move) -> tuple[Floats, Floats]:
        moved = (Position(*move(place.area, place.row, int(place.column))) for _, place in placed)
        return _rank_correlations(signals[[row_of.get(place, -1) for place in moved]], expected)

    as_given = fit(lambda *place: place)[0]
    if not (poor := np.flatnonzero(as_given < _GOOD_FIT).tolist()):
        return []
    fits = [(words, *fit(move)) for words, move in _moves(row_of)]

    def best_move(group: list[int]) -> str:
        words, correlations, numbers = max(fits, key=lambda one: (one[1] * np.sqrt(one[2]))[group].sum())
        better = correlations[group].mean()
        sure = better * np.sqrt(numbers[group].sum()) >= _LEAST_EVIDENCE
        return words if sure and better >= max(_GOOD_FIT, as_given[group].mean() + _FAR_BETTER) else ""

    # Each scan is a picture of its own, so a single one may have been laid down the wrong way.
    found: dict[str, list[str]] = {}
    together = best_move(poor) if fits else ""
    for column in poor if fits else ():
        if words := together or best_move([column]):
            found.setdefault(words, []).append(list(columns.values())[column])
    return [
        f"The controls fit the signals of {count(len(probes), 'probe')} ({listing(probes, 5)}) far better if the spot "
        f"map is {words}. Check which way the array lay in the scanner and where the grid starts, then correct the "
        "map or the scan. The map was used as it is."
        for words, probes in found.items()
    ]


def _rank_correlations(signals: Floats, expected: Digits) -> tuple[Floats, Floats]:
    """Return for each probe how well the signals follow the expected calls, and how many spots show that."""
    seen = np.isfinite(signals) & (expected != UNKNOWN)
    signals = np.where(seen, signals, np.inf)
    ranks = np.empty(signals.shape)
    for at, column in enumerate(signals.T):
        ordered = np.sort(column)
        ranks[:, at] = np.searchsorted(ordered, column, "left") + np.searchsorted(ordered, column, "right")
    ranks, binds = ((values - mean(values, seen, 0)) * seen for values in (ranks, expected.astype(float)))
    size = np.sqrt((ranks**2).sum(axis=0) * (binds**2).sum(axis=0))
    return (ranks * binds).sum(axis=0) / np.maximum(size, 1e-9), seen.sum(axis=0).astype(float)


def _moves(positions: Collection[Position]) -> Iterator[tuple[str, Move]]:
    """Yield each way in which the map may be off, in words and as a function."""
    if not (cells := [(p.row, p.column) for p in positions if isinstance(p.column, int)]):
        return
    rows, columns = zip(*cells, strict=True)
    row_ends, column_ends, numbered = min(rows) + max(rows), min(columns) + max(columns), not any(rows)
    areas = sorted({position.area for position in positions}, key=natural_key)

    def turn(exchange: bool, flip_rows: bool, flip_columns: bool, blocks: Mapping[str, str]) -> Move:
        def move(area: str, row: int, column: int) -> tuple[str, int, int]:
            row, column = (column, row) if exchange else (row, column)
            row, column = row_ends - row if flip_rows else row, column_ends - column if flip_columns else column
            return blocks.get(area, area), row, column

        return move

    def shift(down: int, right: int) -> Move:
        return lambda area, row, column: (area, row + down, column + right)

    if numbered:
        yield "numbered from the other end", turn(False, False, True, {})
    for how, words in () if numbered else _TURNS.items():
        yield words + " within each block or plate" * (len(areas) > 1), turn(*how, {})
        for blocks in _turned_blocks(areas, *how):
            yield words, turn(*how, blocks)
    steps = range(-_LONGEST_SHIFT, _LONGEST_SHIFT + 1)
    for down, right in product([0] if numbered else steps, steps):
        across = ("spot", "on", "back") if numbered else ("column", "to the right", "to the left")
        parts = [
            f"{count(abs(step), unit)} {forward if step > 0 else backward}"
            for step, (unit, forward, backward) in ((down, ("row", "down", "up")), (right, across))
            if step
        ]
        if parts:
            yield f"shifted {' and '.join(parts)}", shift(down, right)


def _turned_blocks(
    areas: Sequence[str], exchange: bool, flip_rows: bool, flip_columns: bool
) -> Iterator[dict[str, str]]:
    """Yield where the blocks go if the whole array is turned. Each number of blocks side by side is tried."""
    for across in (number for number in range(1, len(areas) + 1) if len(areas) > 1 and not len(areas) % number):
        grid = np.arange(len(areas)).reshape(-1, across)
        grid = (grid.T if exchange else grid)[:: -1 if flip_rows else 1, :: -1 if flip_columns else 1]
        yield {areas[source]: target for source, target in zip(grid.ravel().tolist(), areas, strict=True)}
