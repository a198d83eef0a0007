from functools import partial

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import OuterRef, Q, Subquery
from django.db.models.functions import Now

from labkit.models import Edited
from labkit.text import LONGEST_NAME, LONGEST_NOTE, clean_text
from sequences.models import Library, ProbeSet


class ExperimentQuerySet(models.QuerySet["Experiment"]):
    def with_adopted_run(self) -> "ExperimentQuerySet":
        current = Adoption.objects.filter(experiment=OuterRef("pk"), is_current=True)
        return self.annotate(adopted_run=Subquery(current.values("run")))


class Experiment(Edited):
    """One array: which library its controls come from, and which probes it meets."""

    name = models.CharField(max_length=LONGEST_NAME)
    library = models.ForeignKey(Library, models.PROTECT, related_name="experiments")
    probe_set = models.ForeignKey(ProbeSet, models.PROTECT, related_name="experiments")
    array_id = models.CharField("array identifier", max_length=LONGEST_NAME, blank=True)
    date = models.DateField(null=True, blank=True)
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    notes = models.TextField(blank=True, max_length=LONGEST_NOTE)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ExperimentQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        errors = self.clean_typed(
            {"name": partial(clean_text, what="name"), "array_id": partial(clean_text, what="array identifier")}
        )
        stored = Experiment.objects.filter(pk=self.pk).first()
        for field in ("library", "probe_set"):
            chosen = getattr(self, field, None)
            if not chosen or (stored and getattr(stored, field) == chosen):
                continue
            if stored and stored.runs.exists():
                errors[field] = "This experiment has runs. Make a new one for another library or probe set."
            # One that is still being imported will be ready for the run.
            elif chosen.archived or chosen.status == chosen.Status.FAILED:
                errors[field] = chosen.why_unusable()
        if errors:
            raise ValidationError(errors)


class Adoption(models.Model):
    """The record that a run's clones are the controls on an experiment's array."""

    experiment = models.ForeignKey(Experiment, models.PROTECT, related_name="adoptions")
    run = models.ForeignKey("Run", models.PROTECT, related_name="adoptions")
    adopted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    adopted_at = models.DateTimeField(db_default=Now())
    reason = models.TextField(blank=True, max_length=LONGEST_NOTE)
    is_current = models.BooleanField(default=True)

    class Meta:
        ordering = ["-id"]
        default_permissions = ["view", "add"]
        constraints = [
            models.UniqueConstraint(name="one_current_adoption", fields=["experiment"], condition=Q(is_current=True))
        ]

    def __str__(self) -> str:
        return f"Adoption of run {self.run_id}"
