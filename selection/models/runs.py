"""The solver's jobs, which are runs and size plans, and the controls that a run chose."""

from functools import cached_property

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Exists, OuterRef, Q

from labkit.exceptions import RefusedError
from labkit.models import Job
from selection import solver
from selection.models.adoptions import Adoption
from selection.models.experiments import Experiment
from selection.models.snapshots import Snapshot
from selection.solver.request import DEFAULT_ALGORITHM, DEFAULT_REPEATS, DEFAULT_TIME_LIMIT, new_seed
from sequences.models import Clone, Library, ProbeSet


class SolverJob(Job):
    """What runs and size plans share. A trigger keeps one from being edited once ended, or ever deleted."""

    experiment = models.ForeignKey(Experiment, models.PROTECT, related_name="%(class)ss")
    library = models.ForeignKey(Library, models.PROTECT, related_name="%(class)ss")
    probe_set = models.ForeignKey(ProbeSet, models.PROTECT, related_name="%(class)ss")
    time_limit = models.FloatField(default=DEFAULT_TIME_LIMIT)
    include = ArrayField(models.TextField(), default=list, blank=True)
    exclude = ArrayField(models.TextField(), default=list, blank=True)
    exclude_uncertain = models.BooleanField(default=False)
    # Whether only clones with a freezer position may be chosen, apart from those in `include`.
    require_position = models.BooleanField(default=False)
    # Which near matches are doubtful: "end", "any", or none.
    near = models.CharField(max_length=3, blank=True, default="")
    snapshot = models.ForeignKey(Snapshot, models.PROTECT, null=True, related_name="+")
    # Copied from the snapshot. None if that is one of release 1.0, which knew nothing of partial reads.
    inserts = models.JSONField(null=True)
    software_version = models.CharField(max_length=40, blank=True)
    result = models.JSONField(null=True)

    class Meta(Job.Meta):
        abstract = True
        constraints = [
            *Job.Meta.constraints,
            models.CheckConstraint(
                name="%(class)s_succeeds_with_a_result",
                condition=Q(status="succeeded", result__isnull=False, snapshot__isnull=False)
                | (~Q(status="succeeded") & Q(result__isnull=True)),
            ),
        ]

    @property
    def max_seconds(self) -> float:
        return super().max_seconds + self.time_limit

    @property
    def restrictions(self) -> solver.Restrictions:
        return solver.Restrictions(self.include, self.exclude, self.exclude_uncertain, self.require_position)

    def require_result(self) -> None:
        if not self.succeeded:
            raise RefusedError(f"{self} has no result: its status is {self.status}.")


class RunQuerySet(models.QuerySet["Run"]):
    def with_adopted(self) -> "RunQuerySet":
        return self.annotate(adopted=Exists(Adoption.objects.filter(run=OuterRef("pk"), is_current=True)))

    def summaries(self) -> "RunQuerySet":
        """Return the runs as a list shows them, without the large columns."""
        return (
            self.select_related("created_by", "experiment", "library", "probe_set")
            .defer("result", "probes", "include", "exclude", "failed", "free_choice")
            .with_adopted()
        )


class Run(SolverJob):
    """One choice of controls for an experiment: what was asked, and the result."""

    size = models.PositiveIntegerField()
    algorithm = models.CharField(max_length=20, default=DEFAULT_ALGORITHM)
    repeats = models.PositiveIntegerField(default=DEFAULT_REPEATS)
    seed = models.PositiveBigIntegerField(default=new_seed)
    repeat_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # The controls of `replaces` that failed. Release 1.0 did not record them.
    failed = ArrayField(models.TextField(), default=list, blank=True)
    # Why they were replaced, or where a recorded array comes from.
    reason = models.TextField(blank=True, default="")
    # What the request gave cause to say. They join the result's warnings.
    notices = ArrayField(models.TextField(), default=list, blank=True)
    # For a recorded array, whose controls are `include`: their run or file, when it was built, and a `FreeChoice`.
    reuses = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    file_name = models.TextField(blank=True, default="")
    date = models.DateField(null=True)
    free_choice = models.JSONField(null=True)
    # [{name, sequence}], in the order of the controls' fingerprints.
    probes = models.JSONField(default=list)
    # Copied from the snapshot, which is too large to load for a list of runs.
    library_revision = models.PositiveBigIntegerField(null=True)
    probe_set_revision = models.PositiveBigIntegerField(null=True)
    dependencies = models.JSONField(default=dict)
    timings = models.JSONField(default=dict)

    objects = RunQuerySet.as_manager()

    class Meta(SolverJob.Meta):
        constraints = [
            *SolverJob.Meta.constraints,
            models.CheckConstraint(name="run_has_two_controls", condition=Q(size__gte=2)),
        ]

    @property
    def options(self) -> solver.Options:
        return solver.Options(
            self.size, self.algorithm, self.repeats, self.seed, self.time_limit, self.restrictions, self.near
        )

    @cached_property
    def adopted(self) -> bool:
        """Whether its controls are on the array now. `with_adopted` fills this in for a list of runs in one query."""
        return self.adoptions.filter(is_current=True).exists()

    @property
    def recorded(self) -> bool:
        """Whether its controls were given, and only scored here."""
        return self.algorithm == solver.RECORDED

    @property
    def library_changed(self) -> bool:
        return self.library_revision not in (None, self.library.revision)

    @property
    def probe_set_changed(self) -> bool:
        return self.probe_set_revision not in (None, self.probe_set.revision)


class SizePlan(SolverJob):
    """The question "how many controls do I need?", and its answer."""

    at_least = models.PositiveIntegerField()
    sizes = ArrayField(models.PositiveIntegerField(), default=list, blank=True)

    @property
    def question(self) -> solver.SizeQuestion:
        return solver.SizeQuestion(self.at_least, self.sizes, self.time_limit, self.restrictions, self.near)


class Control(models.Model):
    """A clone that a run chose, as it was then. A trigger keeps it from being edited or deleted."""

    run = models.ForeignKey(Run, models.PROTECT, db_index=False, related_name="controls")
    clone = models.ForeignKey(Clone, models.PROTECT, related_name="controls")
    # Its place in the order in which the array's wells are filled, from 0.
    slot = models.PositiveIntegerField()
    name = models.TextField()
    description = models.TextField(blank=True)
    sequence = models.TextField()
    plate = models.TextField(blank=True)
    well = models.TextField(blank=True)
    fingerprint = models.TextField()

    class Meta:
        ordering = ["slot"]
        default_permissions = []
        constraints = [
            models.UniqueConstraint(name="one_control_a_slot", fields=["run", "slot"]),
            models.UniqueConstraint(name="controls_are_distinct", fields=["run", "clone"]),
        ]

    def __str__(self) -> str:
        return self.name
