"""An array's scans and its spot map. Triggers keep them from being edited or deleted."""

from django.db import models, transaction
from django.db.models import Q
from django.db.models.functions import Now

from clonetools.contrib.fingerprints.spots import SpotLabel
from labkit.exceptions import RefusedError
from labkit.models import PreviewableJob, Upload
from labkit.models.previews import PREVIEW_LIFETIME
from selection.models import Experiment, Run


class Scan(models.Model):
    """One probe's signals on an array, as one upload brought them.

    The signals stay in the uploaded files. A scan is current if the experiment's current analysis uses it.
    """

    experiment = models.ForeignKey(Experiment, models.PROTECT, related_name="scans")
    # The analysis that it arrived with, which has its files and the choices for reading them.
    analysis = models.ForeignKey("Analysis", models.PROTECT, related_name="new_scans")
    # As the run names it. It may be none of the run's, such as a reference probe.
    probe = models.TextField()
    # What the files call the probe. Empty for the scans of analyses from before scans were recorded.
    names_in_files = models.JSONField(default=list)
    # The files or sheets that hold it, in words.
    source = models.TextField()
    # Its check against the controls on arrival. The first two are as in a `ProbeResult`.
    flag = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    checked = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]
        default_permissions = ["view", "add"]
        constraints = [models.UniqueConstraint(name="one_scan_a_probe_and_upload", fields=["analysis", "probe"])]

    def __str__(self) -> str:
        return f"Scan {self.pk} of {self.probe}"

    @property
    def state(self) -> str:
        """“good” or “failed” on arrival, or “unchecked” for a probe that the controls have no fingerprint for."""
        return "failed" if self.flag else "good" if self.checked else "unchecked"


class SpotMapQuerySet(models.QuerySet["SpotMap"]):
    def light(self) -> "SpotMapQuerySet":
        """Leave out the spots, which may be a hundred thousand."""
        return self.select_related("created_by", "experiment").defer("spots")


class SpotMap(PreviewableJob):
    """An uploaded file that says which clone, or which plate and well, is at each position of an array."""

    INHERITED_FIELDS = ("experiment", "run", "upload", "file_name", "sha256", "size", "choices")

    experiment = models.ForeignKey(Experiment, models.PROTECT, related_name="spot_maps")
    # Whose controls it was checked against.
    run = models.ForeignKey(Run, models.PROTECT, related_name="spot_maps")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="spot_maps")
    file_name = models.TextField()
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()
    choices = models.JSONField(default=dict)
    # Each is a `SpotLabel` as a list. The inherited `report` is a `SpotMapReport`.
    spots = models.JSONField(null=True)
    # Whether new analyses of the experiment use it. This alone can change once the job has ended.
    in_use = models.BooleanField(default=False)

    objects = SpotMapQuerySet.as_manager()

    class Meta(PreviewableJob.Meta):
        constraints = [
            *PreviewableJob.Meta.constraints,
            models.UniqueConstraint(name="one_spot_map_in_use", fields=["experiment"], condition=Q(in_use=True)),
        ]

    def __str__(self) -> str:
        return f"{'Preview of spot map' if self.dry_run else 'Spot map'} {self.pk}"

    def lock_files(self) -> None:
        """Lock this row, since the file is deleted only together with it."""
        if not SpotMap.objects.select_for_update(no_key=True).filter(pk=self.pk).exists():
            raise RefusedError("This preview is more than a day old. Upload the map again.")

    def labels(self) -> list[SpotLabel]:
        if not self.succeeded or self.spots is None:
            raise RefusedError(f"{self} has no spots: its status is {self.status}.")
        return [SpotLabel(*row) for row in self.spots]

    @classmethod
    def clean_up(cls) -> None:
        """Drop the previews that nobody confirmed, and the files that only they had."""
        old = cls.objects.filter(dry_run=True, confirmation=None, finished_at__lt=Now() - PREVIEW_LIFETIME)
        with transaction.atomic():
            if uploads := dict(old.select_for_update(skip_locked=True, of=["self"]).values_list("pk", "upload")):
                cls.objects.filter(pk__in=uploads).delete()
                Upload.objects.filter(pk__in=uploads.values(), spot_maps=None).delete()
