"""What became of a delivery's Sanger reads."""

from dataclasses import asdict, replace
from typing import Any

from django.db import models
from django.db.models import F, Func

from sequences.assembly.reads import Read
from sequences.assembly.results import CloneOutcome
from sequences.assembly.trimming import MIXED_TRACE
from sequences.assembly.unassembled import unassembled_warning
from sequences.models.collections import Library
from sequences.models.imports import Import
from sequences.models.members import Clone

# The library's page asks each time, and no lab has more reads in one library.
_NAMES_CHECKED = 10_000


def sequence_digest(field: str) -> Func:
    """Return the SQL for `sequences.merge.digest` of a sequence's column."""
    return Func(field, template="encode(sha256(%(expressions)s::bytea), 'hex')", output_field=models.TextField())


class CloneAssemblyQuerySet(models.QuerySet["CloneAssembly"]):
    def problems_first(self) -> "CloneAssemblyQuerySet":
        ranks = [models.When(outcome=outcome, then=rank) for rank, outcome in enumerate(CloneOutcome)]
        return self.order_by(models.Case(*ranks), "id")

    def current(self) -> "CloneAssemblyQuerySet":
        """Return, for each clone, the latest assembly that gave the sequence which it has now.

        So undoing an import, or editing a sequence, needs no change here.
        """
        fitting = self.filter(digest=sequence_digest("clone__sequence"))
        return fitting.order_by("clone_id", F("job__undone").asc(nulls_first=True), "-id").distinct("clone_id")


class CloneAssembly(models.Model):
    """One clone as an import, or its preview, assembled it from reads."""

    job = models.ForeignKey(Import, models.CASCADE, related_name="assemblies")
    # None unless the import stored this sequence, or found it stored.
    clone = models.ForeignKey(Clone, models.SET_NULL, null=True, related_name="assemblies")
    name = models.TextField()
    outcome = models.CharField(max_length=20, choices=[(each.value, each.value) for each in CloneOutcome])
    # The sequence's length, and its SHA-256.
    length = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)
    # These are the fields of `assembly.results.AssembledClone`.
    overlap = models.PositiveIntegerField()
    notes = models.JSONField()
    sequence_again = models.CharField(max_length=20, blank=True)
    reads = models.JSONField()
    # The bases and qualities of the reads that were used, so that a later delivery can complete the clone.
    raw_reads = models.JSONField(default=list)

    objects = CloneAssemblyQuerySet.as_manager()

    class Meta:
        default_permissions = []
        ordering = ["id"]
        verbose_name_plural = "clone assemblies"

    def __str__(self) -> str:
        return f"{self.name} in import {self.job_id}"

    @property
    def had_mixed_trace(self) -> bool:
        return any(read["reason"] == MIXED_TRACE for read in self.reads)

    def store_reads(self, reads: list[Read]) -> None:
        self.raw_reads = [_read_as_json(read) for read in reads]

    def load_reads(self) -> list[Read]:
        return [
            Read(**each | {"qualities": bytes.fromhex(each["qualities"]) or None, "stored": True})
            for each in self.raw_reads
        ]


def _read_as_json(read: Read) -> dict[str, Any]:
    """Stored, so keys may be added but never changed. A read that is kept is not mixed, and needs no peaks."""
    fields = asdict(replace(read, peaks=None))
    kept = {name: fields[name] for name in ("name", "bases", "place", "is_trace", "direction", "primer")}
    return kept | {"qualities": (read.qualities or b"").hex()}


def unassembled_reads(library: Library) -> str:
    """Return a warning if the library's clones seem to be raw forward and reverse reads, and else nothing."""
    clones = library.clones.all()
    return unassembled_warning(
        list(clones.values_list("name", flat=True)[:_NAMES_CHECKED]),
        lambda names: dict(clones.filter(name__in=names).values_list("name", "sequence")),
    )
