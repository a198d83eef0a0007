import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from sequences.models import Clone, Library
from tests import lab
from tests.samples import CLONES, INPUTS


def upload(api, path, source=CLONES, **values):
    return api.post(
        f"/api/v1/{path}", {"file": SimpleUploadedFile(source.name, source.read_bytes()), **values}, format="multipart"
    )


def test_an_upload_is_importing_and_then_ready_or_failed(api):
    good, bad = (upload(api, "libraries/", file, name="Mine") for file in (CLONES, INPUTS / "textedit.fasta"))
    assert (good.status_code, good.data["status"]) == (201, "importing")
    lab.work()
    good, bad = (api.get(f"/api/v1/libraries/{each.data['id']}/").data for each in (good, bad))
    assert (good["status"], good["size"], bad["status"]) == ("ready", 8, "failed")
    assert "RTF" in bad["error"]


@pytest.mark.parametrize(("path", "values"), [("libraries/", {"dry_run": "true"}), ("libraries/?dry_run=1", {})])
def test_a_dry_run_stores_nothing_until_confirmed(api, path, values):
    answer = upload(api, path, name="Mine", **values)
    lab.work()
    url = f"/api/v1/imports/{answer.data['id']}/"
    assert (answer.status_code, api.get(url).data["report"]["new"], Library.objects.count()) == (202, 8, 0)
    assert api.post(f"{url}confirm/").status_code == 202
    lab.work()
    assert (Library.objects.get().size, api.post(f"{url}confirm/").status_code) == (8, 409)


def test_an_edit_is_cleaned_and_recorded(api, experiment):
    clone = Clone.objects.get(name="c1")
    answer = api.patch(f"/api/v1/clones/{clone.pk}/", {"sequence": "acgu acgu", "plate": "P1", "well": "b2"})
    assert (answer.data["sequence"], answer.data["length"], answer.data["well"]) == ("ACGTACGT", 8, "B02")
    (change,) = api.get(f"/api/v1/changes/?kind=clone&record={clone.pk}").data["results"]
    assert (change["user"], change["values"]["sequence"]) == ("manager", [clone.sequence, "ACGTACGT"])


@pytest.mark.parametrize("values", [{"name": "c2"}, {"name": "\u200b"}, {"sequence": "HELLO WORLD"}, {"well": "Q1"}])
def test_a_bad_edit_names_its_field(api, experiment, values):
    answer = api.patch(f"/api/v1/clones/{Clone.objects.get(name='c1').pk}/", values)
    assert (answer.status_code, list(answer.data)) == (400, list(values))


@pytest.mark.parametrize(
    ("text", "found"),
    [("C3", ["c3"]), ("attttacgc", ["c3"]), ("GCGTAAAAT", ["c3"]), ("ATTKWACGC", ["c1", "c3"]), ("%", [])],
)
@pytest.mark.parametrize("few", [1, 500])
def test_search(api, experiment, monkeypatch, text, found, few):
    monkeypatch.setattr("sequences.models.members._FEW", few)
    assert [clone["name"] for clone in api.get("/api/v1/clones/", {"search": text}).data["results"]] == found


def test_availability_in_bulk(api, experiment):
    url = f"/api/v1/libraries/{experiment.library_id}/availability/"
    assert "zz" in api.post(url, {"clones": ["c3", "zz"], "unavailable_reason": "dry"}).data["clones"][0]
    assert api.post(url, {"clones": ["c1", "c2"], "unavailable_reason": "dry"}).data == {"changed": 2}
    assert api.get("/api/v1/clones/?available=false").data["count"] == 2


def test_clones_can_be_deleted_only_until_a_run_uses_the_library(api, experiment, manager):
    first, second = experiment.library.clones.all()[:2]
    assert api.delete(f"/api/v1/clones/{first.pk}/").status_code == 204
    assert lab.run(manager, experiment, size=2).library.size == 7
    assert api.delete(f"/api/v1/clones/{second.pk}/").status_code == 409
    assert api.delete(f"/api/v1/experiments/{experiment.pk}/").status_code == 409
    assert api.delete(f"/api/v1/libraries/{experiment.library_id}/").status_code == 409


def test_paging_and_ordering(api, experiment):
    page = api.get("/api/v1/clones/?page_size=3&page=2&ordering=-name").data
    assert (list(page), page["count"]) == (["count", "next", "previous", "results"], 8)
    assert [clone["name"] for clone in page["results"]] == ["c5", "c4", "c3"]
    assert "1000" in api.get("/api/v1/clones/?page_size=1001").data["page_size"][0]


def test_too_large_an_upload_gets_413(api, settings):
    settings.MAX_UPLOAD_BYTES = 100
    answer = upload(api, "libraries/", name="Mine")
    assert answer.status_code == 413
    assert "CLONETOOLS_MAX_UPLOAD_BYTES" in answer.json()["detail"]


def test_a_nearly_full_disk_refuses_writes_and_serves_reads(api, settings):
    settings.MIN_FREE_BYTES = 2**62
    assert upload(api, "libraries/", name="Mine").status_code == 507
    assert api.get("/api/v1/libraries/").data["count"] == 0
    assert "disk" in api.get("/healthz").json()["problems"][-1]
