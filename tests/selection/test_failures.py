"""A mistaken report that a control failed can be corrected."""

import pytest
from django.db import IntegrityError, connection, transaction

from labkit.models import Change
from selection import actions
from selection.models import Withdrawal
from tests import lab


@pytest.fixture
def run(manager, experiment):
    adopted = lab.run(manager, experiment, size=4, include=["c1", "c2", "c3", "c4"])
    actions.adopt(manager, adopted, destination="P")
    return adopted


def replaced(user, run, *names, **options):
    return lab.finished(actions.replace(user, run, names, **options))


def failed(api, run):
    return [each["name"] for each in api.get(f"/api/v1/experiments/{run.experiment_id}/failures/").data["results"]]


def withdraw(api, adoption, **values):
    return api.post(f"/api/v1/adoptions/{adoption.pk}/withdraw/", {"reason": "Wrong array", **values})


def clear(api, run, *names):
    return api.post(f"/api/v1/experiments/{run.experiment_id}/clear-failures/", {"clones": names, "reason": "Misread"})


def test_withdrawing_a_replacement_clears_what_it_reported(api, pages, manager, run):
    adoption = actions.adopt(manager, replaced(manager, run, "c1", "c2"))
    page = f"/admin/selection/run/{run.pk}/change/"
    assert (failed(api, run), "Reported as failed" in pages.get(page).text) == (["c1", "c2"], True)
    assert withdraw(api, adoption).data["withdrawal"]["keep_failures"] is False
    assert (failed(api, run), "Reported as failed" in pages.get(page).text) == ([], False)
    assert "c1, c2" in Change.objects.first().summary
    assert not [text for text in replaced(manager, run, "c3").result["warnings"] if "failed" in text]


def test_a_withdrawal_can_keep_the_reports(api, manager, run):
    withdraw(api, actions.adopt(manager, replaced(manager, run, "c1")), keep_failures=True)
    assert failed(api, run) == ["c1"]


def test_it_clears_every_step_since_the_adoption_before_and_no_earlier_one(api, manager, run):
    actions.adopt(manager, first := replaced(manager, run, "c1"))
    withdraw(api, actions.adopt(manager, replaced(manager, replaced(manager, first, "c2"), "c3")))
    assert failed(api, run) == ["c1"]


def test_reports_stay_while_a_later_adoption_builds_on_them(api, manager, run):
    earlier = actions.adopt(manager, first := replaced(manager, run, "c1"))
    actions.adopt(manager, replaced(manager, first, "c2"))
    actions.adopt(manager, lab.run(manager, run.experiment, size=2))
    withdraw(api, earlier)
    assert failed(api, run) == ["c1", "c2"]


def test_adopting_the_replacement_again_brings_its_reports_back(api, manager, run):
    withdraw(api, actions.adopt(manager, new := replaced(manager, run, "c1")))
    again = actions.adopt(manager, new)
    assert failed(api, run) == ["c1"]
    withdraw(api, again, keep_failures=True)
    assert failed(api, run) == ["c1"]


def test_the_page_says_what_a_withdrawal_will_clear(api, pages, manager, run):
    adoption = actions.adopt(manager, replaced(manager, run, "c1", unavailable_reason="No growth"))
    url = f"/admin/selection/adoption/{adoption.pk}/withdraw/"
    shown = pages.get(url).text
    assert "The report of failure will be cleared for c1" in shown
    assert "stay marked unavailable in the library: c1" in shown
    assert not Withdrawal.objects.exists()
    pages.post(url, {"reason": "Not built yet", "keep_failures": "on"})
    assert (Withdrawal.objects.count(), failed(api, run)) == (1, ["c1"])


def test_one_report_can_be_cleared_and_the_clone_chosen_again(api, pages, manager, run):
    actions.adopt(manager, new := replaced(manager, run, "c1", "c2"))
    assert clear(api, run, "c1").status_code == 200
    assert (failed(api, run), Change.objects.first().reason) == (["c2"], "Misread")
    assert "that c1 had failed was cleared by manager" in pages.get(f"/admin/selection/run/{new.pk}/change/").text
    assert sorted(replaced(manager, new, "c3").exclude) == ["c2", "c3"]


def test_clearing_covers_every_earlier_report_and_no_later_one(api, manager, run):
    for _ in range(2):
        replaced(manager, run, "c1")
    clear(api, run, "c1")
    assert failed(api, run) == []
    replaced(manager, run, "c1")
    assert failed(api, run) == ["c1"]


def test_only_a_reported_clone_can_be_cleared(api, manager, run):
    replaced(manager, run, "c1")
    assert "c2" in clear(api, run, "c1", "c2").data["clones"][0]
    assert failed(api, run) == ["c1"]


def test_a_report_is_cleared_from_the_experiment_s_page(api, pages, manager, run):
    replaced(manager, run, "c1", "c2")
    url = f"/admin/selection/experiment/{run.experiment_id}/clear-failures/"
    assert url in pages.get(f"/admin/selection/experiment/{run.experiment_id}/change/").text
    assert url in pages.get(f"/admin/selection/run/{run.pk}/change/").text
    assert "Tick the clones" in pages.post(url, {"reason": "Misread"}).text
    pages.post(url, {"clones": ["c2"], "reason": "Misread"})
    assert failed(api, run) == ["c1"]


@pytest.mark.parametrize("statement", ["UPDATE {} SET reason = 'x'", "DELETE FROM {}"])
def test_the_database_keeps_the_correction(api, manager, run, statement):
    replaced(manager, run, "c1")
    clear(api, run, "c1")
    with pytest.raises(IntegrityError), transaction.atomic():
        connection.cursor().execute(statement.format("selection_clearedfailure"))


def test_a_clone_that_the_array_has_lost_stays_failed_though_a_draft_keeps_it(api, manager, run):
    actions.adopt(manager, replaced(manager, run, "c1"))
    replaced(manager, run, "c2", keep_failed=True)
    assert failed(api, run) == ["c1", "c2"]


def test_repeating_a_replacement_does_not_report_a_cleared_clone_again(api, manager, run):
    new = replaced(manager, run, "c1")
    clear(api, run, "c1")
    lab.finished(actions.repeat(manager, new))
    assert failed(api, run) == []


def test_a_report_counts_before_its_replacement_is_chosen(api, manager, run):
    actions.replace(manager, run, ["c1"])
    assert failed(api, run) == ["c1"]
