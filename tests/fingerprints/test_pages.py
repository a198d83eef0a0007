from dataclasses import replace

import numpy as np
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.models import Analysis
from labkit.admin.base import page_url
from selection.actions import adopt, withdraw
from tests import lab
from tests.fingerprints.arrays import as_table


def follow(pages, answer):
    assert answer.status_code == 302, answer.text
    lab.work()
    return pages.get(answer.url)


def upload_url(array):
    return f"/admin/fingerprints/analysis/add/?experiment={array.run.experiment_id}"


def test_signals_are_offered_only_for_an_adopted_array(pages, manager, run):
    def offered():
        return ["signals" in pages.get(page_url(record)).text.lower() for record in (run, run.experiment)]

    assert offered() == [False, False]
    adopt(manager, run)
    assert offered() == [True, True]


def test_a_pasted_table_with_titles_of_its_own_is_settled_in_the_preview(pages, array):
    signals = array.signals
    rows = (
        f"{signals.clones[row]};{signals.probes[at]};{value:.1f};{row}"
        for (row, at), value in np.ndenumerate(signals.values)
    )
    page = follow(
        pages, pages.post(upload_url(array), {"text": "\n".join(["wer;was;wieviel;wo", *rows]).replace(".", ",")})
    )
    assert "Nothing was called" in page.text
    roles = {"column_1": "name", "column_2": "probe", "column_3": "signal"}
    page = follow(pages, pages.post(page_url(page.context["job"], "again"), roles))
    assert page.context["calling"]["reference"].initial == "reference"
    url = page_url(page.context["job"], "call")
    assert pages.post(url, {"confidence": 2}).context["calling"].errors
    page = follow(pages, pages.post(url, {"confidence": 0.95, "reference": "reference"}))
    assert page.context["job"].stored_calls(with_fingerprints=True).fingerprints == array.samples


def test_an_earlier_array_of_the_experiment_can_be_chosen(pages, manager, array, analysis):
    adopt(manager, later := lab.finished(actions.replace_suspects(manager, analysis)))
    assert pages.get(upload_url(array)).context["form"]["run"].initial == later.pk
    for run, missing in ((later, 2), (array.run, 0)):
        page = follow(pages, pages.post(upload_url(array), {"file": lab.file(as_table(array.signals)), "run": run.pk}))
        assert len(page.context["report"]["missing_controls"]) == missing
        assert (f"Controls of run {array.run.pk} count as unknown clones here" in page.text) == bool(missing)


def test_a_clone_shows_each_array_once_and_says_when_it_is_not_to_blame(pages, manager, array, analysis):
    url = page_url(array.run.library.clones.get(name=array.failed))
    lab.finished(actions.repeat(manager, analysis, confidence=0.9))
    assert pages.get(url).text.count("A failed spot") == 1
    shuffled = replace(array.signals, values=np.random.default_rng(0).permutation(array.signals.values))
    assert not array.analyse(manager, as_table(shuffled)).summary["reliable"]
    assert pages.get(url).text.count("failed as a whole") == 1
    actions.withdraw_analysis(manager, Analysis.objects.first(), "The rows were shuffled")
    withdraw(manager, array.run.adoptions.get(), "A mistake")
    assert pages.get(url).text.count("adoption was withdrawn") == 1
    text = pages.get(page_url(analysis)).text
    assert [words in text for words in ("has been withdrawn", "Call again", "Replace these")] == [True, False, False]


def test_a_viewer_sees_the_result_and_no_way_to_change_anything(client, person, analysis):
    client.force_login(person("viewers"), "django.contrib.auth.backends.ModelBackend")
    text = client.get(page_url(analysis)).text
    assert "Another clone in the well" in text
    assert not any(words in text for words in ("Replace these", "Call again"))


def test_the_page_takes_only_the_largest_clusters_and_needs_none(pages, manager, array, analysis):
    assert analysis.largest_clusters(2) == analysis.stored_clusters().clusters[:2]
    controls = replace(array.signals, clones=array.signals.clones[:16], values=array.signals.values[:16])
    page = pages.get(page_url(array.analyse(manager, as_table(controls))))
    assert ("There are no unknown clones to call" in page.text, page.context["clusters"]) == (True, [])


def test_names_stay_text(pages, manager, array):
    names = [*array.signals.clones[:-1], "=<b>x</b>"]
    analysis = array.analyse(manager, as_table(replace(array.signals, clones=names)))
    assert "=&lt;b&gt;x" in pages.get(page_url(analysis)).text
    assert b"\n'=<b>x</b>," in lab.body(pages.get(f"/api/v1/analyses/{analysis.pk}/export/"))


def test_more_analyses_cost_no_more_queries(pages, manager, array, analysis):
    clone = array.run.controls.first().clone
    urls = ["/admin/fingerprints/analysis/", "/api/v1/analyses/", page_url(clone), page_url(analysis.experiment)]

    def queries():
        with CaptureQueriesContext(connection) as made:
            assert [pages.get(url).status_code for url in urls] == [200] * 4
        return len(made)

    queries()
    before = queries()
    for times in (2, 3):
        array.analyse(manager, as_table(replace(array.signals, values=array.signals.values * times)))
    assert (queries(), Analysis.objects.count()) == (before, 3)
