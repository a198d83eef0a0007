from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import IntegrityError, connection, transaction

from clonetools import example
from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.models import Analysis, analyses
from labkit import editing
from labkit.exceptions import RefusedError
from labkit.models import Change, Upload
from selection.actions import adopt, set_archived
from tests import lab
from tests.fingerprints.arrays import as_table, random_library


def test_the_database_keeps_an_analysis_and_its_files(analysis):
    for statement in (
        "UPDATE fingerprints_analysis SET confidence = 0.6",
        "DELETE FROM fingerprints_analysis",
        "DELETE FROM fingerprints_behaviour",
        "UPDATE fingerprints_signalfile SET name = 'x'",
        "DELETE FROM fingerprints_signalfile",
        "UPDATE labkit_uploadchunk SET data = ''",
        "DELETE FROM labkit_uploadchunk",
    ):
        with pytest.raises(IntegrityError, match="cannot be"), transaction.atomic():
            connection.cursor().execute(statement)
    assert "signals.csv" in Change.history(analysis.experiment).first().summary


def test_old_previews_go_with_the_files_that_no_analysis_has(manager, array, monkeypatch):
    forgotten, first = (array.analyse(manager, dry_run=True) for _ in range(2))
    second = lab.finished(actions.look_again(manager, first))
    analysis = lab.finished(actions.confirm(manager, second))
    Analysis.clean_up()
    assert Analysis.objects.count() == 4
    monkeypatch.setattr(analyses, "PREVIEW_LIFETIME", timedelta(seconds=-1))
    Analysis.clean_up()
    assert list(Analysis.objects.all()) == [analysis, second]
    assert Upload.objects.get() == analysis.files.get().upload
    with pytest.raises(RefusedError, match="more than a day old"):
        actions.confirm(manager, forgotten)


def test_a_renamed_control_or_probe_is_found_under_either_name(manager, array):
    control = array.run.controls.first()
    lab.edit(manager, control.clone, name="renamed")
    lab.edit(manager, array.run.probe_set.probes.get(name="p0"), name="first")
    today = replace(
        array.signals, clones=["renamed", *array.signals.clones[1:]], probes=["first", *array.signals.probes[1:]]
    )
    for signals in (array.signals, today):
        calls = array.analyse(manager, as_table(signals)).stored_calls(with_fingerprints=True)
        assert (calls.missing_controls, calls.missing_probes, calls.fingerprints) == ([], [], array.samples)


def test_clusters_are_named_after_any_library_by_the_probes_as_they_were(manager, array):
    other = lab.imported(manager, "clones", random_library()[0].replace(">c", ">known")).library
    lab.edit(manager, array.run.probe_set.probes.get(name="p0"), sequence="GGGGGGGGGGGG")
    clusters = array.analyse(manager, library=other).stored_clusters().clusters
    assert [(one.name, one.distance) for one in clusters] == [(f"known{name[1:]}", 0) for name in array.sources]
    with pytest.raises(RefusedError):
        editing.delete(manager, other)


@pytest.mark.parametrize("adopted", [True, False])
def test_a_second_replacement_does_not_bring_back_the_first(manager, array, analysis, adopted):
    first = lab.finished(actions.replace_suspects(manager, analysis, [array.failed]))
    if adopted:
        adopt(manager, first)
    gone = array.run.controls.first()
    lab.edit(manager, gone.clone, unavailable_reason="The tube is empty")
    second = lab.finished(actions.replace_suspects(manager, analysis))
    assert second.replaces == (first if adopted else array.run)
    assert not second.controls.filter(name__in=[array.failed, array.mixed_up, gone.name])
    assert second.controls.filter(clone__in=array.run.controls.values("clone")).count() == 13


def test_simulated_signals_stay_labelled_when_they_are_uploaded_again(manager, array):
    assert [array.analyse(manager, simulated=said).simulated for said in (False, True, False)] == [False, True, True]


def test_an_archived_experiment_takes_no_signals(manager, array, analysis):
    set_archived(manager, array.run.experiment, True, "Done")
    with pytest.raises(RefusedError, match="archived"):
        array.analyse(manager)


def test_the_example_has_signals_once_and_they_are_labelled_as_simulated(manager, pages):
    for _ in range(2):
        run = example.load(manager, lambda _: lab.work())
    analysis = Analysis.objects.get()
    faults = sorted(row.fault for row in analysis.stored_calls().control_results if row.fault)
    assert (faults, run.adoptions.count()) == (["another clone", "failed spot"], 0)
    for page in (
        f"fingerprints/analysis/{analysis.pk}/change/",
        "fingerprints/analysis/",
        f"selection/run/{run.pk}/change/",
        f"selection/experiment/{run.experiment_id}/change/",
        f"sequences/clone/{run.controls.first().clone_id}/change/",
    ):
        assert "(simulated signals)" in pages.get(f"/admin/{page}").text
    url = f"/api/v1/analyses/{analysis.pk}/"
    assert b"(simulated signals)" in lab.body(pages.get(f"{url}plot/?probe={run.probes[0]['name']}&as=svg"))
    assert "simulated" in pages.get(f"{url}export/?as=clusters")["Content-Disposition"]
