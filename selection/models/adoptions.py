"""What went on an array, and in which wells. Triggers keep these records from being edited or deleted."""

from django.contrib.auth.models import User
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from labkit.text import LONGEST_NAME, LONGEST_NOTE
from selection.plates import FILLS, PLATES, Layout


class Adoption(models.Model):
    """The record that a run's clones are the controls on an experiment's array."""

    experiment = models.ForeignKey("Experiment", models.PROTECT, related_name="adoptions")
    run = models.ForeignKey("Run", models.PROTECT, related_name="adoptions")
    adopted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    adopted_at = models.DateTimeField(db_default=Now())
    reason = models.TextField(blank=True, max_length=LONGEST_NOTE)
    is_current = models.BooleanField(default=True)
    # The experiment's, at that moment.
    array_id = models.CharField("array identifier", max_length=LONGEST_NAME, blank=True, default="")
    date = models.DateField(null=True)

    class Meta:
        ordering = ["-id"]
        default_permissions = ["view", "add"]
        constraints = [
            models.UniqueConstraint(name="one_current_adoption", fields=["experiment"], condition=Q(is_current=True))
        ]

    def __str__(self) -> str:
        return f"Adoption of run {self.run_id}"

    @property
    def layout(self) -> Layout | None:
        """The layout as it was last given or corrected, or None if none was recorded."""
        return next((record.layout for record in self.layouts.all()), None)

    @property
    def withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")


class Withdrawal(models.Model):
    """The record that an adoption was a mistake."""

    adoption = models.OneToOneField(Adoption, models.PROTECT, related_name="withdrawal")
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(db_default=Now())
    reason = models.TextField(max_length=LONGEST_NOTE)
    # Whether the controls that the adopted run replaced still count as failed.
    keep_failures = models.BooleanField()

    class Meta:
        default_permissions = []
        constraints = [models.CheckConstraint(name="a_withdrawal_says_why", condition=~Q(reason=""))]

    def __str__(self) -> str:
        return f"Withdrawal of adoption {self.adoption_id}"


class ClearedFailure(models.Model):
    """The record that a control was reported as failed by mistake."""

    # The replacement that reported it.
    run = models.ForeignKey("Run", models.PROTECT, related_name="cleared_failures")
    clone = models.ForeignKey("sequences.Clone", models.PROTECT, related_name="+")
    cleared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    cleared_at = models.DateTimeField(db_default=Now())
    reason = models.TextField(max_length=LONGEST_NOTE)

    class Meta:
        ordering = ["id"]
        default_permissions = []
        constraints = [models.UniqueConstraint(name="a_failure_is_cleared_once", fields=["run", "clone"])]

    def __str__(self) -> str:
        return f"Cleared failure of clone {self.clone_id} in run {self.run_id}"


class LayoutRecord(models.Model):
    """A `Layout` as somebody gave it for a run. A correction is a later record."""

    run = models.ForeignKey("Run", models.PROTECT, related_name="layouts")
    # None for the wells that a run was recorded with.
    adoption = models.ForeignKey(Adoption, models.PROTECT, null=True, related_name="layouts")
    destination = models.CharField(max_length=LONGEST_NAME)
    plate = models.PositiveSmallIntegerField()
    first_well = models.CharField(max_length=3)
    fill = models.CharField(max_length=7)
    replicates = models.PositiveSmallIntegerField(default=1)
    # [[plate, well]] and [[slot, [plate, well]]], as in `Layout`.
    wells = models.JSONField(default=list)
    replicate_wells = models.JSONField(default=list)
    given_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    given_at = models.DateTimeField(db_default=Now())
    # Why it was given after the adoption.
    reason = models.TextField(blank=True, max_length=LONGEST_NOTE)

    class Meta:
        ordering = ["-id"]
        default_permissions = []
        constraints = [
            models.CheckConstraint(
                name="a_layout_fits_a_plate",
                condition=Q(plate__in=list(PLATES), fill__in=list(FILLS), first_well__regex="^[A-P][0-2][0-9]$")
                & ~Q(destination=""),
            )
        ]

    def __str__(self) -> str:
        return str(self.layout)

    @property
    def layout(self) -> Layout:
        wells = tuple((plate, well) for plate, well in self.wells)
        others = tuple((slot, (plate, well)) for slot, (plate, well) in self.replicate_wells)
        return Layout(self.destination, self.plate, self.first_well, self.fill, self.replicates, wells, others)
