"""The `design` and `score` commands."""

import signal
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, fields

import clonetools
from clonetools.cli.inputs import given
from clonetools.cli.terminal import listening, note_once, say, tell, write_csv, write_json


def design(arguments: Namespace) -> None:
    with listening() as progress, _stopped_by_ctrl_c() as stop:
        result = clonetools.design(**given(arguments), progress=progress, stop=stop)
    comparisons = [part.summary for part in (result.improvement, result.unseen) if part]
    say(result.verdict, result.proof, *comparisons, f"{result.label} The seed was {result.seed}.")
    note_once(result.coverage)
    tell("warning", result.warnings)
    if arguments.json:
        write_json(result)
    else:
        write_csv([("name", "sequence"), *((probe.name, probe.sequence) for probe in result.probes)])


def score(arguments: Namespace) -> None:
    with listening() as progress:
        result = clonetools.score(**given(arguments), progress=progress)
    say(result.verdict)
    note_once(result.coverage)
    tell("warning", result.warnings)
    if arguments.json:
        write_json(result)
    else:
        write_csv([[field.name for field in fields(result.probes[0])], *map(astuple, result.probes)])


@contextmanager
def _stopped_by_ctrl_c() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C during the search gives the best probes so far. Before it, or a second time, it quits."""
    searching = pressed = False

    def handle(*_: object) -> None:
        nonlocal pressed
        if pressed or not searching:
            raise KeyboardInterrupt
        pressed = True

    def stop() -> bool:
        nonlocal searching
        searching = True
        return pressed

    usual = signal.signal(signal.SIGINT, handle)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)
