import pytest
from django.db import IntegrityError

from labkit.admin.base import page_url
from labkit.models import Change, Upload
from sequences.actions.imports import confirm, start_import
from sequences.models import Clone, Import, Library
from tests import lab
from tests.samples import CLONES


@pytest.fixture
def library(manager):
    return lab.imported(manager, "clones", CLONES).library


def test_no_path_edits_an_archived_library(api, pages, manager, library):
    clone, url = library.clones.first(), f"/api/v1/libraries/{library.pk}/"
    lab.edit(manager, library, archived=True)
    before = Change.objects.count()
    bulk = {"action": "mark_unavailable", "index": 0, "_selected_action": clone.pk, "reason": "dry"}
    answers = [
        api.patch(url, {"name": "Other"}),
        api.patch(f"/api/v1/clones/{clone.pk}/", {"well": "A1"}),
        api.delete(f"/api/v1/clones/{clone.pk}/"),
        api.post(f"{url}availability/", {"clones": [clone.name], "unavailable_reason": "dry"}),
        pages.post(page_url(library), {"name": "Other"}),
        pages.post(page_url(clone), {"name": "other", "sequence": "ACGT"}),
        pages.post(page_url(clone, "delete"), {"post": "yes"}),
        pages.post("/admin/sequences/clone/", bulk),
    ]
    assert [(answer.status_code, "is archived" in answer.text) for answer in answers] == [(409, True)] * 8
    assert Change.objects.count() == before
    assert 'name="_save"' not in pages.get(page_url(clone)).text
    assert api.patch(url, {"archived": False, "name": "Back"}).data["name"] == "Back"


def test_the_database_guards_the_archive_too(manager, library):
    lab.edit(manager, library, archived=True)
    with pytest.raises(IntegrityError, match="archived"):
        library.clones.update(plate="P")


def test_a_library_is_not_archived_under_a_waiting_import(api, manager, library):
    start_import(manager, "clones", lab.file(">c9\nACGTT"), library)
    assert api.patch(f"/api/v1/libraries/{library.pk}/", {"archived": True}).status_code == 409
    assert api.delete(f"/api/v1/libraries/{library.pk}/").status_code == 409


@pytest.mark.parametrize("archived", [False, True])
def test_an_unused_library_is_deleted_with_all_but_its_history(api, manager, library, archived):
    preview = lab.imported(manager, "clones", ">c1\nAAAACCCC", library, dry_run=True)
    lab.finished(confirm(manager, preview, "replace"))
    lab.imported(manager, "clones", ">c9\nAAAACCCC", library, dry_run=True)
    lab.edit(manager, library, archived=archived)
    assert api.delete(f"/api/v1/libraries/{library.pk}/?reason=A+trial").status_code == 204
    assert [rows.count() for rows in (Library.objects, Clone.everything, Import.objects, Upload.objects)] == [0] * 4
    last = Change.objects.first()
    assert (last.summary, last.user, last.reason) == ("Deleted.", manager, "A trial")


def test_a_probe_set_is_deleted_once_no_experiment_uses_it(pages, experiment):
    url = page_url(experiment.probe_set, "delete")
    assert url not in pages.get(page_url(experiment.probe_set)).text
    assert "There are experiments that use" in pages.post(url, {"reason": "x"}).text
    pages.post(page_url(experiment, "delete"), {"reason": ""})
    assert "with its 7 probes" in pages.get(url).text
    assert "Deleted “probes”" in pages.post(url, {"reason": "x"}, follow=True).text


def test_a_clones_history_has_what_a_file_changed(api, pages, manager, library):
    clone = library.clones.first()
    lab.imported(manager, "positions", "clone,plate,well\nc1,P,A1", library)
    lab.imported(manager, "clones", "name,sequence,plate,well\nc1,AAAACCCC,P,B2", library, on_conflict="replace")
    changes = api.get(f"/api/v1/changes/?kind=clone&record={clone.pk}").data["results"]
    assert [change["values"] for change in changes] == [
        {"sequence": [clone.sequence, "AAAACCCC"], "plate": ["P", "P"], "well": ["A01", "B02"]},
        {"plate": ["", "P"], "well": ["", "A01"]},
    ]
    assert "Well: “A01” → “B02”" in pages.get(page_url(clone)).text


def test_a_probe_is_retired_and_put_to_use_again(api, pages, manager, experiment):
    probe = experiment.probe_set.probes.first()
    assert "required" in pages.post(page_url(probe, "retire"), {"reason": " "}).text
    assert "Why: Too dim" in pages.post(page_url(probe, "retire"), {"reason": "Too dim"}, follow=True).text
    assert "already retired" in pages.post(page_url(probe, "retire"), {"reason": "Dim"}, follow=True).text
    assert [found["name"] for found in api.get("/api/v1/probes/?retired=true").data["results"]] == [probe.name]
    copy = lab.imported(manager, "probes", lab.body(api.get(f"/api/v1/probe-sets/{probe.probe_set_id}/export/")))
    assert (copy.probe_set.size, copy.probe_set.in_use().count()) == (7, 6)
    pages.post(page_url(probe, "reinstate"), {"reason": "A new batch"})
    assert experiment.probe_set.in_use().count() == 7
