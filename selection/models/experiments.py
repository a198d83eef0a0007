"""Experiments. Each stands for one array."""

from collections.abc import Collection
from functools import partial

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.db.models import Exists, OuterRef, Subquery

from labkit.exceptions import RefusedError
from labkit.models import EditableModel
from labkit.text import LONGEST_NAME, LONGEST_NOTE, clean_text
from selection.models.adoptions import Adoption
from sequences.models import Library, ProbeSet


class ExperimentQuerySet(models.QuerySet["Experiment"]):
    def with_adopted_run(self) -> "ExperimentQuerySet":
        """Annotate `adopted_run`, the id of the run that is on the array now."""
        current = Adoption.objects.filter(experiment=OuterRef("pk"), is_current=True)
        return self.annotate(adopted_run=Subquery(current.values("run")))

    def with_namesake(self) -> "ExperimentQuerySet":
        """Annotate `has_namesake`, which says whether another experiment has the same array identifier."""
        others = Experiment.objects.filter(array_id__iexact=OuterRef("array_id")).exclude(pk=OuterRef("pk"))
        return self.annotate(has_namesake=Exists(others.exclude(array_id="")))


class Experiment(EditableModel):
    """One array: which library its controls come from, and which probes it meets."""

    name = models.CharField(max_length=LONGEST_NAME)
    library = models.ForeignKey(Library, models.PROTECT, related_name="experiments")
    probe_set = models.ForeignKey(ProbeSet, models.PROTECT, related_name="experiments")
    array_id = models.CharField("array identifier", max_length=LONGEST_NAME, blank=True)
    date = models.DateField(null=True, blank=True)
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    notes = models.TextField(blank=True, max_length=LONGEST_NOTE)
    archived = models.BooleanField(
        default=False, db_default=False, help_text="It keeps its history, but takes no new runs, adoptions or edits."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ExperimentQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        permissions = [("archive_experiment", "Can archive experiment")]

    def __str__(self) -> str:
        return self.name

    def why_read_only(self) -> str:
        return f"The experiment “{self}” is archived. A manager can take it out of the archive." * self.archived

    def require_open(self) -> None:
        """Raise `RefusedError` if the experiment is archived."""
        if why := self.why_read_only():
            raise RefusedError(why)

    def check_edit(self, user: User, fields: Collection[str]) -> None:
        if "archived" in fields and not user.has_perm("selection.archive_experiment"):
            raise PermissionDenied("Only a manager can archive.")

    def namesakes(self) -> "models.QuerySet[Experiment]":
        """The other experiments with this array identifier."""
        return Experiment.objects.filter(array_id__iexact=self.array_id).exclude(pk=self.pk).exclude(array_id="")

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
