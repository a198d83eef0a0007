from dataclasses import dataclass

import pytest

from clonetools.contrib.fingerprints.actions import start_analysis
from clonetools.contrib.fingerprints.tables import Signals
from clonetools.contrib.fingerprints.tasks.known import fingerprints_of
from selection import actions
from selection.models import Run
from tests import lab
from tests.fingerprints.arrays import as_table, random_library, signals_for


@dataclass
class Scanned:
    run: Run
    # The samples s0…s5 are the three `sources`, three, two and one times.
    samples: dict[str, str]
    sources: list[str]
    # One control's spot has failed, and another's well holds a sample.
    failed: str
    mixed_up: str
    signals: Signals

    def analyse(self, user, table=None, **options):
        file = lab.file(table or as_table(self.signals), "signals.csv")
        return lab.finished(start_analysis(user, self.run.experiment, [file], **options))


@pytest.fixture
def array(manager):
    experiment = lab.experiment(manager, *random_library())
    run = lab.run(manager, experiment, size=16, seed=1, algorithm="rcm")
    actions.adopt(manager, run, destination="Array 1")
    known, controls = fingerprints_of(run.library, run)[0].clones, list(run.controls.values_list("name", flat=True))
    sources = [name for name in known if name not in controls][:3]
    samples = {f"s{at}": known[sources[kind]] for at, kind in enumerate([0, 0, 0, 1, 1, 2])}
    signals = signals_for(run, samples, [controls[2]], **{controls[5]: samples["s0"]})
    return Scanned(run, samples, sources, controls[2], controls[5], signals)


@pytest.fixture
def analysis(manager, array):
    return array.analyse(manager, reference="reference", library=array.run.library)
