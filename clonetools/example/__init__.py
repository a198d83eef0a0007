"""The example: a real library, a computed probe set and simulated signals, loaded through the queue like any other."""

import logging
from collections.abc import Callable
from importlib.resources import files

from django.contrib.auth.models import User
from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import Q

from clonetools.contrib.fingerprints.models import Analysis
from clonetools.example.signals import simulate_for
from clonetools.models import Installation
from labkit import editing
from labkit.exceptions import RefusedError
from labkit.models import Job
from selection import actions
from selection.models import Experiment, Run
from selection.solver import RequestError
from sequences.actions.imports import start_import
from sequences.models import Collection, Import

SIZE = 48
_CLONES = "Uncultured soil bacterial 16S clones: GenBank records from NCBI, in the public domain."
# Made by: clonetools design soil-500.fasta.gz --count 30 --at-least 48 --seed 1 --min-gc 40 --max-gc 70 --max-run 3
_PROBES = "10-mers that CloneTools designed for this library. They were never tried at a bench."
_FILES = {"clones": "soil-500.fasta.gz", "probes": "soil-probes.csv"}

Wait = Callable[[Callable[[], bool]], None]

logger = logging.getLogger(__name__)


def load(user: User | None, wait_until: Wait) -> Run | None:
    """Once for each database. If that was interrupted or failed, it goes on from there."""
    if not (experiment := _experiment(user)):
        return None
    if not experiment.runs.exists():
        try:
            for kind, collection in (("clones", experiment.library), ("probes", experiment.probe_set)):
                if collection.status == Collection.Status.FAILED:
                    _upload(user, kind, into=collection)
            imports = Import.objects.filter(Q(library=experiment.library) | Q(probe_set=experiment.probe_set))
            wait_until(lambda: not imports.filter(status__in=Job.ACTIVE).exists())
            run = actions.start_run(user, Experiment.objects.get(pk=experiment.pk), size=SIZE, seed=1)
        except (RequestError, RefusedError) as error:
            logger.warning("The example could not be loaded. %s", error)
            return None
        wait_until(lambda: not Run.objects.get(pk=run.pk).active)
    return _with_signals(user, experiment, wait_until)


def _with_signals(user: User | None, experiment: Experiment, wait_until: Wait) -> Run | None:
    """The first run. An example that has been worked on, or that an earlier release loaded, is left as it is."""
    run = experiment.runs.last()
    untouched = (
        run and run.inserts and experiment.runs.count() == 1 and not (run.library_changed or experiment.archived)
    )
    if run and untouched and not experiment.analyses.exists():
        try:
            analysis = simulate_for(user, run)
            wait_until(lambda: not Analysis.objects.light().get(pk=analysis.pk).active)
        except (RequestError, RefusedError) as error:
            logger.warning("The example's signals could not be loaded. %s", error)
    return run


def _upload(user: User | None, kind: str, description: str = "", into: Collection | None = None) -> Import:
    file = _FILES[kind]
    content = ContentFile((files(__name__) / file).read_bytes(), file)
    return start_import(user, kind, content, into, name=file.partition(".")[0], description=description)


@transaction.atomic
def _experiment(user: User | None) -> Experiment | None:
    """Return the example's experiment, and make it if it never was. None if it has been deleted."""
    installation = Installation.locked()
    if not installation.example_loaded:
        installation.example_loaded = True
        installation.example = Experiment(
            name="Example: soil-500 with soil-probes",
            library_id=_upload(user, "clones", _CLONES).library_id or 0,
            probe_set_id=_upload(user, "probes", _PROBES).probe_set_id or 0,
            owner=user,
            notes=f"Library: {_CLONES}\nProbes: {_PROBES}",
        )
        editing.create(user, installation.example)
        installation.save()
    return installation.example
