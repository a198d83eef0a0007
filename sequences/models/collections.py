"""Libraries and probe sets. A *collection* is either."""

from collections import abc
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from labkit.exceptions import RefusedError
from labkit.models import EditableModel, Job, Upload
from labkit.text import LONGEST_NAME, LONGEST_NOTE
from labkit.wording import count
from sequences.assembly.results import CloneOutcome
from sequences.inserts import Inserts, LibraryLengths
from sequences.lengths import Lengths, describe_lengths
from sequences.placement import Coverage, sample_rows

if TYPE_CHECKING:
    from sequences.models.members import Probe

LONGEST_INSERT = 1_000_000


class Collection(EditableModel):
    """What libraries and probe sets share. Once something uses one, it can only be archived."""

    NOUN: ClassVar[str]
    imports: "models.Manager[Any]"

    class Status(models.TextChoices):
        IMPORTING = "importing"
        READY = "ready"
        FAILED = "failed"

    # Those that a new experiment may name. One that is still being imported will be ready for its run.
    IN_USE = models.Q(archived=False) & ~models.Q(status=Status.FAILED)

    name = models.CharField(max_length=LONGEST_NAME)
    description = models.TextField(blank=True, max_length=LONGEST_NOTE)
    status = models.CharField(max_length=10, choices=Status, default=Status.READY, editable=False)
    error = models.TextField(blank=True, editable=False)
    archived = models.BooleanField(
        default=False, help_text="It keeps its history, but takes no new experiments, runs or files."
    )
    created_by = models.ForeignKey(User, models.PROTECT, null=True, editable=False, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # Triggers keep these two, so that no way of editing members can leave them behind.
    size = models.PositiveIntegerField(default=0, editable=False)
    revision = models.PositiveBigIntegerField(default=0, editable=False)

    class Meta:
        abstract = True
        ordering = ["-id"]
        default_permissions = ["view", "add", "change", "delete"]

    def __str__(self) -> str:
        return self.name

    @property
    def contents(self) -> str:
        return count(self.size, self.NOUN)

    @property
    def archive_permission(self) -> str:
        return f"sequences.archive_{self._meta.model_name}"

    @property
    def has_runs(self) -> bool:
        return bool(self.runs.exists())  # type: ignore[attr-defined]  # The relation is from `selection`.

    @property
    def members(self) -> Any:
        """Its clones or probes."""
        return getattr(self, f"{self.NOUN}s")

    def lock(self) -> Self:
        """Whatever edits members takes this lock first, so that edits cannot deadlock. Returns it as stored."""
        if not (stored := type(self)._default_manager.select_for_update(no_key=True).filter(pk=self.pk).first()):
            raise RefusedError(f"“{self}” has just been deleted.")
        return stored

    def lock_to_edit(self) -> None:
        if why := self.lock().why_read_only():
            raise RefusedError(why)

    def why_read_only(self) -> str:
        if not self.archived:
            return ""
        return f"The {self._meta.verbose_name} “{self}” is archived. To change it, first take it out of the archive."

    def why_needed(self) -> str:
        """Why it cannot be deleted; empty if it can."""
        for relation in self._meta.get_fields(include_hidden=True):
            if not isinstance(relation, models.ForeignObjectRel) or relation.on_delete is not models.PROTECT:
                continue
            user: Any = relation.related_model
            rows = user._base_manager.filter(**{relation.field.name: self})
            if user._meta.app_label != self._meta.app_label and rows.exists():
                return f"There are {user._meta.verbose_name_plural} that use “{self}”, so it can only be archived."
        return self._busy if self.imports.filter(status__in=Job.ACTIVE).exists() else ""

    def check_deletion(self) -> None:
        if why := self.why_needed():
            raise RefusedError(why)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        """With its members and imports. Its history stays."""
        # The database refuses to touch the members of one that is archived.
        type(self)._default_manager.filter(pk=self.pk).update(archived=False)
        self.members.model.everything.filter(**{self.members.model.PARENT: self}).only("id").delete()
        Upload.objects.filter(imports__in=self.imports.all()).delete()
        for confirmed in (True, False):  # An import protects its preview.
            self.imports.filter(preview__isnull=not confirmed).delete()
        return super().delete(*args, **kwargs)

    def check_edit(self, user: User, fields: abc.Collection[str]) -> None:
        if "archived" in fields and not user.has_perm(self.archive_permission):
            raise PermissionDenied("Only a manager can archive.")
        if "archived" in fields and self.archived and self.imports.filter(status__in=Job.ACTIVE, dry_run=False):
            raise RefusedError(self._busy)

    @property
    def _busy(self) -> str:
        return f"A file is being read into “{self}”. Wait for that import, or cancel it."

    def why_unusable(self) -> str:
        """Why nothing new can be based on it; empty if it can."""
        subject = f"The {self._meta.verbose_name} “{self.name}”"
        if self.archived:
            return f"{subject} is archived."
        if self.status == self.Status.IMPORTING:
            return f"{subject} is still being imported."
        return f"{subject} has no {self.NOUN}s: its import failed." if self.status == self.Status.FAILED else ""


class Library(Collection):
    NOUN = "clone"

    insert_length = models.PositiveIntegerField(
        "length of a whole insert",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(LONGEST_INSERT)],
        help_text="In bases. Without it, it is inferred from the sequences' lengths.",
    )
    complete = models.BooleanField(
        "every sequence is complete",
        default=False,
        db_default=False,
        help_text="None then counts as a partial read. For inserts whose lengths vary by nature, such as ITS.",
    )

    class Meta(Collection.Meta):
        verbose_name_plural = "libraries"
        permissions = [("archive_library", "Can archive library")]
        constraints = [models.CheckConstraint(name="an_insert_has_bases", condition=~models.Q(insert_length=0))]

    def why_unusable(self) -> str:
        return super().why_unusable() or ("" if self.size else f"The library “{self.name}” has no clones.")

    @property
    def cache_key(self) -> tuple["Library", int, datetime]:
        """What tells this state of the library from every other, also across a restore."""
        return self, self.revision, self.created_at

    def sequences(self) -> Iterator[tuple[str, bool]]:
        """Yield each clone's sequence, and whether it is marked complete, without holding them all in memory."""
        return self.clones.values_list("sequence", "complete").iterator(2000)

    def coverage(self) -> Coverage:
        """Learn the library's gene from a sample of its clones, which takes some tenths of a second."""
        ids, lengths = self._lengths()
        sample = self.clones.filter(pk__in=[ids[row] for row in sample_rows(len(ids))])
        return Coverage(list(sample.values_list("sequence", flat=True)), lengths)

    def cached_coverage(self) -> Coverage:
        """Return `coverage()`, for pages. Do not call it after an edit that may still be rolled back."""
        return _cached_coverage(*self.cache_key)

    def inserts(self) -> Inserts:
        """Return which clones count as partial reads, in the order of `clones.all()`."""
        return self._inserts(self._lengths()[1])

    def lengths(self) -> Lengths:
        """Return the sequences' lengths as a histogram, with the insert length and the number of partial reads."""
        lengths = self._lengths()[1]
        return describe_lengths(list(lengths.lengths), self._inserts(lengths))

    def _inserts(self, lengths: LibraryLengths) -> Inserts:
        inserts = lengths.judge()
        # Only placement can tell whether sequences that are as short as one read are parts of a longer insert.
        return self.cached_coverage().inserts if inserts.may_be_reads else inserts

    def _lengths(self) -> tuple[list[int], LibraryLengths]:
        rows = list(self.clones.values_list("id", "length", "complete"))
        lengths, whole = [length for _, length, _ in rows], [complete for _, _, complete in rows]
        found = LibraryLengths(lengths, self.insert_length, self.complete, whole, len(self.single_reads()))
        return [pk for pk, _, _ in rows], found

    def single_reads(self) -> set[str]:
        """Return the names of the clones that were assembled from reads of one end only, and are still that long."""
        clones = self.clones.filter(assemblies__outcome=CloneOutcome.PARTIAL, assemblies__length=models.F("length"))
        return set(clones.values_list("name", flat=True))


# Each takes about 60 MB.
@lru_cache(maxsize=3)
def _cached_coverage(library: Library, revision: int, created_at: datetime) -> Coverage:
    return library.coverage()


class ProbeSet(Collection):
    NOUN = "probe"

    class Meta(Collection.Meta):
        permissions = [("archive_probeset", "Can archive probe set")]

    def in_use(self) -> "models.QuerySet[Probe]":
        """Return the probes that new work is done with, which are those that are not retired."""
        return self.probes.filter(retired_reason="")

    def fingerprinting(self) -> "models.QuerySet[Probe]":
        """Return the probes in use that tell clones apart, which are all but the reference."""
        return self.in_use().filter(reference=False)

    def why_unusable(self) -> str:
        if (why := super().why_unusable()) or self.in_use().exists():
            return why
        return f"The probe set “{self.name}” has no probes in use."
