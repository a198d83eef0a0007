import pytest

from clonetools.contrib.probe_design.designer import pipeline
from tests import lab
from tests.probe_design.libraries import PROBES, fasta


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch, request):
    """A short limit then plans little work, and the clock does not end it."""
    if "clock" not in request.node.name:
        budget = pipeline.Budget
        monkeypatch.setattr(pipeline, "Budget", lambda work, seconds, stop: budget(work, 1000, stop))


@pytest.fixture
def experiment(manager):
    return lab.experiment(manager, fasta(), PROBES)


@pytest.fixture
def run(manager, experiment):
    return lab.run(manager, experiment, size=24, seed=1)
