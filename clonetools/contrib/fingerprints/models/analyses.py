"""Triggers keep an analysis, with its files, from being edited once ended, or ever deleted. A preview is not kept."""

from dataclasses import replace

from django.db import models, transaction
from django.db.models import Q
from django.db.models.expressions import RawSQL
from django.db.models.functions import Now

from clonetools.contrib.fingerprints.calling import DEFAULT_CONFIDENCE, LEAST_CONFIDENCE, MOST_CONFIDENCE, Calls
from clonetools.contrib.fingerprints.clustering import Cluster, Clusters
from labkit.exceptions import RefusedError
from labkit.models import PreviewableJob, Upload
from labkit.models.previews import PREVIEW_LIFETIME
from selection.models import Control, Experiment, Run
from sequences.models import Library

_RESULTS = ("calls", "fingerprints", "clusters")


class AnalysisQuerySet(models.QuerySet["Analysis"]):
    def light(self) -> "AnalysisQuerySet":
        """Without the columns that grow with the array."""
        return self.select_related("created_by", "experiment").defer(*_RESULTS)


class Analysis(PreviewableJob):
    """Calls and clusters one array's signals, or only says how its files would be read."""

    INHERITED_FIELDS = ("experiment", "run", "simulated", "choices", "channel", "reference", "confidence", "library")

    experiment = models.ForeignKey(Experiment, models.PROTECT, related_name="analyses")
    # Whose controls were on the array.
    run = models.ForeignKey(Run, models.PROTECT, related_name="analyses")
    simulated = models.BooleanField(default=False)
    repeat_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    choices = models.JSONField(default=dict)
    channel = models.TextField(blank=True)
    reference = models.TextField(blank=True)
    confidence = models.FloatField(default=DEFAULT_CONFIDENCE)
    # The clusters are named after its clones.
    library = models.ForeignKey(Library, models.PROTECT, null=True, related_name="+")
    library_revision = models.PositiveBigIntegerField(null=True)
    software_version = models.CharField(max_length=40, blank=True)
    # A `Summary`. The inherited `report` is a `Reading`.
    summary = models.JSONField(null=True)
    # `Calls` without its fingerprints, which are pairs of a name and digits: PostgreSQL would sort an object's keys.
    calls = models.JSONField(null=True)
    fingerprints = models.JSONField(null=True)
    clusters = models.JSONField(null=True)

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
        return f"{'Preview' if self.dry_run else 'Analysis'} {self.pk}" + " (simulated signals)" * self.simulated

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
        """Without loading the others, which may be a hundred thousand."""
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
