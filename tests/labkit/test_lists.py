import pytest

from labkit.models import Change
from tests import lab
from tests.samples import ROUTES


@pytest.mark.parametrize("route", ROUTES)
def test_every_list_refuses_an_unknown_filter_with_the_names_that_exist(api, route):
    answer = api.get(f"/api/v1/{route}/?colour=red")
    assert (answer.status_code, list(answer.data)) == (400, ["colour"])
    assert "page_size" in answer.data["colour"][0]
    assert api.get(f"/api/v1/{route}/?format=json&_=17&search=&ordering=-id&page=1&page_size=5").status_code == 200


def test_no_list_passes_over_a_search(api, run):
    for route in [*ROUTES, f"runs/{run.pk}/controls"]:
        answer = api.get(f"/api/v1/{route}/?search=nothing+has+this")
        assert answer.data.get("count") == 0 or (answer.status_code, list(answer.data)) == (400, ["search"]), route


@pytest.mark.parametrize(
    ("query", "words"),
    [("archived=maybe", "true or false"), ("ordering=-colour", "id, name, size"), ("name=a&name=b", "one value")],
)
def test_a_value_that_would_be_passed_over_is_refused(api, query, words):
    answer = api.get(f"/api/v1/libraries/?{query}")
    assert (answer.status_code, words in answer.text) == (400, True)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("colour=red", "Its filters are: q, library, available"),
        ("library__created_by__password=x", "Its filters are"),
        ("library__id__exact=x", "library__id__exact=x"),
        ("available=perhaps", "takes yes or no"),
    ],
)
def test_an_admin_list_refuses_what_it_cannot_apply(pages, experiment, query, words):
    answer = pages.get(f"/admin/sequences/clone/?{query}")
    assert (answer.status_code, words in answer.text) == (400, True)


def test_an_admin_filter_with_one_choice_still_filters(pages, experiment):
    def found(query):
        return pages.get(f"/admin/sequences/clone/?{query}").context["cl"].result_count

    assert found(f"library__id__exact={experiment.library_id}&_=1&format=x") == 8
    assert found(f"library__id__exact={experiment.library_id + 1}") == 0


def test_only_those_who_manage_people_see_their_history(api, manager, person, client):
    Change.of(manager, manager, "Changed email.", {"is_active": [True, False]}, "Has left.").save()
    assert [(c["kind"], c["reason"]) for c in api.get("/api/v1/changes/").data["results"]] == [("user", "Has left.")]
    client.force_login(person("viewers"), "django.contrib.auth.backends.ModelBackend")
    assert client.get("/api/v1/changes/?kind=user").json()["count"] == 0
    assert "Changed email" not in client.get("/admin/labkit/change/").text


def test_the_history_uses_the_labs_words(pages, manager, experiment):
    lab.edit(manager, experiment, array_id="ARR-1")
    page = pages.get(f"/admin/selection/experiment/{experiment.pk}/history/").text
    assert "Changed array identifier." in page
    assert "Array identifier: nothing → “ARR-1”" in page
    assert "Probe set</a>" in pages.get("/admin/labkit/change/").text


def test_the_history_names_a_change_of_state_as_the_lab_does(manager, experiment):
    probe, clone = experiment.probe_set.probes.first(), experiment.library.clones.first()
    for record, values, summary in [
        (probe, {"retired_reason": "sticky"}, "Retired."),
        (probe, {"retired_reason": ""}, "Put to use again."),
        (clone, {"name": "new", "unavailable_reason": "used up"}, "Changed name. Marked unavailable."),
        (experiment, {"archived": True}, "Archived."),
    ]:
        lab.edit(manager, record, **values)
        assert Change.objects.first().summary == summary
