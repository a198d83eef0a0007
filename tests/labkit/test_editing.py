from html.parser import HTMLParser

import pytest

from labkit.admin.base import page_url
from labkit.models import Change
from selection.models import Experiment
from tests import lab


class Form(HTMLParser):
    """The hidden copies of an edit form's values, as a browser would send them back."""

    def __init__(self, answer):
        super().__init__()
        self.shown = {}
        self.feed(answer.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if given.get("name", "").startswith("initial-"):
            self.shown[given["name"]] = given.get("value", "").replace("\r\n", "\n").replace("\n", "\r\n")

    def edited(self, **values):
        return self.shown | {name.removeprefix("initial-"): value for name, value in self.shown.items()} | values


def test_the_second_editor_of_a_field_is_told_and_may_then_insist(pages, person, experiment):
    url = page_url(experiment)
    stale = Form(pages.get(url))
    lab.edit(person("technicians", "ana"), experiment, array_id="ARR-1")
    told = pages.post(url, stale.edited(array_id="ARR-2", notes="Mine"))
    assert "ana has meanwhile changed the array identifier to “ARR-1”" in told.text
    assert Experiment.objects.values_list("array_id", "notes").get() == ("ARR-1", "")
    pages.post(url, Form(told).edited(array_id="ARR-2", notes="Mine"))
    assert Change.objects.first().values == {"array_id": ["ARR-1", "ARR-2"], "notes": ["", "Mine"]}


def test_edits_that_do_not_collide_both_last(pages, manager, person, experiment):
    lab.edit(manager, experiment, notes="Two\nlines")
    stale, ana = Form(pages.get(page_url(experiment))), person("technicians", "ana")
    lab.edit(ana, experiment, array_id="ARR-1", name="Agreed")
    pages.post(page_url(experiment), stale.edited(notes="Mine", name="Agreed", owner=ana.pk, date="2026-05-01"))
    stored = Experiment.objects.values_list("array_id", "name", "notes", "owner").get()
    assert stored == ("ARR-1", "Agreed", "Mine", ana.pk)


@pytest.mark.parametrize(
    ("expected", "status"),
    [
        ({"array_id": ""}, 409),
        ({"owner": None}, 409),
        ({"array_id": "ARR-1", "owner": "manager", "date": None}, 200),
        ({"colour": "red"}, 400),
        ({}, 200),
    ],
)
def test_a_client_may_say_what_it_saw(api, manager, experiment, expected, status):
    lab.edit(manager, experiment, array_id="ARR-1")
    answer = api.patch(f"/api/v1/experiments/{experiment.pk}/", {"array_id": "ARR-2", "expected": expected})
    assert (answer.status_code, Experiment.objects.get().array_id) == (status, "ARR-2" if status == 200 else "ARR-1")


def test_an_edit_may_say_why(api, pages, experiment):
    clone, library = experiment.library.clones.first(), experiment.library
    pages.post(page_url(clone), Form(pages.get(page_url(clone))).edited(well="A1", why="Found it"))
    api.patch(f"/api/v1/clones/{clone.pk}/", {"well": "A2", "reason": "Moved"})
    pages.post(page_url(library, "archive"), {"reason": "Done with"})
    pages.post(page_url(library, "archive") + "?restore", {"reason": "Not yet"})
    assert [(change.reason, change.values) for change in Change.objects.all()[:4]] == [
        ("Not yet", {"archived": [True, False]}),
        ("Done with", {"archived": [False, True]}),
        ("Moved", {"well": ["A01", "A02"]}),
        ("Found it", {"well": ["", "A01"]}),
    ]
