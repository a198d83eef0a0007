"""An analysis of an array's scans. Triggers keep it from being edited once ended, or deleted. A preview is not kept."""

import hashlib
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import models, transaction
from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.db.models.expressions import RawSQL
from django.db.models.functions import Now

from clonetools.contrib.fingerprints.calling import DEFAULT_CONFIDENCE, LEAST_CONFIDENCE, MOST_CONFIDENCE, Calls
from clonetools.contrib.fingerprints.clustering import Cluster, Clusters
from clonetools.contrib.fingerprints.models.scans import Scan, SpotMap
from clonetools.contrib.fingerprints.spots import Well
from labkit.exceptions import RefusedError
from labkit.models import PreviewableJob, Upload
from labkit.models.previews import PREVIEW_LIFETIME
from labkit.text import LONGEST_NAME, LONGEST_NOTE
from selection.models import Adoption, Control, Experiment, Run
from selection.results import result_of
from sequences.models import Library

_RESULTS = ("calls", "fingerprints", "clusters")


class AnalysisQuerySet(models.QuerySet["Analysis"]):
    def light(self) -> "AnalysisQuerySet":
        """Leave out the columns that grow with the array."""
        return self.select_related("created_by", "experiment").defer(*_RESULTS, "wells")

    def standing(self) -> "AnalysisQuerySet":
        """Return those that could be current, the latest first: they have a result, and were not withdrawn."""
        return self.filter(status="succeeded", dry_run=False, of_earlier_scans=False, withdrawal=None).order_by(
            "-finished_at", "-id"
        )

    def _candidates(self) -> "AnalysisQuerySet":
        """Return the standing ones whose controls are on an array. Real signals come before simulated ones."""
        adopted = Adoption.objects.filter(run=OuterRef("run"), withdrawal=None)
        return self.standing().filter(Q(simulated=True) | Exists(adopted)).order_by("simulated", "-finished_at", "-id")

    def current_of(self, experiment: Experiment | int) -> "Analysis | None":
        """Return the experiment's current analysis, whose scans are the current scans."""
        return self.light()._candidates().filter(experiment=experiment).first()

    def with_current(self) -> "AnalysisQuerySet":
        """Add `current`, which says whether each is its experiment's current analysis."""
        latest = Analysis.objects.all()._candidates().filter(experiment=OuterRef("experiment")).values("pk")[:1]
        is_latest = models.Case(models.When(pk=Subquery(latest), then=True), default=False)
        return self.annotate(current=is_latest)

    def latest_of_array(self, run: Run, simulated: bool) -> "Analysis | None":
        """Return the analysis that a new scan is added to. Other controls mean another membrane, with other scans."""
        return self.light().standing().filter(run=run, simulated=simulated).first()


class Analysis(PreviewableJob):
    """Calls and clusters an array's scans. As a preview, it only reads its files and checks them."""

    INHERITED_FIELDS = (
        *("experiment", "run", "simulated", "adds_to_scans", "restored_scan", "removed_scan"),
        *("choices", "channel", "probe", "reference", "confidence", "library", "corrected_sequences"),
    )

    experiment = models.ForeignKey(Experiment, models.PROTECT, related_name="analyses")
    # Whose controls were on the array.
    run = models.ForeignKey(Run, models.PROTECT, related_name="analyses")
    simulated = models.BooleanField(default=False)
    repeat_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # This alone can change once the job has ended.
    label = models.CharField(max_length=LONGEST_NAME, blank=True)
    # Whether it keeps the array's current scans of the probes that its own files lack, and how it changes those.
    adds_to_scans = models.BooleanField(default=False)
    restored_scan = models.ForeignKey(Scan, models.PROTECT, null=True, related_name="+")
    removed_scan = models.ForeignKey(Scan, models.PROTECT, null=True, related_name="+")
    # What it was made from.
    scans = models.ManyToManyField(Scan, related_name="analyses")
    spot_map = models.ForeignKey(SpotMap, models.PROTECT, null=True, related_name="analyses")
    # True if it repeats an analysis whose scans had been superseded. It then never becomes the current one.
    of_earlier_scans = models.BooleanField(default=False)
    # How to read its own files. `probe` says that they are a scan of that probe, whatever they are named.
    choices = models.JSONField(default=dict)
    channel = models.TextField(blank=True)
    probe = models.TextField(blank=True)
    # Whether to expect of the controls what today's sequences say. The second has the digest of each that differed.
    corrected_sequences = models.BooleanField(default=False)
    corrected_controls = models.JSONField(default=dict)
    reference = models.TextField(blank=True)
    confidence = models.FloatField(default=DEFAULT_CONFIDENCE)
    # The clusters are named after its clones.
    library = models.ForeignKey(Library, models.PROTECT, null=True, related_name="+")
    library_revision = models.PositiveBigIntegerField(null=True)
    software_version = models.CharField(max_length=40, blank=True)
    # An `AnalysisSummary`. The inherited `report` is a `SignalsReport`.
    summary = models.JSONField(null=True)
    # `Calls` without its fingerprints, which are pairs of a name and digits: PostgreSQL would sort an object's keys.
    calls = models.JSONField(null=True)
    fingerprints = models.JSONField(null=True)
    clusters = models.JSONField(null=True)
    # The name, plate and well of each unknown clone for which those are known.
    wells = models.JSONField(null=True)

    objects = AnalysisQuerySet.as_manager()

    class Meta(PreviewableJob.Meta):
        verbose_name_plural = "analyses"
        constraints = [
            *PreviewableJob.Meta.constraints,
            models.CheckConstraint(
                name="analysis_succeeds_with_a_result",
                condition=Q(
                    status="succeeded", dry_run=False, **{f"{f}__isnull": False for f in ("summary", *_RESULTS)}
                )
                | (~Q(status="succeeded", dry_run=False) & Q(summary__isnull=True)),
            ),
            models.CheckConstraint(
                name="confidence_is_a_probability", condition=Q(confidence__range=(LEAST_CONFIDENCE, MOST_CONFIDENCE))
            ),
        ]

    def __str__(self) -> str:
        name = f"{'Preview' if self.dry_run else 'Analysis'} {self.pk}" + f", “{self.label}”" * bool(self.label)
        return name + " (simulated signals)" * self.simulated

    @property
    def withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")

    def is_later_than(self, other: "Analysis") -> bool:
        """Compare two ended analyses by when they ended, since jobs can overtake each other."""
        assert self.finished_at and other.finished_at
        return (self.finished_at, self.pk) > (other.finished_at, other.pk)

    def earlier_of_array(self) -> AnalysisQuerySet:
        """Return the standing analyses of the same array that ended before this one, the latest first."""
        same = Analysis.objects.light().standing().filter(run=self.run_id, simulated=self.simulated)
        return same.filter(finished_at__lt=self.finished_at)

    def outdated_controls(self) -> list[str]:
        """Return the controls whose sequence today is not the one that this analysis went by."""
        today, used = corrected_controls(self.run), self.corrected_controls
        return [name for name in today | used if today.get(name) != used.get(name)]

    def clone_wells(self) -> dict[str, Well]:
        """Return the plate and well of each called clone for which the signals or the spot map gave them."""
        return {name: (plate, well) for name, plate, well in self.wells or []}

    def lock_files(self) -> None:
        """Lock this row, since the files are deleted only together with it."""
        if not Analysis.objects.select_for_update(no_key=True).filter(pk=self.pk).exists():
            raise RefusedError("This preview is more than a day old. Upload the files again.")

    def require_result(self) -> None:
        if self.dry_run:
            raise RefusedError(f"{self} has no result: it only reads the files. Confirm it first.")
        if not self.succeeded:
            raise RefusedError(f"{self} has no result: its status is {self.status}.")

    def stored_calls(self, with_fingerprints: bool = False) -> Calls:
        self.require_result()
        calls = Calls.from_json(self.calls or {})
        return replace(calls, fingerprints=dict(self.fingerprints or [])) if with_fingerprints else calls

    def stored_clusters(self) -> Clusters:
        self.require_result()
        return Clusters.from_json(self.clusters or {})

    def largest_clusters(self, number: int) -> list[Cluster]:
        """Return the largest clusters without loading the others, which may be a hundred thousand."""
        path = RawSQL("%s::jsonpath", [f"$.clusters[0 to {number - 1}]"])
        first = models.Func("clusters", path, function="jsonb_path_query_array", output_field=models.JSONField())
        return [Cluster(**row) for row in Analysis.objects.values_list(first, flat=True).get(pk=self.pk)]

    @classmethod
    def clean_up(cls) -> None:
        """Drop the previews that nobody confirmed, and the files that only they had."""
        old = cls.objects.filter(dry_run=True, confirmation=None, finished_at__lt=Now() - PREVIEW_LIFETIME)
        with transaction.atomic():
            if ids := list(old.select_for_update(skip_locked=True, of=["self"]).values_list("pk", flat=True)):
                uploads = list(SignalFile.objects.filter(analysis__in=ids).values_list("upload", flat=True))
                cls.objects.filter(pk__in=ids).delete()
                Upload.objects.filter(pk__in=uploads, signal_files=None).delete()


def corrected_controls(run: Run) -> dict[str, str]:
    """Return the run's controls whose sequence has been edited since, each with the SHA-256 of today's."""
    edited = run.controls.exclude(sequence=F("clone__sequence")).values_list("name", "clone__sequence")
    return {name: hashlib.sha256(sequence.encode()).hexdigest() for name, sequence in edited}


def default_reference(run: Run) -> str:
    """Return the reference probe that the run's probe set marks, or else the one that the run was made with."""
    if not (marked := run.probe_set.in_use().filter(reference=True).first()):
        return str(result_of(run)["reference"])
    return next((probe["name"] for probe in run.probes if probe["sequence"] == marked.sequence), marked.name)


class AnalysisWithdrawal(models.Model):
    """The record that an analysis was a mistake. The analysis stays readable, but counts for nothing."""

    analysis = models.OneToOneField(Analysis, models.PROTECT, related_name="withdrawal")
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(db_default=Now())
    reason = models.TextField(max_length=LONGEST_NOTE)

    class Meta:
        default_permissions = []
        constraints = [models.CheckConstraint(name="a_withdrawn_analysis_says_why", condition=~Q(reason=""))]

    def __str__(self) -> str:
        return f"Withdrawal of analysis {self.analysis_id}"


class SignalFile(models.Model):
    """A file as it was uploaded. The analyses that read it share one copy."""

    analysis = models.ForeignKey(Analysis, models.CASCADE, related_name="files")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="signal_files")
    name = models.TextField()
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["id"]
        default_permissions = []

    def __str__(self) -> str:
        return self.name


class Behaviour(models.Model):
    """How one control behaved in one analysis, for its clone's page. The fields are a `ControlResult`'s."""

    analysis = models.ForeignKey(Analysis, models.PROTECT, db_index=False, related_name="behaviours")
    control = models.ForeignKey(Control, models.PROTECT, related_name="behaviours")
    fault = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    compared = models.PositiveIntegerField()
    differing = models.JSONField(default=list)

    class Meta:
        ordering = ["-analysis_id", "id"]
        default_permissions = []
        constraints = [models.UniqueConstraint(name="one_behaviour_a_control", fields=["analysis", "control"])]

    def __str__(self) -> str:
        return f"Control {self.control_id} in analysis {self.analysis_id}"
