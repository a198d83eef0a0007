"""What the run's and the experiment's pages and the report say."""

import datetime
import re
from html import unescape

import pytest
from django.utils import timezone

from labkit.admin.base import page_url
from selection import actions
from selection.models import Experiment, Run
from tests import lab
from tests.samples import PAPER


def words(response):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", lab.body(response).decode())).split())


@pytest.fixture
def report(api):
    return lambda run, query="": words(api.get(f"/api/v1/runs/{run.pk}/export/?as=report&{query}"))


def test_a_report_tells_its_runs_past(run, manager, report):
    lab.edit(manager, run.experiment, array_id="ARR-001", date=datetime.date(2026, 5, 4))
    actions.adopt(manager, run, "first try", plate=384)
    failed = run.result["selected"][0]
    new = lab.finished(actions.replace(manager, run, [failed], reason="no growth"))
    adoption = actions.adopt(manager, new)
    lab.edit(manager, run.experiment, array_id="ARR-002")
    old, later = report(run), report(new)
    assert re.search(rf"Adopted by manager, .*first try.* Superseded by run {new.pk}, .*no growth", old)
    assert f"This is not the adopted run: run {new.pk} is." in old
    assert f"It replaces 1 failed control, {failed}, of run {run.pk} (“no growth”)." in later
    assert f"in place of run {run.pk}" in later
    for text in (old, later):
        assert "Array ARR-001" in text
        assert "it was “ARR-001”, and is now “ARR-002”" in text
        assert all(f"{probe['name']} {probe['sequence']}" in text for probe in run.probes)
    assert "not the layout that is recorded" in report(new, "plate=96")
    actions.withdraw(manager, adoption, "wrong plate")
    assert "withdrawn by manager" in report(new)
    assert "Superseded" not in report(run)


def test_nothing_claims_that_recorded_controls_were_chosen(experiment, manager, report, pages):
    run = lab.finished(actions.record(manager, experiment, lab.file("c1\nc2\nc3", "old.txt")))
    assert "did not choose them" in report(run)
    for text in (report(run), words(pages.get(page_url(run)))):
        assert "recorded from “old.txt”" in text
        assert "If CloneTools chose the controls instead" in text
        assert not re.search("were chosen|had to be chosen|Seed", text)


def test_a_report_tells_of_every_replacement_since_the_array_was_adopted(experiment, manager, report):
    runs = [lab.finished(actions.record(manager, experiment, lab.file("c1\nc2\nc3\nc4")))]
    for name in ("c1", "c2", "c3"):
        runs.append(lab.finished(actions.replace(manager, runs[-1], [name], reason=f"{name} is blank")))
    actions.adopt(manager, runs[1])
    text = report(runs[3])
    assert f"Run {runs[2].pk} had replaced 1 failed control, c2, of run {runs[1].pk} (“c2 is blank”)." in text
    assert "c1 is blank" not in text
    assert re.search("were given by the laboratory.* In place of 3 controls that failed, CloneTools", text)
    assert "were chosen" not in text


def test_a_replacement_does_not_blame_the_kept_controls_in_every_probes_row(experiment, manager, report):
    alike = [name for name, fingerprint in PAPER.items() if int(fingerprint[0])][:4]
    run = lab.finished(actions.record(manager, experiment, lab.file("\n".join(alike))))
    new = lab.finished(actions.replace(manager, run, alike[:1]))
    crowded = [text for text in new.result["limited_probes"].values() if "room for only" in text]
    assert new.result["cause"].startswith(f"{crowded[0]}.")
    assert report(new).count("room for only") == 1


def test_a_replacement_does_not_offer_unrecorded_wells_as_the_real_ones(run, manager, pages, report):
    adoption = actions.adopt(manager, run)
    new = lab.finished(actions.replace(manager, run, run.result["selected"][:1]))
    assert all("may not be the real ones" in text for text in (report(new), words(pages.get(page_url(new)))))
    actions.lay_out(manager, adoption, plate=384)
    assert "not recorded" not in report(new) + words(pages.get(page_url(new)))


def test_wells_that_were_not_recorded_are_not_offered_as_the_real_ones(run, manager, pages, report):
    adoption = actions.adopt(manager, run)
    assert "was not recorded" in report(run)
    for url in (page_url(run), page_url(run.experiment), page_url(run, "replace")):
        assert "was not recorded" in words(pages.get(url))
    assert "A01" not in pages.get(page_url(run, "replace")).text
    pages.post(page_url(adoption, "layout"), {"destination": "Old", "plate": 384, "first_well": "a24"})
    assert f'aria-label="B01 · {run.controls.get(slot=1).name}"' in pages.get(page_url(run, "replace")).text
    assert "was not recorded then, and was given by manager" in report(run)


def seen(page):
    return {"seen": re.search(r'name="seen" value="(\d+)"', page.text)[1]}


def test_the_second_of_two_people_who_adopt_is_told(run, person, pages):
    stale = seen(pages.get(page_url(run)))
    actions.adopt(other := person("technicians", "other"), theirs := lab.run(other, run.experiment, size=3))
    told = pages.post(page_url(run, "adopt"), stale, follow=True)
    assert (f"run {theirs.pk}, adopted by other, has gone" in told.text, run.adoptions.count()) == (True, 0)
    pages.post(page_url(run, "adopt"), seen(told))
    assert run.adoptions.get().is_current


def test_the_second_of_two_people_who_correct_a_layout_is_told(run, manager, person, pages):
    adoption = actions.adopt(manager, run, destination="Typo")
    url, mine = page_url(adoption, "layout"), {"destination": "Typo", "plate": 384, "reason": "the large plate"}
    stale = seen(pages.get(url))
    actions.lay_out(person("technicians", "other"), adoption, "misread", destination="ARR-1")
    told = pages.post(url, mine | stale)
    assert ("other has meanwhile changed the layout to “ARR-1, 96" in told.text, adoption.layout.plate) == (True, 96)
    pages.post(url, mine | seen(told))
    assert adoption.layout.plate == 384


@pytest.mark.parametrize("page", ["change", "export"])
def test_a_layout_that_fits_no_plate_is_explained(run, pages, page):
    assert "has no well P01" in pages.get(page_url(run, page), {"first_well": "P1"}, follow=True).text


def test_replacing_on_a_superseded_run_ticks_what_has_failed(run, manager, pages):
    first, second, *_ = run.result["selected"]
    actions.adopt(manager, run, plate=96)
    new = lab.finished(actions.replace(manager, run, [first]))
    assert "keep_failed" not in pages.get(page_url(run, "replace")).text
    actions.adopt(manager, new)
    page = pages.get(page_url(run, "replace"), {"failed": second}).text
    assert "keep_failed" in page
    assert "This is not the run that is on the array" in page
    assert set(re.findall(r'value="(\w+)"[^>]* checked', page)) == {first, second}
    assert "These failed too" in pages.post(page_url(run, "replace"), {"failed": second}).text


def test_a_refused_list_names_each_problem_on_its_form(experiment, pages):
    page = pages.post(page_url(experiment, "controls"), {"text": "clone,well\nc1,A1\nc2,A1\nc3,Z9"}).text
    assert (page.count("<li>pasted text, line"), Run.objects.count()) == (2, 0)


@pytest.fixture
def two_arrays(run, manager, person):
    """`run` is on the array of an experiment of May. Another person's run for one of June is on none."""
    other = person("technicians", "other")
    lab.edit(manager, run.experiment, array_id="ARR-1", date=datetime.date(2026, 5, 4))
    june = Experiment.objects.create(
        name="June", owner=other, library=run.library, probe_set=run.probe_set, date=datetime.date(2026, 6, 1)
    )
    actions.adopt(manager, run)
    return run, lab.run(other, june, size=8)


def test_the_api_and_the_admin_answer_the_same_queries(two_arrays, api, pages):
    run, whole = two_arrays
    chosen = run.result["selected"][0]
    spare = next(name for name in whole.result["selected"] if name not in run.result["selected"])
    today, may, june = timezone.localdate(), [run.experiment], [whole.experiment]
    for kind, query, expected in [
        ("run", "adopted=true", [run]),
        ("run", "adopted=false", [whole]),
        ("run", f"clone={chosen}", [whole, run]),
        ("run", f"clone={spare}", [whole]),
        ("run", f"created_by={whole.created_by_id}", [whole]),
        ("run", "created_by=other", [whole]),
        ("experiment", "owner=other", june),
        ("run", f"created_after={today}", [whole, run]),
        ("run", f"created_before={today}", []),
        ("experiment", f"owner={whole.created_by_id}", june),
        ("experiment", "date_after=2026-06-01", june),
        ("experiment", "date_before=2026-06-01", may),
        ("experiment", "array_id=ARR-1", may),
        ("experiment", f"clone={chosen}", may),
        ("experiment", f"clone={spare}", []),
    ]:
        found = [row["id"] for row in api.get(f"/api/v1/{kind}s/?{query}").data["results"]]
        shown = list(pages.get(f"/admin/selection/{kind}/?{query}").context["cl"].result_list)
        assert (found, shown) == ([each.pk for each in expected], expected), query
    bookmarked = pages.get(f"/admin/selection/experiment/?owner__id__exact={whole.created_by_id}")
    assert list(bookmarked.context["cl"].result_list) == june
    assert api.get(f"/api/v1/runs/?clone={whole.controls.get(name=spare).clone_id}").data["count"] == 1
    for url in ("/api/v1/runs/", "/admin/selection/run/"):
        assert [pages.get(f"{url}?{bad}").status_code for bad in ("created_after=soon", "adopted=perhaps")] == [400] * 2


def test_an_experiments_page_leads_with_its_array_and_tells_its_runs_apart(run, manager, person, pages):
    actions.adopt(manager, run, plate=96)
    new = lab.finished(actions.replace(manager, run, run.result["selected"][:1]))
    lab.finished(actions.repeat(manager, new))
    lab.edit(manager, run.probe_set.probes.first(), retired_reason="sticky")
    assert re.search(
        f"7 probes, 1 retired.* Controls on the array .*Replace failed controls.* Choose controls .*"
        f"Repeats run {new.pk} .*Replaces controls of run {run.pk} ",
        words(pages.get(page_url(run.experiment))),
    )
    pages.force_login(person("viewers"), "django.contrib.auth.backends.ModelBackend")
    assert not re.search("/admin/auth/|Replace failed", pages.get(page_url(run.experiment)).text)
