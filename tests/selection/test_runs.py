from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import IntegrityError, connection, transaction

from clonetools import __version__
from labkit.jobs import queue, task
from selection import actions
from selection.models import Adoption, Run, Snapshot
from selection.solver import RequestError
from sequences.actions.clones import set_availability
from sequences.actions.imports import start_import
from sequences.models import Clone, Import
from tests import lab
from tests.samples import CLONES, PAPER


def controls(run):
    return list(run.controls.values_list("name", "sequence", "fingerprint", "slot"))


def test_a_run_records_who_when_how_and_what(run, manager):
    assert (run.status, run.created_by, run.seed, run.software_version) == ("succeeded", manager, 1, __version__)
    assert run.created_at <= run.started_at <= run.finished_at
    assert set(run.timings) == {"matching", "solving"}
    assert {name: bits for name, _, bits, _ in controls(run)} == {name: PAPER[name] for name in run.result["selected"]}


def test_a_repeat_is_exact_after_edits(run, manager):
    before = controls(run)
    assert not run.library_changed
    lab.edit(manager, run.controls.first().clone, name="renamed", sequence="AAAAAAAA", unavailable_reason="lost")
    lab.edit(manager, run.probe_set.probes.first(), sequence="TTTTT")
    again = lab.finished(actions.repeat(manager, run))
    assert (again.result, controls(again), again.probes, controls(run)) == (run.result, before, run.probes, before)
    assert (again.library_changed, again.probe_set_changed) == (True, True)
    today = lab.finished(actions.repeat(manager, again, current=True))
    assert (today.probes[0]["sequence"], today.result["candidates"], today.library_changed) == ("TTTTT", 7, False)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE selection_run SET size = 5",
        "DELETE FROM selection_run",
        "UPDATE selection_control SET name = 'x'",
        "DELETE FROM selection_control",
        "UPDATE selection_snapshot SET clones = '{}'",
        "DELETE FROM selection_snapshot",
        "UPDATE selection_adoption SET reason = 'x'",
        "DELETE FROM selection_adoption",
        "DELETE FROM selection_experiment",
        "DELETE FROM sequences_clone WHERE id NOT IN (SELECT clone_id FROM selection_control)",
        "DELETE FROM sequences_probe",
        "DELETE FROM labkit_change",
    ],
)
def test_the_database_keeps_a_run_and_what_it_refers_to(run, manager, statement):
    actions.adopt(manager, run)
    with pytest.raises(IntegrityError), transaction.atomic():
        connection.cursor().execute(f"{statement}; SET CONSTRAINTS ALL IMMEDIATE")


def test_a_replacement_keeps_the_others_in_their_wells(run, manager):
    before = dict(run.controls.values_list("name", "slot"))
    failed = run.result["selected"][1]
    after = dict(
        lab.finished(actions.replace(manager, run, [failed], "no growth")).controls.values_list("name", "slot")
    )
    (new,) = after.keys() - before.keys()
    assert after == {new if name == failed else name: slot for name, slot in before.items()}
    assert Clone.objects.get(name=failed).unavailable_reason == "no growth"


def test_a_refused_replacement_marks_nothing(experiment, manager):
    everything = lab.run(manager, experiment, size=8)
    with pytest.raises(RequestError, match="only 7 clones"):
        actions.replace(manager, everything, ["c1"], "no growth")
    assert not Clone.objects.exclude(unavailable_reason="").exists()


def test_new_runs_leave_unavailable_clones_out(experiment, manager):
    set_availability(manager, Clone.objects.filter(name__in=["c1", "c2"]), "thawed")
    assert lab.run(manager, experiment, size=6).result["selected"] == ["c3", "c4", "c5", "c6", "c7", "c8"]
    with pytest.raises(RequestError, match="marked unavailable: c1"):
        lab.run(manager, experiment, size=4, include=["c1"])


def test_too_few_certain_clones_are_refused_before_the_queue(manager):
    experiment = lab.experiment(manager, ">a\nAAAAC\n>b\nGGGGC\n>c\nAANAC\n>d\nGGGGN\n", "AAAAC")
    assert lab.run(manager, experiment, size=3, exclude_uncertain=True).result["selected"] == ["a", "b", "d"]
    with pytest.raises(RequestError, match="only 3 clones"):
        lab.run(manager, experiment, size=4, exclude_uncertain=True)


def elsewhere(*calls):
    """Each on a connection of its own."""

    def call(function):
        try:
            return function()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(call, calls))


@pytest.mark.django_db(transaction=True)
def test_adoptions_at_once_leave_one_current(experiment, manager):
    runs = [lab.run(manager, experiment, size=size) for size in (2, 3, 4, 5)]
    elsewhere(*(lambda run=run: actions.adopt(manager, run) for run in runs))
    assert [adoption.is_current for adoption in Adoption.objects.all()] == [True, False, False, False]


@pytest.mark.django_db(transaction=True)
def test_an_edit_during_a_run_gives_a_result_for_one_state(experiment, manager, monkeypatch):
    monkeypatch.setattr("sequences.doubt._BATCH", 2)
    before = dict(Clone.objects.values_list("name", "sequence"))
    actions.start_run(manager, experiment, size=8)
    stages = []

    def edit_at_every_stage(stage, fraction):
        stages.append(stage)
        elsewhere(lambda: Clone.objects.update(sequence="A" * len(stages)))

    task.perform(queue.claim_next("test"), edit_at_every_stage)
    run = Run.objects.get()
    assert stages.count("Matching probes to clones") == 5
    assert {name: (bases, bits) for name, bases, bits, _ in controls(run)} == {
        name: (before[name], PAPER[name]) for name in PAPER
    }
    assert run.library_changed


def test_runs_on_one_state_share_its_matrix(run, manager):
    lab.run(manager, run.experiment, size=5)
    assert Snapshot.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_a_first_import_can_be_cancelled_while_it_stores(manager):
    start_import(manager, "clones", lab.file(CLONES), name="Mine")

    def cancel():
        connection.cursor().execute("SET lock_timeout = '5s'")
        Import.objects.get().cancel(manager)

    stages = []

    def cancel_once(stage, fraction):
        stages.append(stage)
        if stages.count("Storing clones") == 1:
            elsewhere(cancel)

    task.perform(queue.claim_next("test"), cancel_once)
    job = Import.objects.get()
    assert (job.status, job.library.status, Clone.objects.count()) == ("cancelled", "failed", 0)
