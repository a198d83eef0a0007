from dataclasses import fields
from typing import Any

from django.db import models
from django.db.models import Q

from clonetools.contrib.probe_design import designer
from clonetools.contrib.probe_design.designer.request import (
    DEFAULT_AT_LEAST,
    DEFAULT_LENGTH,
    DEFAULT_TIME_LIMIT,
    new_seed,
)
from labkit.exceptions import RefusedError
from labkit.models import Job
from labkit.text import LONGEST_NAME
from selection.models import Run
from sequences.models import Library, ProbeSet


class ProbeJob(Job):
    """Measures probes on a library. A trigger keeps it from being edited once ended."""

    library: Any
    probe_set: Any

    at_least = models.PositiveIntegerField(default=DEFAULT_AT_LEAST)
    # Which near matches are doubtful: "end", "any", or none.
    near = models.CharField(max_length=3, blank=True)
    # The states that the result is for.
    library_revision = models.PositiveBigIntegerField(null=True)
    probe_set_revision = models.PositiveBigIntegerField(null=True)
    software_version = models.CharField(max_length=40, blank=True)
    result = models.JSONField(null=True)

    class Meta(Job.Meta):
        abstract = True
        constraints = [
            *Job.Meta.constraints,
            models.CheckConstraint(
                name="%(class)s_succeeds_with_a_result",
                condition=Q(status="succeeded", result__isnull=False)
                | (~Q(status="succeeded") & Q(result__isnull=True)),
            ),
        ]

    @property
    def library_changed(self) -> bool:
        return self.library_revision not in (None, self.library.revision)

    @property
    def probe_set_changed(self) -> bool:
        return self.probe_set is not None and self.probe_set_revision not in (None, self.probe_set.revision)

    def require_result(self) -> dict[str, Any]:
        if self.result is None:
            raise RefusedError(f"{self} has no result: its status is {self.status}.")
        result: dict[str, Any] = self.result
        return result


class Design(ProbeJob):
    """How a probe set was made. A trigger keeps it from being deleted."""

    library = models.ForeignKey(Library, models.PROTECT, related_name="designs")
    name = models.CharField("new probe set", max_length=LONGEST_NAME)
    # A set that nothing uses can be deleted, like any other. The result still has its probes.
    probe_set = models.OneToOneField(ProbeSet, models.SET_NULL, null=True, related_name="design")
    count = models.PositiveIntegerField("probes")
    length = models.PositiveSmallIntegerField(default=DEFAULT_LENGTH)
    min_gc = models.FloatField(null=True)
    max_gc = models.FloatField(null=True)
    min_tm = models.FloatField(null=True)
    max_tm = models.FloatField(null=True)
    max_run = models.PositiveSmallIntegerField(null=True)
    seed = models.PositiveBigIntegerField(default=new_seed)
    time_limit = models.FloatField(default=DEFAULT_TIME_LIMIT)
    keep = models.ForeignKey(ProbeSet, models.PROTECT, null=True, related_name="+")
    # The probes of `keep` when the design was asked for: [{name, sequence, description, retired, reference}].
    old_probes = models.JSONField(default=list)
    improve = models.BooleanField(default=False)
    # The run whose verdict led to it.
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="designs")
    stop_requested = models.BooleanField(default=False)

    class Meta(ProbeJob.Meta):
        constraints = [
            *ProbeJob.Meta.constraints,
            models.CheckConstraint(name="improving_takes_probes", condition=Q(improve=False) | Q(keep__isnull=False)),
        ]

    @property
    def max_seconds(self) -> float:
        return super().max_seconds + self.time_limit

    @property
    def options(self) -> designer.DesignOptions:
        keep, avoid = list[designer.Oligo](), list[designer.Oligo]()
        for probe in self.old_probes:
            # The reference tells no clones apart, so it goes into the new set without being counted or judged.
            set_aside = probe["retired"] or probe.get("reference")
            (avoid if set_aside else keep).append(designer.Oligo(probe["name"], probe["sequence"]))
        return designer.DesignOptions(
            count=self.count,
            length=self.length,
            at_least=self.at_least,
            near=self.near,
            bounds=designer.Bounds(**{field.name: getattr(self, field.name) for field in fields(designer.Bounds)}),
            keep=keep,
            improve=self.improve,
            avoid=avoid,
            seed=self.seed,
            time_limit=self.time_limit,
        )

    @property
    def old_reference(self) -> dict[str, Any] | None:
        """The entry of `old_probes` that was the reference probe, if one was in use."""
        return next((probe for probe in self.old_probes if probe.get("reference") and not probe["retired"]), None)

    def descriptions(self, kept: list[str]) -> dict[str, str]:
        """Return the descriptions of the probes that it kept."""
        return {probe["name"]: probe["description"] for probe in self.old_probes if probe["name"] in kept}


class Score(ProbeJob):
    """A measurement of a probe set on a library. It goes when its library or probe set is deleted."""

    library = models.ForeignKey(Library, models.CASCADE, related_name="scores")
    probe_set = models.ForeignKey(ProbeSet, models.CASCADE, related_name="scores")
