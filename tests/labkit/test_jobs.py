"""A job's row. tests/service has the same with real processes."""

import errno
from datetime import timedelta

import pytest
from django.utils import timezone

from clonetools import example
from labkit.jobs import queue, task
from labkit.models import Upload
from labkit.progress import silent
from selection import actions, solver
from selection.models import Control, Run
from tests import lab
from tests.samples import CLONES


@pytest.fixture
def claimed(manager, experiment):
    actions.start_run(manager, experiment, size=4)
    return queue.claim_next("first")


def test_a_job_is_claimed_once(claimed):
    assert (claimed.status, queue.claim_next("second")) == ("running", None)


def test_a_worker_that_was_given_up_on_cannot_write(claimed):
    queue.sweep()
    assert Run.objects.get().status == "running"
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=20))
    queue.sweep()
    second = queue.claim_next("second")
    task.perform(claimed, silent)
    assert (Run.objects.get().status, Control.objects.count()) == ("running", 0)
    task.perform(second, silent)
    assert (Run.objects.get().status, Control.objects.count()) == ("succeeded", 4)


def test_a_cancelled_job_stores_no_result(claimed, manager):
    Run.objects.get().cancel(manager)
    task.perform(claimed, silent)
    assert list(Run.objects.values_list("status", "result", "error")) == [("cancelled", None, "Cancelled by manager.")]


def test_endless_interruptions_end_it(claimed):
    while claimed:
        queue.release(claimed)
        claimed = queue.claim_next("next")
    assert "interrupted 10 times" in Run.objects.get(status="failed").error


@pytest.mark.parametrize(
    ("fault", "words"),
    [(OSError(errno.ENOSPC, ""), "disk is full"), (MemoryError(), "out of memory"), (KeyError(), "KeyError")],
)
def test_an_error_fails_the_job_with_a_reason(claimed, monkeypatch, fault, words):
    def fail(*_):
        raise fault

    monkeypatch.setattr(solver, "select", fail)
    task.perform(claimed, silent)
    assert words in Run.objects.get(status="failed").error


def test_unconfirmed_previews_lose_their_files_after_a_day(manager):
    lab.imported(manager, "clones", CLONES, dry_run=True)
    queue.sweep()
    assert Upload.objects.update(created_at=timezone.now() - timedelta(days=2)) == 1
    queue.sweep()
    assert not Upload.objects.exists()


def test_a_failed_example_is_tried_again_at_the_next_start(db, settings):
    def work_until(done):
        lab.work()
        assert done()

    settings.MIN_FREE_BYTES = 2**62
    assert example.load(None, work_until) is None
    settings.MIN_FREE_BYTES = 0
    assert example.load(None, work_until).result["c_min"] == 14
