"""Makes records as the service does, but with this process as the worker."""

import csv

from django.core.files.base import ContentFile

from labkit import editing
from labkit.jobs import queue, task
from labkit.progress import silent
from selection import actions
from selection.models import Experiment
from sequences.actions.imports import start_import
from tests.samples import CLONES, PROBES


def work():
    while job := queue.claim_next("test"):
        task.perform(job, silent)


def file(content, name="sample.txt"):
    if hasattr(content, "read_bytes"):
        content, name = content.read_bytes(), content.name
    return ContentFile(content.encode() if isinstance(content, str) else content, name)


def finished(job):
    work()
    return type(job).objects.get(pk=job.pk)


def imported(user, kind, content, into=None, **options):
    return finished(start_import(user, kind, file(content), into, name=kind, **options))


def experiment(user, clones=CLONES, probes=PROBES, name="Example"):
    made = Experiment(
        name=name,
        owner=user,
        library=imported(user, "clones", clones).library,
        probe_set=imported(user, "probes", probes).probe_set,
    )
    editing.create(user, made)
    return made


def run(user, experiment, **parameters):
    return finished(actions.start_run(user, Experiment.objects.get(pk=experiment.pk), **parameters))


def edit(user, record, **values):
    for field, value in values.items():
        setattr(record, field, value)
    editing.save(user, record, values)


def body(response):
    assert response.status_code == 200, response.content
    return response.getvalue()


def wells(api, run, query=""):
    """Where the pick list puts each clone."""
    rows = csv.DictReader(body(api.get(f"/api/v1/runs/{run.pk}/export/?{query}")).decode("utf-8-sig").splitlines())
    return {row["Clone"]: f"{row['Destination Plate']} {row['Destination Well']}" for row in rows}
