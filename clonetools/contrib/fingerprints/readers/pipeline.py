"""Reading signals, from start to end."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import IO

from clonetools.contrib.fingerprints.readers.genepix import read_genepix, titles_row
from clonetools.contrib.fingerprints.readers.long import TITLES, is_long, read_long
from clonetools.contrib.fingerprints.readers.spots import Spots
from clonetools.contrib.fingerprints.readers.wide import EXPECTED, read_wide
from clonetools.contrib.fingerprints.tables import Signals
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent
from sequences.readers import Choices, Limits, ReadError, Report, Table
from sequences.readers.files import for_each_table, start_reading
from sequences.readers.types import RecordKind

_SIGNALS = RecordKind("signal", {}, None, "clones", EXPECTED)


@dataclass(frozen=True)
class SignalsReading:
    signals: Signals
    report: Report
    # The channels that GenePix results offer.
    channels: list[str]


class SignalsError(ReadError):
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
    controls: Collection[str] = (),
) -> SignalsReading:
    """Less their background, and with replicates combined. `files` are streams with their names. Raises `ReadError`.

    The names of the `controls` help to tell which of GenePix's two columns names the clones.
    """
    if not files:
        raise RequestError("signals", "There is no file of signals.")
    spots = Spots()

    def read(table: Table) -> None:
        # The columns that one shape lacks may have been declined for another.
        columns = table.choices.columns
        if (row := titles_row(table)) is not None:
            _drop_declined(table, TITLES.keys() - {"probe"})
            read_genepix(table, row, spots, channel, controls)
        elif is_long(table):
            _drop_declined(table, TITLES)
            read_long(table, spots)
        else:
            _drop_declined(table, columns.keys() - TITLES.keys())
            try:
                read_wide(table, spots)
            finally:
                # It may be a long table with titles of its own, so the preview offers those roles too.
                shown = table.report.tables[-1]
                shown["roles"] = list(dict.fromkeys([*shown["roles"], *TITLES]))
                for column in shown["columns"]:
                    column["role"] = "a probe" if column["role"] == "probe" else column["role"]

    context = start_reading(_SIGNALS, *files[0], progress, limits, choices)[1]
    report = context.report
    for done, file in enumerate(files):
        source = start_reading(_SIGNALS, *file, _share(progress, done, len(files)), limits, choices)[0]
        for_each_table(source, context, read)
    if not report.problem_count and not spots.clones:
        report.problem(files[0][1], "there are no signals in this file.")
    if report.problem_count:
        raise SignalsError(report, spots.channels)
    if channel and not spots.channels:
        report.warn("These are no GenePix results, so the choice of a channel changes nothing.")
    return SignalsReading(spots.combine(report), report, spots.channels)


def _drop_declined(table: Table, but: Collection[str]) -> None:
    columns = {role: column for role, column in table.choices.columns.items() if column or role in but}
    table.choices = replace(table.choices, columns=columns)


def _share(progress: Progress, done: int, files: int) -> Progress:
    return lambda stage, fraction: progress(stage, (done + fraction) / files)
