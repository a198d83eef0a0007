"""Simulated signals for the example's controls. No real ones are published."""

from django.contrib.auth.models import User
from django.core.files.base import ContentFile

from clonetools.contrib.fingerprints.actions import start_analysis
from clonetools.contrib.fingerprints.models import Analysis
from clonetools.contrib.fingerprints.simulation import Noise, draw_unknown_clones, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from clonetools.contrib.fingerprints.tasks.known import controls_of, fingerprints_of
from labkit.spreadsheets import csv_lines
from selection.models import Run

_SAMPLES, _KINDS, _REFERENCE = 300, 40, "reference"


def simulate_for(user: User | None, run: Run) -> Analysis:
    """One control's spot fails, and another's well holds a sample."""
    controls, library = controls_of(run), fingerprints_of(run.library, run)[0]
    sure = Fingerprints(library.probes, {name: row for name, row in library.clones.items() if "N" not in row})
    samples = draw_unknown_clones(sure, _SAMPLES, _KINDS, seed=1).clones
    failed, mixed_up = sorted(controls.clones, key=lambda name: controls.clones[name].count("?"))[:2]
    stranger = max(samples.values(), key=lambda row: sum(map(str.__ne__, row, controls.clones[mixed_up])))
    truth = Fingerprints(controls.probes, {**controls.clones, mixed_up: stranger, **samples})
    signals = simulate(truth, 1, Noise(contrast=7, signal_spread=0.2), [failed], _REFERENCE)
    rows = ([name, *map(int, row)] for name, row in zip(signals.clones, signals.values, strict=True))
    table = "".join(csv_lines([["clone", *signals.probes], *rows]))
    file = ContentFile(f"# Simulated signals. No array was hybridized.\r\n{table}".encode(), "simulated-signals.csv")
    return start_analysis(
        user, run.experiment, [file], run=run, simulated=True, reference=_REFERENCE, library=run.library
    )
