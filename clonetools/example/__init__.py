"""The example: a real library and a computed probe set, loaded through the queue like any other."""

from collections.abc import Callable
from importlib.resources import files

from django.contrib.auth.models import User
from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import Q

from clonetools.errors import ServiceError
from clonetools.models import Installation
from selection import actions
from selection.models import Experiment, Run
from selection.solver import RequestError
from sequences import editing
from sequences.importing.start import start_import
from sequences.models import Import, Job

SIZE = 48
_CLONES = "Uncultured soil bacterial 16S clones: GenBank records from NCBI, in the public domain."
_PROBES = "Computed 10-mers, for trying CloneTools. They are not published, and were never tried at a bench."


def load(user: User | None, wait_until: Callable[[Callable[[], bool]], None]) -> Run | None:
    """Once for each database. If it was interrupted, it goes on where it stopped."""
    if not (experiment := _experiment(user)):
        return None
    if not experiment.runs.exists():
        imports = Import.objects.filter(Q(library=experiment.library) | Q(probe_set=experiment.probe_set))
        wait_until(lambda: not imports.filter(status__in=Job.ACTIVE).exists())
        experiment = Experiment.objects.get(pk=experiment.pk)
        try:
            run = actions.start_run(user, experiment, size=SIZE, seed=1)
        except RequestError as error:
            raise ServiceError(f"The example could not be loaded. {error} {experiment.library.error}") from error
        wait_until(lambda: not Run.objects.get(pk=run.pk).active)
    return experiment.runs.last()


@transaction.atomic
def _experiment(user: User | None) -> Experiment | None:
    def upload(kind: str, file: str, description: str) -> Import:
        content = ContentFile((files(__name__) / file).read_bytes(), file)
        return start_import(user, kind, content, name=file.partition(".")[0], description=description)

    installation = Installation.locked()
    if not installation.example_loaded:
        installation.example_loaded = True
        installation.example = Experiment(
            name="Example: soil-500 with soil-30",
            library_id=upload(Import.Kind.CLONES, "soil-500.fasta.gz", _CLONES).library_id or 0,
            probe_set_id=upload(Import.Kind.PROBES, "soil-30.csv", _PROBES).probe_set_id or 0,
            owner=user,
            notes=f"Library: {_CLONES}\nProbes: {_PROBES}",
        )
        editing.create(user, installation.example)
        installation.save()
    return installation.example
