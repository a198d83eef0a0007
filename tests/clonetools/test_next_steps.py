"""The home page and an experiment's page lead to the next step of the user's own work."""

import pytest

from clonetools.admin.next_steps import user_step
from clonetools.contrib.fingerprints import actions as signal_actions
from clonetools.models import Installation
from labkit import editing
from labkit.admin.base import page_url
from selection import actions
from selection.models import Experiment
from tests import lab
from tests.fingerprints.arrays import as_table, random_library, signals_for
from tests.fingerprints.test_scans import only
from tests.samples import CLONES, PROBES


@pytest.fixture
def example(run):
    Installation.objects.update_or_create(pk=1, defaults={"example": run.experiment})
    return run


def menu(pages):
    return [label for label, _, _ in pages.get("/admin/").context["menu"]]


def stage(pages, experiment):
    step = pages.get(page_url(experiment)).context["step"]
    assert pages.get("/admin/").context["step"].url == step.url
    return step.stage, step.label


def test_the_example_is_offered_but_is_never_the_next_step(pages, manager, example):
    assert user_step(manager).label == "Upload a library"
    assert f'{page_url(example.experiment)}">See the example first' in pages.get("/admin/").text
    library = lab.imported(manager, "clones", CLONES).library
    assert user_step(manager).label == "Upload a probe set"
    probe_set = lab.imported(manager, "probes", PROBES).probe_set
    assert user_step(manager).label == "Make an experiment"
    editing.create(manager, own := Experiment(name="Mine", owner=manager, library=library, probe_set=probe_set))
    lab.run(manager, example.experiment, size=2)
    assert user_step(manager).url == page_url(own)


def test_a_new_upload_starts_new_work_and_a_new_run_goes_back(manager, run):
    lab.imported(manager, "clones", CLONES)
    assert user_step(manager).label == "Make an experiment"
    again = lab.run(manager, run.experiment, size=2)
    assert user_step(manager).url == page_url(again)


def test_a_colleague_s_experiment_is_not_the_user_s_next_step(person, run):
    assert user_step(person("technicians")).label == "Make an experiment"


def test_an_experiment_goes_through_its_stages(pages, manager):
    experiment = lab.experiment(manager, *random_library())
    assert stage(pages, experiment) == ("choose", "Choose controls")
    run = lab.run(manager, experiment, size=16, seed=1, algorithm="rcm")
    assert stage(pages, experiment) == ("choose", f"Read run {run.pk}")
    actions.adopt(manager, run, destination="Array 1")
    assert stage(pages, experiment) == ("build", "Get the pick list")
    assert "Upload signals" in pages.get("/admin/").text
    assert menu(pages) == ["Experiments", "Libraries", "Probe sets"]

    signals = signals_for(run, {"u1": "10" * 10, "u2": "01" * 10})
    for scans, expected in ((only(signals, signals.probes[0]), "scan"), (signals, "results")):
        lab.finished(signal_actions.add_scans(manager, experiment, [lab.file(as_table(scans), "signals.csv")]))
        assert stage(pages, experiment)[0] == expected
    assert menu(pages)[3:] == ["Analyses", "Studies"]
    assert all("Compare samples" in pages.get(url).text for url in ("/admin/", page_url(experiment)))
    sheet = lab.file("clone,sample\nu1,limed\nu2,unlimed\n", "samples.csv")
    study = lab.finished(signal_actions.start_study(manager, [experiment], sheet))
    assert stage(pages, experiment) == ("results", f"Read study {study.pk}")

    new = lab.finished(actions.replace(manager, run, [run.controls.first().name]))
    assert stage(pages, experiment) == ("choose", f"Read run {new.pk}")
    adoption = actions.adopt(manager, new)
    assert stage(pages, experiment)[0] == "build"
    actions.withdraw(manager, adoption, "Not built")
    assert stage(pages, experiment)[0] == "results"
