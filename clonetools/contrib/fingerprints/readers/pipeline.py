"""Reading signals, from start to end."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from clonetools.contrib.fingerprints.readers import long, wide
from clonetools.contrib.fingerprints.readers.collector import SignalCollector, SpotIndex
from clonetools.contrib.fingerprints.readers.genepix import find_titles_row, is_array_list, read_genepix
from clonetools.contrib.fingerprints.readers.spot_maps import check_spot_map, read_map_table
from clonetools.contrib.fingerprints.spots import Measurements, SpotLabel, Well, combine_spots
from clonetools.contrib.fingerprints.spots.types import GRID
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from sequences.readers import Choices, Limits, ReadError, Report, Table, UnreadableError
from sequences.readers.files import for_each_table, start_reading
from sequences.readers.types import RecordKind

_SIGNALS = RecordKind("signal", {}, None, "clones", wide.EXPECTED)
_NO_CONTROLS = Fingerprints([], {})


@dataclass(frozen=True)
class SpotsReading:
    """What some files hold, before their spots are named and combined."""

    measurements: list[Measurements]
    report: Report
    # The channels that the files offer.
    channels: list[str]


@dataclass(frozen=True)
class SignalsReading:
    signals: Signals
    # Each clone's plate and well, where they are known.
    wells: dict[str, Well]
    report: Report
    channels: list[str]


class SignalsError(ReadError):
    """Refused files of signals, with the channels that they offer."""

    def __init__(self, report: Report, channels: list[str]) -> None:
        super().__init__(report)
        self.channels = channels


def read_signals(
    files: Sequence[tuple[IO[bytes], str]],
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
    channel: str = "",
    controls: Fingerprints = _NO_CONTROLS,
    reference: str = "",
    spot_map: Sequence[SpotLabel] | None = None,
) -> SignalsReading:
    """Read one signal for each clone and probe, less its background. Raises `SignalsError`.

    `files` are streams with their names. The names of the `controls`, their probes and the `reference` probe help to
    tell what a column or a file holds.
    """
    if not files:
        raise RequestError("signals", "There is no file of signals.")
    spots, limits = SpotIndex(), limits or Limits.from_environment()
    probes = [*controls.probes, *filter(None, [reference])]
    read = read_spots(files, len(files), spots, progress, limits, choices, channel, controls.clones, probes)
    names = match_file_names(read.measurements, probes, read.report)
    measurements = [replace(part, probe=names[part.probe]) for part in read.measurements]
    try:
        combined = combine_spots(spots.labels, measurements, controls, read.report, limits, spot_map=spot_map)
    except UnreadableError as error:
        read.report.problem(error.place, error.cause, asks=error.asks)
        raise SignalsError(read.report, read.channels) from None
    return SignalsReading(combined.signals, combined.wells, read.report, read.channels)


def read_spots(
    files: Iterable[tuple[IO[bytes], str]],
    number: int,
    spots: SpotIndex,
    progress: Progress,
    limits: Limits,
    choices: Choices | None,
    channel: str,
    controls: Collection[str],
    probes: Collection[str],
) -> SpotsReading:
    """Read the measurements in a `number` of files, and add their spots to the index. Raises `SignalsError`."""
    collector = SignalCollector(spots, controls, probes, channel)
    array_lists: dict[str, list[SpotLabel]] = {}

    def read(table: Table) -> None:
        if is_array_list(table):
            # The user's choices are about the signals.
            table.choices = Choices()
            read_map_table(table, array_lists.setdefault(table.name, []))
        else:
            _read_table(table, collector)

    context = None
    for done, (stream, name) in enumerate(files):
        source, own = start_reading(_SIGNALS, stream, name, _share(progress, done, number), limits, choices)
        context = context or own
        for_each_table(source, context, read)
    assert context
    report = context.report
    if not report.problem_count and not collector.measurements:
        cause = "this is a spot map, and has no signals." if array_lists else "there are no signals in this file."
        report.problem(name, cause)
    measurements = _named_by_array_list(collector.measurements, spots, array_lists, report)
    if report.problem_count:
        raise SignalsError(report, collector.channels)
    if channel and not collector.channels:
        report.warn("These signals have no channels, so the choice of a channel changes nothing.")
    if any(part.named_by_file for part in measurements):
        report.notice("Each file or sheet holds one probe, and gives it its name.")
    collector.report_tally(report)
    return SpotsReading(measurements, report, collector.channels)


def match_file_names(measurements: Sequence[Measurements], probes: Collection[str], report: Report) -> dict[str, str]:
    """Return the probe that each name in the files stands for: a file “2024-05-02 P07 redo” is a scan of P07."""
    names = {part.probe: part.probe for part in measurements}
    present, known = {name.casefold() for name in names}, {name.casefold() for name in probes}
    for name in dict.fromkeys(part.probe for part in measurements if part.named_by_file):
        if name.casefold() in known:
            continue
        # A probe that is named by a number could be any part of a date.
        found = [
            probe
            for probe in probes
            if probe.casefold() in name.casefold() and re.search("[^\\W\\d_]", probe)
            if re.search(rf"(?i)(?<![^\W_]){re.escape(probe)}(?![^\W_])", name)
        ]
        found = [probe for probe in found if not any(probe != other and probe in other for other in found)]
        if len(set(found)) == 1 and found[0].casefold() not in present:
            names[name] = found[0]
            report.notice(f"Took “{name}” for a scan of {found[0]}, by its name.")
    return names


def _read_table(table: Table, collector: SignalCollector) -> None:
    """Read one table of signals, as GenePix results, as a long table or as a wide one."""
    if (row := find_titles_row(table)) is not None:
        _drop_declined(table, long.TITLES.keys() - {"probe"})
        read_genepix(table, row, collector)
    elif long.is_long(table, collector):
        _drop_declined(table, long.TITLES)
        long.read_long(table, collector)
    else:
        _drop_declined(table, wide.ROLES)
        try:
            wide.read_wide(table, collector)
        finally:
            # It may be a long table with titles of its own, so the preview offers those roles too.
            shown = table.report.tables[-1]
            shown["roles"] = list(dict.fromkeys([*shown["roles"], *long.TITLES]))
            for column in shown["columns"]:
                column["role"] = "a probe" if column["role"] == "probe" else column["role"]


def _drop_declined(table: Table, but: Collection[str]) -> None:
    """Forget that the user gave no column to roles that only another shape of table has."""
    columns = {role: column for role, column in table.choices.columns.items() if column or role in but}
    table.choices = replace(table.choices, columns=columns)


def _named_by_array_list(
    measurements: list[Measurements], spots: SpotIndex, array_lists: dict[str, list[SpotLabel]], report: Report
) -> list[Measurements]:
    """Name the spots after a .gal that came with the results, if they have no names of their own."""
    if not (array_lists and measurements):
        return measurements
    used = np.unique(np.concatenate([part.spots for part in measurements])).tolist()
    if len(array_lists) > 1 or any(spots.labels[at].name or spots.labels[at].other_name for at in used):
        for name in array_lists:
            report.notice(f"Skipped {name}, which lists the spots and has no signals.")
        return measurements
    ((name, listed),) = array_lists.items()
    check_spot_map(listed, name, report)
    report.notice(f"Took the clones' names from {name}.")
    # Results of a single block may leave its number out.
    one_block = len({entry.block for entry in listed}) == 1
    entries = {entry._replace(block="").position(GRID): entry for entry in listed} if one_block else {}
    entries |= {entry.position(GRID): entry for entry in listed}
    renumbered = np.zeros(len(spots.labels), np.int32)
    for at in used:
        entry = entries.get((label := spots.labels[at]).position(GRID), label)
        renumbered[at] = spots.number(label._replace(name=entry.name, other_name=entry.other_name))
    return [replace(part, spots=renumbered[part.spots]) for part in measurements]


def _share(progress: Progress, done: int, files: int) -> Progress:
    return lambda stage, fraction: progress(stage, (done + fraction) / files)
