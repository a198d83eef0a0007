"""Clones and probes. A *member* is either, as part of its collection."""

import re
from typing import Any, ClassVar, Self

from django.contrib.postgres.indexes import HashIndex
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q, Value
from django.db.models.functions import MD5, Length, StrIndex
from django.db.models.lookups import GreaterThan, Regex

from labkit.exceptions import RefusedError
from labkit.models import Change
from labkit.models.editable import Cleaners, EditableModel
from labkit.text import LONGEST_NAME, LONGEST_NOTE, LONGEST_RECORD_NAME, clean_text
from sequences.alphabet import BASES, CODES, reverse_complement
from sequences.models.collections import Collection, Library, ProbeSet
from sequences.readers import Limits
from sequences.readers.cleaning import clean_clone, clean_well
from sequences.readers.oligos import clean_probe

_FEW = 500


class Present(models.Manager[Any]):
    """Leaves out what was withdrawn."""

    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(withdrawn=False)


class Member(EditableModel):
    """What clones and probes share."""

    PARENT: ClassVar[str]

    name = models.CharField(max_length=LONGEST_NAME)
    description = models.TextField(blank=True)
    sequence = models.TextField()
    source = models.ForeignKey(Change, models.PROTECT, null=True, editable=False, db_index=False, related_name="+")
    # Its import was undone. Only `everything` finds it, and the relations of the runs that used it.
    withdrawn = models.BooleanField(default=False, db_default=False, editable=False)

    class Meta:
        abstract = True
        ordering = ["id"]
        default_permissions = ["view", "change", "delete"]
        constraints = [
            models.CheckConstraint(
                name="%(class)s_is_iupac", condition=~Q(sequence__regex=f"[^{CODES}]") & ~Q(sequence="")
            ),
            models.CheckConstraint(name="%(class)s_has_name", condition=~Q(name="")),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def collection(self) -> Collection:
        collection: Collection = getattr(self, self.PARENT)
        return collection

    def lock_parent(self) -> None:
        self.collection.lock()

    def why_read_only(self) -> str:
        if self.withdrawn:
            return f"{self} was withdrawn when its import was undone. It is kept only for the records that name it."
        return self.collection.why_read_only()

    def check_deletion(self) -> None:
        if why := self.why_read_only():
            raise RefusedError(why)
        if (collection := self.collection).has_runs:
            raise RefusedError(f"Runs have used “{collection}”, so none of its {collection.NOUN}s can be deleted.")

    def cleaners(self) -> Cleaners:
        return {
            "name": lambda text: clean_text(text, "name"),
            "description": lambda text: clean_text(text, "description", LONGEST_NOTE),
        }

    def others(self) -> models.QuerySet[Self]:
        return type(self)._default_manager.filter(**{self.PARENT: self.collection}).exclude(pk=self.pk)

    def clean(self) -> None:
        """Typed text is cleaned just as a file's is."""
        if self.withdrawn:
            return  # Another may have its name and well by now.
        errors = self.clean_typed(self.cleaners())
        if self.name and self.others().filter(name=self.name).exists():
            errors["name"] = f"“{self.collection}” already has a {self._meta.verbose_name} of this name."
        if errors:
            raise ValidationError(errors)


class CloneQuerySet(models.QuerySet["Clone"]):
    def partial(self, wanted: bool = True) -> "CloneQuerySet":
        """Those that count as partial reads, each in its own library; or else the others."""
        short = Q(pk__in=[])
        for library in Library.objects.filter(pk__in=self.values("library")):
            short |= Q(library=library, length__lt=library.inserts().threshold, complete=False)
        return self.filter(short) if wanted else self.exclude(short)

    def search(self, text: str) -> "CloneQuerySet":
        """By name, description, plate or well; and on both strands, if the text could be DNA."""
        text = " ".join(text.split())
        # "Plate 1" must not find Plate 10 too, if its clones are about to be marked unavailable.
        if (on_plate := self.filter(plate__iexact=text)).exists():
            return on_plate | self.filter(name__iexact=text)
        found = (
            Q(name__icontains=text) | Q(description__icontains=text) | Q(plate__icontains=text) | Q(well__iexact=text)
        )
        bases = text.replace(" ", "").upper().replace("U", "T")
        if re.fullmatch(f"[{CODES}]{{4,2000}}", bases) and 2 * sum(map(bases.count, "ACGT")) > len(bases):
            found |= _has_site(bases) | _has_site(reverse_complement(bases))
        # A page asks twice, for the count and for the rows, and a rare text costs a whole scan each time.
        first = list(self.filter(found).order_by().values_list("pk", flat=True)[:_FEW])
        return self.filter(pk__in=first) if len(first) < _FEW else self.filter(found)


def _has_site(strand: str) -> Q:
    # On DNA, strpos is four times as fast as LIKE or a regular expression.
    plain = max(re.split("[^ACGT]", strand), key=len)
    site = Q(GreaterThan(StrIndex("sequence", Value(plain)), 0))
    return site if plain == strand else site & Q(sequence__regex="".join(f"[{BASES[code]}]" for code in strand))


class Clone(Member):
    PARENT = "library"

    library = models.ForeignKey(Library, models.PROTECT, editable=False, db_index=False, related_name="clones")
    name = models.CharField(max_length=LONGEST_RECORD_NAME)
    plate = models.CharField(max_length=LONGEST_NAME, blank=True)
    well = models.CharField(max_length=8, blank=True, help_text="From A1 to P24.")
    unavailable_reason = models.TextField(
        "unavailable because", blank=True, help_text="With a reason here, new runs leave this clone out."
    )
    complete = models.BooleanField(
        "the sequence is complete",
        default=False,
        db_default=False,
        help_text="It then never counts as a partial read, however short it is.",
    )
    length = models.GeneratedField(expression=Length("sequence"), output_field=models.IntegerField(), db_persist=True)
    ambiguous = models.GeneratedField(
        expression=Regex(F("sequence"), "[^ACGT]"), output_field=models.BooleanField(), db_persist=True
    )

    objects = Present.from_queryset(CloneQuerySet)()
    everything = CloneQuerySet.as_manager()

    class Meta(Member.Meta):
        indexes = [
            models.Index(fields=["library", "id"]),
            HashIndex(name="clones_by_name", fields=["name"]),
            models.Index(name="unavailable_clones", fields=["library"], condition=~Q(unavailable_reason="")),
        ]
        constraints = [
            *Member.Meta.constraints,
            # By its digest, since a long name would not fit in the index.
            models.UniqueConstraint("library", MD5("name"), name="one_clone_a_name", condition=Q(withdrawn=False)),
            models.UniqueConstraint(
                name="one_clone_a_well", fields=["library", "plate", "well"], condition=~Q(well="") & Q(withdrawn=False)
            ),
            models.CheckConstraint(
                name="well_is_on_a_plate", condition=Q(well__regex="^([A-P](0[1-9]|1[0-9]|2[0-4]))?$")
            ),
        ]

    def cleaners(self) -> Cleaners:
        return super().cleaners() | {
            "name": lambda text: clean_text(text, "name", LONGEST_RECORD_NAME),
            "sequence": lambda text: clean_clone(text, Limits.from_environment(), lambda _: None),
            "plate": lambda text: clean_text(text, "plate"),
            "well": clean_well,
            "unavailable_reason": lambda text: clean_text(text, "reason", LONGEST_NOTE),
        }

    def clean(self) -> None:
        super().clean()
        if (
            self.well
            and not self.withdrawn
            and (other := self.others().filter(plate=self.plate, well=self.well).first())
        ):
            raise ValidationError({"well": f"This well already holds {other}."})


class Probe(Member):
    PARENT = "probe_set"

    probe_set = models.ForeignKey(ProbeSet, models.PROTECT, editable=False, db_index=False, related_name="probes")
    retired_reason = models.TextField(
        "retired because",
        blank=True,
        default="",
        db_default="",
        help_text="With a reason here, new runs leave this probe out. Earlier runs keep it.",
    )
    reference = models.BooleanField(
        "this is the reference probe",
        default=False,
        db_default=False,
        help_text="It binds every clone, as EUB338 or a vector primer does, and shows how much DNA each spot has. "
        "New runs do not balance it, and choose only controls that bind it. A probe set can have one.",
    )

    objects = Present()
    everything = models.Manager()

    class Meta(Member.Meta):
        constraints = [
            *Member.Meta.constraints,
            models.UniqueConstraint(
                name="one_probe_a_name", fields=["probe_set", "name"], condition=Q(withdrawn=False)
            ),
            models.UniqueConstraint(
                name="one_reference_a_set", fields=["probe_set"], condition=Q(reference=True, withdrawn=False)
            ),
        ]

    def cleaners(self) -> Cleaners:
        return super().cleaners() | {
            "sequence": lambda text: clean_probe(text, Limits.from_environment(), lambda _: None),
            "retired_reason": lambda text: clean_text(text, "reason", LONGEST_NOTE),
        }

    def clean(self) -> None:
        super().clean()
        if self.reference and not self.withdrawn and (other := self.others().filter(reference=True).first()):
            raise ValidationError({"reference": f"{other} is this set's reference probe. Take its mark away first."})


class FormerSequence(models.Model):
    """What a clone's sequence was, up to a revision of its library. A trigger writes these."""

    clone = models.ForeignKey(Clone, models.CASCADE, related_name="former_sequences")
    last_revision = models.PositiveBigIntegerField()
    sequence = models.TextField()

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return f"{self.clone} up to revision {self.last_revision}"
