"""A parameter or a field that a route does not have is refused, never ignored."""

import pytest

from selection.models import Adoption
from tests import lab


@pytest.mark.parametrize(
    ("route", "slip", "meant"),
    [
        ("runs/{run}/export/", "changed-only", "changed_only"),
        ("runs/{run}/export/", "changedOnly", "changed_only"),
        ("runs/{run}/plot/", "knid", "kind"),
        ("runs/{run}/controls/", "pagesize", "page_size"),
        ("runs/", "experiments", "experiment"),
    ],
)
def test_a_slip_in_the_address_gets_the_name_that_was_meant(api, run, route, slip, meant):
    response = api.get(f"/api/v1/{route.format(run=run.pk)}?{slip}=true")
    assert response.status_code == 400
    assert f"Did you mean {meant}?" in response.data[slip][0]


def test_a_download_takes_one_value_for_a_parameter(api, run):
    response = api.get(f"/api/v1/runs/{run.pk}/export/?changed_only=true&changed_only=false")
    assert response.data == {"changed_only": ["This takes one value, and was given several."]}


def test_what_clients_add_by_themselves_is_let_through(api, run):
    assert api.get(f"/api/v1/runs/{run.pk}/export/?_=1234&format=json").status_code == 200


def test_a_download_that_is_asked_for_by_format_names_its_parameters(api, run):
    assert "It has: as," in api.get(f"/api/v1/runs/{run.pk}/export/?format=csv").data["format"][0]


def test_an_action_that_takes_no_field_refuses_any(api, experiment):
    queued = api.post("/api/v1/runs/", {"experiment": experiment.pk, "size": 4}).data
    url = f"/api/v1/runs/{queued['id']}/"
    assert api.post(f"{url}cancel/", {"dry_run": True}).data == {"dry_run": ["No such field. It takes none."]}
    assert api.get(url).data["status"] == "queued"
    assert api.post(f"{url}cancel/", {}).data["status"] == "cancelled"


def test_a_file_for_a_stored_library_may_come_with_a_name(api, experiment):
    values = {"name": "Positions", "file": lab.file("clone,plate,well\nc1,P,A1\n")}
    response = api.post(f"/api/v1/libraries/{experiment.library_id}/positions/", values, format="multipart")
    assert (response.status_code, response.data["name"]) == (202, experiment.library.name)


def test_an_action_with_a_slip_does_nothing(api, run):
    url = f"/api/v1/runs/{run.pk}/adopt/"
    assert "Did you mean first_well?" in api.post(url, {"first-well": "B1"}).data["first-well"][0]
    assert "It takes none" in api.post(f"{url}?plate=384").data["plate"][0]
    assert not Adoption.objects.exists()


@pytest.mark.parametrize("encoding", ["json", "multipart"])
def test_an_edit_of_an_unknown_field_changes_nothing(api, run, encoding):
    url = f"/api/v1/clones/{run.controls.first().clone_id}/"
    response = api.patch(url, {"unavailable": "lost", "description": "new"}, format=encoding)
    assert "Did you mean unavailable_reason?" in response.data["unavailable"][0]
    assert api.get(url).data["description"] != "new"


@pytest.mark.parametrize("kind", ["clones", "probes", "libraries", "probe-sets", "experiments", "users"])
@pytest.mark.parametrize("method", ["put", "patch"])
def test_a_record_can_be_sent_back_as_it_was_fetched(api, experiment, kind, method):
    record = api.get(f"/api/v1/{kind}/").json()["results"][0]
    url, send = f"/api/v1/{kind}/{record['id']}/", getattr(api, method)
    assert send(url, record).status_code == 200
    assert list(send(url, record | {"colour": "red"}).data) == ["colour"]
