"""Queues studies."""

from collections.abc import Iterable, Sequence

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from clonetools.contrib.fingerprints.models import Analysis, Study
from clonetools.contrib.fingerprints.models.studies import called_array
from clonetools.contrib.fingerprints.studies import match_probes
from labkit.disk import require_room
from labkit.exceptions import RequestError
from labkit.jobs import queue
from labkit.models import Upload
from labkit.wording import listing
from selection.models import Experiment
from sequences.models import Library
from sequences.readers import Choices
from sequences.readers.report import printable


@transaction.atomic
def start_study(
    user: User | None,
    experiments: Iterable[Experiment],
    file: File,
    *,
    name: str = "",
    library: Library | None = None,
    choices: Choices | None = None,
) -> Study:
    """Queue a study of the experiments' current analyses. `file` is the sample sheet.

    Without a `library`, it takes the one that the first analysis named its clusters after, or else that experiment's.
    """
    analyses = _current_analyses(experiments)
    job = Study(created_by=user, name=name, library=library or analyses[0].library or analyses[0].experiment.library)
    return _submit(job, analyses, file, choices)


@transaction.atomic
def repeat_study(
    user: User,
    earlier: Study,
    *,
    experiments: Iterable[Experiment] | None = None,
    file: File | None = None,
    name: str | None = None,
    library: Library | None = None,
    choices: Choices | None = None,
) -> Study:
    """Queue a new study with today's current analyses and library. What is left out stays as it was."""
    if experiments is None:
        experiments = Experiment.objects.filter(analyses__studies=earlier)
    sheet = {field: getattr(earlier, field) for field in ("upload_id", "file_name", "sha256", "choices")}
    job = Study(created_by=user, repeat_of=earlier, library=library or earlier.library, **({} if file else sheet))
    job.name = earlier.name if name is None else name
    return _submit(job, _current_analyses(experiments), file, choices)


def _current_analyses(experiments: Iterable[Experiment]) -> list[Analysis]:
    """Return each experiment's current analysis, if they can be compared. The worker checks the clones' names."""
    current = {one: Analysis.objects.current_of(one) for one in sorted(set(experiments), key=lambda one: one.pk)}
    if lacking := [f"“{experiment}”" for experiment, analysis in current.items() if not analysis]:
        raise RequestError("experiments", f"There is no current analysis of {listing(lacking)}. Upload signals first.")
    if not (analyses := list(filter(None, current.values()))):
        raise RequestError("experiments", "Choose at least one experiment.")
    if 0 < len(simulated := [f"“{one.experiment}”" for one in analyses if one.simulated]) < len(analyses):
        raise RequestError(
            "experiments", f"The signals of {listing(simulated)} are simulated, so they cannot be joined to real ones."
        )
    first, *others = (called_array(one, one.experiment.name, with_clones=False) for one in analyses)
    try:
        for other in others:
            match_probes(first, other)
    except RequestError as error:
        raise RequestError("experiments", str(error)) from error
    return analyses


def _submit(job: Study, analyses: Sequence[Analysis], file: File | None, choices: Choices | None) -> Study:
    """Store a new study's sample sheet, if one is given, and queue the study."""
    if job.library.status != Library.Status.READY:
        raise RequestError("library", job.library.why_unusable())
    if file:
        # The table and the write-ahead log.
        require_room(2 * file.size)
        job.upload = Upload.objects.create()
        job.file_name, job.sha256 = printable(file.name or "upload"), job.upload.store(file)
    if choices is not None:
        job.choices = choices.as_json()
    job.simulated = analyses[0].simulated
    queue.submit(job)
    job.analyses.add(*analyses)
    return job
