"""Works out what a user should do next: for one experiment, and in the lab as a whole."""

from dataclasses import dataclass, replace
from typing import Any

from django.contrib.auth.models import User
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Greatest
from django.http import HttpRequest
from django.urls import reverse

from clonetools.contrib.fingerprints.models import Analysis, Study
from clonetools.models import Installation
from labkit.admin.base import page_url, user_of
from labkit.models import Job
from selection.models import Adoption, Experiment, Run
from sequences.models import Collection, Library, ProbeSet

# The main job, as the home page numbers it from 1.
STEPS = ["Upload a library", "Upload a probe set", "Make an experiment", "Choose controls", "Adopt them"]
_MAKE_EXPERIMENT, _CHOOSE, _ADOPT, _DONE = 3, 4, 5, 6
# An experiment's life, as its own page shows it.
STAGES = {"choose": "Choose controls", "build": "Build the array", "scan": "Upload its scans", "results": "Results"}
_UPLOADS: dict[type[Collection], str] = {
    Library: "A library holds your sequenced clones, from which the controls are chosen. Upload the sequencing "
    "facility's ZIP of reads, or finished sequences.",
    ProbeSet: "A probe set lists the probes that you will hybridize to the array, each with its name and sequence.",
}


@dataclass(frozen=True)
class NextStep:
    # Its place in `STEPS`, from 1. It is past the end once the controls are adopted.
    number: int
    label: str
    why: str
    url: str
    # One of `STAGES`, for a step of an experiment.
    stage: str = ""
    # What the user needs in order to take it.
    permission: str = "selection.view_run"
    # Set for the user's own next step, if that belongs to an experiment.
    experiment: Experiment | None = None


def with_progress(experiments: QuerySet[Experiment]) -> QuerySet[Any]:
    """Annotate experiments with what `experiment_step` reads, and order them by their latest activity."""
    adoption = Adoption.objects.filter(experiment=OuterRef("pk"), is_current=True)
    runs = Run.objects.filter(experiment=OuterRef("pk"))
    # A run whose adoption was withdrawn is not offered again.
    undecided = runs.filter(status__in=[*Job.ACTIVE, Job.Status.SUCCEEDED], adoptions=None)
    analyses = Analysis.objects.filter(experiment=OuterRef("pk"), dry_run=False)
    current = Analysis.objects.with_current().filter(Q(current=True), experiment=OuterRef("pk"))
    studies = Study.objects.with_superseded().filter(
        Q(superseded=False), analyses__experiment=OuterRef("pk"), status=Job.Status.SUCCEEDED
    )
    return experiments.annotate(
        current_run=Subquery(adoption.values("run")),
        adopted_at=Subquery(adoption.values("adopted_at")),
        new_run=Subquery(undecided.values("id")[:1]),
        new_run_status=Subquery(undecided.values("status")[:1]),
        new_run_at=Subquery(undecided.values("created_at")[:1]),
        current_analysis=Subquery(current.values("id")[:1]),
        analysed_run=Subquery(current.values("run")[:1]),
        analysis_unfinished=Subquery(current.values("summary__unfinished")[:1]),
        study=Subquery(studies.values("id")[:1]),
        active_at=Greatest(
            "created_at",
            "adopted_at",
            Subquery(runs.values("created_at")[:1]),
            Subquery(analyses.values("created_at")[:1]),
        ),
    ).order_by("-active_at", "-id")


def experiment_step(experiment: Any) -> NextStep:
    """Return the next step of an experiment that comes from `with_progress`."""
    name, adopted = f"“{experiment}”", experiment.current_run
    if experiment.new_run and not (adopted and experiment.new_run_at < experiment.adopted_at):
        run = Run(pk=experiment.new_run)
        if experiment.new_run_status in Job.ACTIVE:
            why = f"The controls for {name} are being chosen."
            return NextStep(_CHOOSE, f"Follow run {run.pk}", why, page_url(run), "choose")
        why = f"Run {run.pk} has chosen controls for {name}. Read its verdict, and adopt them if they will do."
        return NextStep(_ADOPT, f"Read run {run.pk}", why, page_url(run), "choose")
    if not adopted:
        why = f"{name} has no controls yet."
        return NextStep(_CHOOSE, "Choose controls", why, page_url(experiment), "choose", "selection.add_run")
    if experiment.analysed_run != adopted:
        why = (
            f"The controls of {name} are adopted. Build the array from the pick list, which says which clone goes in "
            "which well. Once the array is scanned, upload its signals."
        )
        return NextStep(_DONE, "Get the pick list", why, f"{page_url(Run(pk=adopted))}#bench", "build")
    if experiment.analysis_unfinished:
        url = f"{reverse('admin:fingerprints_analysis_add')}?experiment={experiment.pk}"
        why = f"Some probes of {name} have no scan yet."
        return NextStep(_DONE, "Upload signals", why, url, "scan", "fingerprints.add_analysis")
    if experiment.study:
        why = f"Study {experiment.study} compares the samples of {name}, and lists the clones to sequence next."
        url = page_url(Study(pk=experiment.study))
        return NextStep(_DONE, f"Read study {experiment.study}", why, url, "results", "fingerprints.view_study")
    url = page_url(Analysis(pk=experiment.current_analysis))
    why = f"The signals of {name} have been analysed. Check that the array worked, and then compare its samples."
    return NextStep(_DONE, "Read the results", why, url, "results", "fingerprints.view_analysis")


def example_experiment() -> QuerySet[Experiment]:
    """Return a query for the example's experiment. It finds none if the example was not loaded."""
    return Experiment.objects.filter(pk__in=Installation.objects.exclude(example=None).values("example"))


def user_step(user: User) -> NextStep:
    """Return the next step of the user's own latest work. The example is nobody's own work."""
    example = example_experiment()
    usable = with_progress(
        Experiment.objects.filter(archived=False, library__archived=False, probe_set__archived=False)
    )
    uploads = {
        model: model._default_manager.filter(Collection.IN_USE, ~Q(experiments__in=example)) for model in _UPLOADS
    }
    if latest := usable.filter(owner=user).exclude(pk__in=example).first():
        unused_since = Q(created_by=user, experiments=None, created_at__gt=latest.active_at)
        if not any(collections.filter(unused_since).exists() for collections in uploads.values()):
            return replace(experiment_step(latest), experiment=latest)
    for number, (model, why) in enumerate(_UPLOADS.items(), 1):
        if not uploads[model].exists():
            return NextStep(number, STEPS[number - 1], why, reverse(f"admin:sequences_{model._meta.model_name}_add"))
    why = "An experiment is the record of one array. It says which library and which probe set the array uses."
    return NextStep(_MAKE_EXPERIMENT, STEPS[_MAKE_EXPERIMENT - 1], why, reverse("admin:selection_experiment_add"))


def stage_context(request: HttpRequest, experiment: Experiment) -> dict[str, Any] | None:
    """Return the context of the strip at the top of an experiment's page. An archived experiment has none."""
    if experiment.archived:
        return None
    step = experiment_step(with_progress(Experiment.objects.filter(pk=experiment.pk)).get())
    return {
        "stages": list(STAGES.values()),
        "stage_number": list(STAGES).index(step.stage) + 1,
        "step": step,
        # The form for choosing controls is on this very page.
        "has_button": step.url != page_url(experiment) and user_of(request).has_perm(step.permission),
    }
