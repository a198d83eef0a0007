import pytest
from django.db import connection, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from labkit.admin.base import page_url
from labkit.exceptions import RefusedError, RequestError
from labkit.models import Change
from sequences.actions.undoing import undo
from sequences.models import Claim, Clone, Import, Library
from tests import lab
from tests.samples import CLONES

WRONG = "name,sequence,description,plate,well\nc1,AAAACCCC,other,P,B1\nw1,GGGGTTTA,,P,A1\nw2,GGGGTTTC,,,\n"
PLACES = "clone,plate,well\nc1,P,A1\nc2,P,A2"


@pytest.fixture
def library(manager):
    return lab.imported(manager, "clones", CLONES).library


def stored(library):
    return list(library.clones.values_list("name", "sequence", "description", "plate", "well", "complete"))


def undone(user, job):
    undo(user, job, "A mistake")
    return job.undo_report


def as_release_1_left_it():
    """It stored no claims, no change for each clone, and no tables in a report."""
    Claim.objects.all().delete()
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE labkit_change DISABLE TRIGGER permanent")
        cursor.execute("DELETE FROM labkit_change WHERE part_of_id IS NOT NULL")
        cursor.execute("UPDATE sequences_import SET report = report - 'tables'")


def test_undoing_puts_all_back_and_says_who_and_why(api, manager, library):
    lab.imported(manager, "positions", PLACES.replace("A1", "C3"), library)
    before = stored(library)
    url = f"/api/v1/imports/{lab.imported(manager, 'clones', WRONG, library, on_conflict='replace').pk}/"
    foreseen = api.get(f"{url}undoing/").data
    answer = api.post(f"{url}undo/", {"reason": "Another lab's"}).data
    assert foreseen == answer["undo_report"] == {"withdrawn": 2, "restored": 1, "notes": []}
    assert (answer["undone"]["user"], answer["undone"]["reason"]) == ("manager", "Another lab's")
    assert (stored(library), Library.objects.get().size) == (before, 8)
    assert api.post(f"{url}undo/").status_code == 409
    assert api.get("/api/v1/imports/?undone=true").data["count"] == 1
    assert lab.imported(manager, "clones", WRONG, library, on_conflict="keep").report["new"] == 2


def test_old_runs_keep_a_withdrawn_clone_and_new_ones_lack_it(api, pages, manager, experiment):
    job = lab.imported(manager, "clones", WRONG, experiment.library, on_conflict="keep")
    run = lab.run(manager, experiment, size=4, include=["w1"])
    picks = lab.body(api.get(f"/api/v1/runs/{run.pk}/export/?as=fasta"))
    assert "chosen w1, and stay as they are. None of those" in pages.get(page_url(job, "undo")).text
    api.post(f"/api/v1/runs/{run.pk}/adopt/")
    assert "Check the arrays of “Example”." in pages.get(page_url(job, "undo")).text
    assert "Undone by manager" in pages.post(page_url(job, "undo"), {"reason": "Not ours"}, follow=True).text
    assert lab.body(api.get(f"/api/v1/runs/{run.pk}/export/?as=fasta")) == picks
    assert "w1" in pages.get(page_url(run)).text
    assert "now marked unavailable:</b> w1" in pages.get(page_url(experiment)).text
    assert "Why: Not ours" in pages.get(page_url(Clone.everything.get(name="w1"))).text
    chosen = lab.run(manager, experiment, size=8).controls.values_list("clone__name", flat=True)
    assert sorted(chosen) == [f"c{n}" for n in range(1, 9)]


def test_an_emptied_library_takes_no_runs(manager, experiment):
    assert "None of the 8 clones" in undone(manager, experiment.library.imports.get())["notes"][0]
    with pytest.raises(RequestError, match="has no clones"):
        lab.run(manager, experiment, size=2)


def test_a_later_edit_stays(manager, library):
    job = lab.imported(manager, "positions", PLACES, library)
    lab.edit(manager, library.clones.get(name="c2"), well="H12")
    assert undone(manager, job)["notes"] == ["What was changed again after the import stays as it is now: c2."]
    assert list(library.clones.exclude(well="").values_list("name", "well")) == [("c2", "H12")]


def test_no_clone_goes_back_to_a_well_that_is_taken(manager, library):
    lab.imported(manager, "positions", PLACES, library)
    job = lab.imported(manager, "positions", "clone,plate,well\nc1,P,B1", library)
    lab.edit(manager, library.clones.get(name="c3"), plate="P", well="A1")
    with pytest.raises(RefusedError, match="c1 to P A01, which now holds c3"):
        undone(manager, job)


def test_what_a_later_file_has_too_goes_with_the_last_of_them(manager, library):
    first, second = (lab.imported(manager, "clones", text, library) for text in (">a\nACGTT\n>b\nACGTA", ">b\nACGTA"))
    assert f"also undo import {second.pk}" in undone(manager, first)["notes"][0]
    assert [row[0] for row in stored(library)[8:]] == ["b"]
    assert (undone(manager, second)["withdrawn"], len(stored(library))) == (1, 8)


FILES = st.dictionaries(st.sampled_from(["c1", "c2", "x", "y"]), st.sampled_from(["AACC", "GGTA"]), min_size=1)


@settings(max_examples=20)
@given(st.lists(st.tuples(FILES, st.sampled_from(["keep", "replace"])), min_size=2, max_size=4), st.randoms())
def test_undoing_every_import_in_any_order_leaves_the_library_as_it_was(manager, library, files, random):
    before = stored(library)
    with transaction.atomic():
        texts = [("".join(f">{name}\n{bases}\n" for name, bases in file.items()), how) for file, how in files]
        jobs = [lab.imported(manager, "clones", text, library, on_conflict=how) for text, how in texts]
        for job in random.sample(jobs, len(jobs)):
            undone(manager, job)
        after = stored(library)
        transaction.set_rollback(True)
    assert after == before


def test_probes_are_taken_back_too(manager, experiment):
    probes = experiment.probe_set.probes.values_list("name", "sequence")
    before = list(probes.all())
    undone(manager, lab.imported(manager, "probes", "p1,AAAAC\np9,CCCCA", experiment.probe_set, on_conflict="replace"))
    assert list(probes.all()) == before


def test_only_what_was_stored_is_undone(api, manager, library):
    jobs = [lab.imported(manager, "clones", WRONG, library, dry_run=dry_run) for dry_run in (True, False)]
    lab.edit(manager, library, archived=True)
    answers = [api.post(f"/api/v1/imports/{job.pk}/undo/") for job in (*jobs, Import.objects.last())]
    assert [answer.status_code for answer in answers] == [409] * 3
    assert "is archived" in answers[-1].text


def test_a_technician_undoes_their_own_import(client, person, library):
    client.force_login(ana := person("technicians"), "django.contrib.auth.backends.ModelBackend")
    job = lab.imported(ana, "clones", ">a\nACGTT", library)
    assert client.post(f"/api/v1/imports/{job.pk}/undo/").status_code == 200
    assert Change.history(library).first().user == ana


def test_a_library_is_deleted_after_an_undoing(api, manager, library):
    undone(manager, library.imports.get())
    assert api.delete(f"/api/v1/libraries/{library.pk}/").status_code == 204


def test_release_1s_sequences_come_back_from_the_former_ones(manager, library):
    before = stored(library)
    jobs = [
        lab.imported(manager, "clones", text, library, on_conflict="replace")
        for text in (">c1\nAAAACC\n>c2\nAAAACG\n>w\nACGTT", ">c1\nGGGGCC\n>c3\nGGGGCA")
    ]
    as_release_1_left_it()
    assert [undone(manager, job)["restored"] for job in jobs] == [1, 2]
    assert [row[:2] for row in stored(library)] == [row[:2] for row in before]


@pytest.mark.parametrize("order", [list, reversed])
def test_release_1s_first_positions_are_taken_back(manager, library, order):
    lab.edit(manager, library.clones.get(name="c3"), well="H12")
    before = stored(library)
    jobs = [lab.imported(manager, "positions", text, library) for text in (PLACES, "clone,plate,well\nc1,Q,B1")]
    as_release_1_left_it()
    for job in order(jobs):
        undone(manager, job)
    assert stored(library) == before


def test_release_1s_moves_are_taken_back_and_the_rest_is_owned_up_to(manager, library):
    lab.imported(manager, "positions", PLACES, library)
    job = lab.imported(manager, "positions", "clone,plate,well\nc1,Box 2,H1\nc3,P,C1", library)
    as_release_1_left_it()
    assert "did not record what it changed in 1 clone" in undone(manager, job)["notes"][0]
    assert [row[3:5] for row in stored(library)[:3]] == [("P", "A01"), ("P", "A02"), ("P", "C01")]
