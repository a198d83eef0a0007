import html
import re

from clonetools.contrib.probe_design import actions
from clonetools.contrib.probe_design.models import Design
from labkit import editing
from labkit.admin.base import page_url
from tests import lab
from tests.probe_design.libraries import fasta

FORM = {"count": 3, "length": 8, "at_least": 10, "time_limit": 0.2}


def text(pages, url):
    return html.unescape(lab.body(pages.get(url)).decode())


def link(page, label):
    return re.search(f'href="([^"]*)">{label}<', page)[1]


def test_better_probes_are_offered_only_where_they_help(pages, run, manager, person):
    assert "had fewer than 10 clones on one side, binding or non-binding: rare (3)" in text(
        pages, link(text(pages, page_url(run)), "Suggest better probes")
    )
    # Three binding clones are enough for six controls.
    assert "Suggest better" not in text(pages, page_url(lab.run(manager, run.experiment, size=6)))
    pages.force_login(person("viewers"), "django.contrib.auth.backends.ModelBackend")
    assert "Suggest better" not in text(pages, page_url(run))
    assert "Design probes" not in text(pages, page_url(run.library))


def test_the_home_page_offers_design_only_to_a_lab_without_probes(pages, manager):
    library = lab.imported(manager, "clones", fasta()).library
    url = link(text(pages, "/admin/"), "Design some for your library")
    assert pages.get(url).context["form"]["library"].value() == library.pk
    pages.post(url, FORM | {"library": library.pk})
    assert f"{Design.objects.get()}</a> for clones" in text(pages, "/admin/")
    lab.work()
    assert "Design" not in text(pages, "/admin/")


def test_a_refusal_stands_by_its_field_and_the_choices_stay(pages, experiment):
    answer = pages.post("/admin/design/design/add/", FORM | {"library": experiment.library_id, "min_gc": 101})
    assert answer.context["form"].errors == {"min_gc": ["A GC share must be from 0 to 100%, not 101."]}
    assert answer.context["form"].unfold
    assert pages.get("/admin/design/design/add/?run=x").status_code == 404
    assert pages.get("/admin/design/design/add/?library=x&count=y").status_code == 200


def test_a_failed_design_can_be_asked_again_with_its_choices(pages, experiment):
    url = pages.post("/admin/design/design/add/", FORM | {"library": experiment.library_id, "min_tm": 90}).url
    lab.work()
    page = text(pages, url)
    assert "ruled out" in page
    form = pages.get(link(page, "Change the choices, and design again")).context["form"]
    assert (form["min_tm"].value(), form["count"].value()) == ("90.0", "3")
    assert "checked" not in str(form["improve"])


def test_pages_say_what_has_changed_since(pages, run, manager):
    design = lab.finished(actions.start_design(manager, run=run, name="<b>Mine</b>", time_limit=0.2))
    assert "<b>Mine" not in pages.get(page_url(design)).content.decode()
    assert "has a suggestion already" in text(pages, page_url(run))
    assert "changed since" not in text(pages, page_url(design))
    lab.edit(manager, design.probe_set.probes.last(), sequence="ACGTACGT")
    lab.edit(manager, run.library.clones.last(), unavailable_reason="dry")
    assert text(pages, page_url(design)).count("has changed since") == 2
    assert "has been edited since" in text(pages, page_url(design.probe_set))
    editing.delete(manager, design.probe_set)
    page = text(pages, page_url(Design.objects.get()))
    assert "has been deleted" in page
    assert "Choose controls for" not in page


def test_a_score_leads_to_better_probes(pages, experiment):
    question = {"library": experiment.library_id, "probe_set": experiment.probe_set_id, "at_least": 10}
    url = pages.post("/admin/design/score/add/", question).url
    lab.work()
    form = pages.get(link(text(pages, url), "Suggest better probes")).context["form"]
    pages.post("/admin/design/design/add/", {field.name: field.value() or "" for field in form} | {"time_limit": 0.2})
    lab.work()
    assert list(Design.objects.get().result["improvement"]["replaced"]) == ["rare"]


def test_a_run_of_the_first_release_gets_the_same_suggestion(run):
    expected = actions.supply(run), actions.suggestion(run)
    assert expected[0]["rare"] == 3
    # It stored no sure misses.
    run.inserts, run.result = None, {key: value for key, value in run.result.items() if "non_binding" not in key}
    assert (actions.supply(run), actions.suggestion(run)) == expected
