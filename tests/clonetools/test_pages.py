import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from labkit.admin.base import page_url
from labkit.models import Change
from selection import actions
from selection.models import Experiment, Run
from sequences.models import Clone, Import, Library
from tests import lab
from tests.samples import CLONES, ROUTES

HOSTILE = '<img src=x>"'


def every_page(run):
    clone, experiment = run.controls.first().clone, run.experiment
    lists = ["selection/run", "selection/experiment", "selection/sizeplan", "auth/user", "labkit/change"]
    lists += [f"sequences/{name}" for name in ("library", "clone", "probeset", "probe", "import")]
    records = [
        run,
        experiment,
        run.library,
        run.probe_set,
        clone,
        run.probe_set.probes.first(),
        run.library.imports.last(),
    ]
    return [
        "/admin/",
        *(f"/admin/{name}/" for name in lists),
        *(f"/api/v1/{name}/" for name in ROUTES),
        *map(page_url, records),
        page_url(run, "replace"),
        page_url(run.library, "history"),
        f"/admin/selection/run/compare/?first={run.pk}&second={run.pk}",
    ]


def test_pages_make_a_fixed_number_of_queries(pages, manager, person):
    def grow(number):
        user = person("technicians", f"user{number}")
        experiment = lab.experiment(user)
        for size in range(2, 2 + number):
            actions.adopt(user, run := lab.run(user, experiment, size=size))
            lab.edit(user, run.controls.first().clone, description=str(size))
            lab.finished(actions.start_size_plan(user, experiment, at_least=1, sizes=[2]))
        counts = []
        for url in every_page(run):
            pages.get(url)  # Fills Django's caches.
            with CaptureQueriesContext(connection) as queries:
                lab.body(pages.get(url))
            counts.append((re.sub(r"\d+", "N", url), len(queries)))
        return counts

    assert grow(1) == grow(4)


def test_users_text_stays_text_on_every_page(pages, manager):
    quoted = HOSTILE.replace('"', '""')
    clones = "name,sequence,description,plate,well\n" + "".join(
        f'"{quoted}{n}",ACGT{"A" * n}N,"{quoted}","{quoted}",A{n}\n' for n in (1, 2, 3)
    )
    experiment = lab.experiment(manager, clones, f'name,sequence\n"{quoted}",GTAAA', HOSTILE)
    for collection in (experiment.library, experiment.probe_set):
        lab.edit(manager, collection, name=HOSTILE, description=HOSTILE)
    actions.adopt(manager, run := lab.run(manager, experiment, size=3), HOSTILE)
    shown = [pages.get(url).text for url in every_page(run) if url.startswith("/admin/")]
    assert not [page for page in shown if "<img src=x" in page]
    assert sum("&lt;img src=x&gt;" in page for page in shown) > 15


def test_with_no_worker_the_pages_and_healthz_say_so(pages):
    assert "No worker is running" in pages.get("/admin/sequences/library/").text
    health = pages.get("/healthz")
    assert (health.status_code, health.json()["workers"]) == (503, 0)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"size": 9}, "only 8 clones"),
        ({"size": 1}, "at least 2"),
        ({"algorithm": "x"}, "no algorithm"),
        ({"include": "c1, zz"}, "library: zz."),
    ],
)
def test_the_run_form_refuses_what_the_solver_would(pages, experiment, values, words):
    assert words in pages.post("/admin/selection/run/add/", {"experiment": experiment.pk, "size": 4, **values}).text
    assert not Run.objects.exists()


def test_the_run_form_passes_its_choices_on(pages, experiment):
    pages.post(
        "/admin/selection/run/add/",
        {"experiment": experiment.pk, "size": 4, "seed": 0, "include": "c1\r\nc2, c3", "exclude_uncertain": "on"},
    )
    run = Run.objects.get()
    assert (run.algorithm, run.seed, run.include, run.exclude_uncertain) == ("reliable", 0, ["c1", "c2", "c3"], True)


def test_editing_a_clone(pages, run):
    clone = run.controls.first().clone
    assert "not a nucleotide" in pages.post(page_url(clone), {"name": clone.name, "sequence": "AC!T"}).text
    assert "required" in pages.post(page_url(clone), {"name": "", "sequence": "ACGT"}).text
    page = pages.post(
        page_url(clone), {"name": clone.name, "sequence": "acgt\r\nac", "plate": "P", "well": "a1"}, follow=True
    ).text
    assert "Changed plate, well, sequence." in page
    assert "Chosen in 1 run" in page
    assert Clone.objects.values_list("sequence", "well").get(pk=clone.pk) == ("ACGTAC", "A01")
    assert "The library has changed since" in pages.get(page_url(run)).text


def test_an_experiments_edit_and_deletion_are_recorded(pages, experiment):
    values = {
        "name": "New",
        "library": experiment.library_id,
        "probe_set": experiment.probe_set_id,
        "owner": experiment.owner_id,
    }
    pages.post(page_url(experiment), {**values, "date": "2026-05-01"})
    assert Change.objects.first().values == {"name": ["Example", "New"], "date": [None, "2026-05-01"]}
    pages.post(page_url(experiment, "delete"), {"post": "yes"})
    assert (Experiment.objects.count(), Change.objects.first().summary) == (0, "Deleted.")


def test_marking_all_that_a_search_found(pages, experiment):
    url, first = "/admin/sequences/clone/?q=ATTKWACGC", Clone.objects.first().pk
    chosen = {"action": "mark_unavailable", "index": 0, "select_across": 1, "_selected_action": first}
    assert "Mark 2 clones as unavailable" in pages.post(url, chosen).text
    pages.post(url, {**chosen, "reason": "dry"})
    assert list(Clone.objects.filter(unavailable_reason="dry").values_list("name", flat=True)) == ["c1", "c3"]


def test_an_archived_library_leaves_the_list_and_takes_no_runs(pages, experiment):
    pages.post(page_url(experiment.library, "archive"))
    assert page_url(experiment.library) not in pages.get("/admin/sequences/library/").text
    assert page_url(experiment.library) in pages.get("/admin/sequences/library/?show=archived").text
    assert "is archived" in pages.post("/admin/selection/run/add/", {"experiment": experiment.pk, "size": 4}).text


def test_a_conflict_must_be_settled_in_the_preview(pages, manager):
    library = lab.imported(manager, "clones", CLONES).library
    pages.post(page_url(library, "import"), {"text": ">c1\nAAAACCCC"})
    preview = lab.finished(Import.objects.first())
    assert "pasted text, line 1: c1" in pages.get(page_url(preview)).text
    assert "Say what to do" in pages.post(page_url(preview, "confirm"), follow=True).text
    pages.post(page_url(preview, "confirm"), {"on_conflict": "replace"})
    lab.work()
    assert Library.objects.get().clones.get(name="c1").sequence == "AAAACCCC"


def test_a_manager_adds_a_person(pages):
    pages.post(
        "/admin/auth/user/add/",
        {"username": "new", "role": "viewers", "password1": "a long password", "password2": "a long password"},
    )
    assert pages.get("/api/v1/users/?username=new").json()["results"][0]["role"] == "viewers"


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("/admin/sequences/clone/?q=%00", 400),
        ("/admin/selection/run/x/change/", 404),
        ("/admin/selection/run/compare/", 404),
        ("/admin/selection/experiment/add/?library=x", 200),
    ],
)
def test_a_bad_address_is_no_fault(pages, url, status):
    assert pages.get(url).status_code == status


def test_there_is_no_bulk_deletion_to_pass_by_the_history(pages, experiment):
    pages.post(
        "/admin/sequences/clone/",
        {"action": "delete_selected", "_selected_action": Clone.objects.first().pk, "post": "yes"},
    )
    assert Clone.objects.count() == 8


def test_the_history_keeps_its_first_address(pages, experiment):
    for rest in ("?kind=experiment", f"{Change.objects.first().pk}/change/"):
        assert "Created." in pages.get(f"/admin/sequences/change/{rest}", follow=True).text
