"""A study of several arrays. Triggers keep it from being edited once ended, or deleted."""

import json
import re
from typing import Any

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, Value
from django.db.models.functions import Cast, Coalesce

from clonetools.contrib.fingerprints.clustering import Cluster
from clonetools.contrib.fingerprints.clustering.sequencing import SequenceCheck
from clonetools.contrib.fingerprints.models.analyses import Analysis
from clonetools.contrib.fingerprints.studies import Abundance, CalledArray, StudyResult, join
from clonetools.contrib.fingerprints.studies.result import StudySummary
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.exceptions import RefusedError, RequestError
from labkit.models import Job, Upload
from labkit.text import LONGEST_NAME
from sequences.models import Library

_ORDERS = {"cluster": "number", "size": "size", "difference": "difference", "name": "label", "distance": "distance"}
# How GenBank's titles go on after the organism.
_GENE = re.compile(r",? (gene for )?(\d+S|small subunit) (ribosomal RNA|rRNA)( gene)?, (partial|complete) sequence\.?$")


class StudyQuerySet(models.QuerySet["Study"]):
    def light(self) -> "StudyQuerySet":
        """Leave out the columns that grow with the arrays."""
        return self.select_related("created_by", "library").defer("clones", "sequences")

    def with_superseded(self) -> "StudyQuerySet":
        """Add `superseded`, which says whether any of its analyses is no longer its experiment's current one."""
        former = Analysis.objects.with_current().filter(Q(current=False), studies=OuterRef("pk"))
        return self.annotate(superseded=Exists(former))


class Study(Job):
    """Clusters the analyses of several experiments together, and counts each cluster in each sample."""

    name = models.CharField(max_length=LONGEST_NAME, blank=True)
    # Each was its experiment's current one when the study was requested.
    analyses = models.ManyToManyField(Analysis, related_name="studies")
    simulated = models.BooleanField(default=False)
    repeat_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # The sample sheet, and how to read it.
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="studies")
    file_name = models.TextField()
    sha256 = models.CharField(max_length=64)
    choices = models.JSONField(default=dict)
    # The clusters are named after its clones, and the sequences that come back are looked for in it.
    library = models.ForeignKey(Library, models.PROTECT, related_name="+")
    library_revision = models.PositiveBigIntegerField(null=True)
    software_version = models.CharField(max_length=40, blank=True)
    # A `SampleSheetReport`, and a `StudySummary`.
    report = models.JSONField(null=True)
    summary = models.JSONField(null=True)
    # The fields of a `StudyResult` that list clones: `members`, `unassigned`, `blank` and `wells`.
    clones = models.JSONField(null=True)
    # A `SequenceCheck`, as the library was at `library_revision`.
    sequences = models.JSONField(null=True)

    objects = StudyQuerySet.as_manager()

    class Meta(Job.Meta):
        verbose_name_plural = "studies"
        constraints = [
            *Job.Meta.constraints,
            models.CheckConstraint(
                name="study_succeeds_with_a_result",
                condition=Q(status="succeeded", summary__isnull=False, clones__isnull=False, sequences__isnull=False)
                | (~Q(status="succeeded") & Q(summary__isnull=True)),
            ),
        ]

    def __str__(self) -> str:
        return f"Study {self.pk}" + f", “{self.name}”" * bool(self.name) + " (simulated signals)" * self.simulated

    def used_analyses(self) -> models.QuerySet[Analysis]:
        """Return its analyses in a fixed order. The study's probes have the first one's names and order."""
        return self.analyses.select_related("experiment").order_by("experiment_id")

    def arrays(self) -> list[CalledArray]:
        analyses = list(self.used_analyses().defer("clusters", "report"))
        names = [one.experiment.name for one in analyses]
        return [
            called_array(one, name if names.count(name) == 1 else f"{name} (experiment {one.experiment_id})")
            for one, name in zip(analyses, names, strict=True)
        ]

    def called_fingerprints(self) -> Fingerprints:
        return join(self.arrays())

    def stored_summary(self) -> StudySummary:
        if not self.succeeded:
            raise RefusedError(f"{self} has no result: its status is {self.status}.")
        return StudySummary.from_json(self.summary or {})

    def stored_result(self) -> StudyResult:
        """Rebuild the study's whole result from its summary and its clusters' rows."""
        summary, rows = self.stored_summary(), list(self.clusters.all())
        clones: dict[str, Any] = self.clones or {}
        return StudyResult(
            probes=summary.probes,
            clusters=[row.as_cluster() for row in rows],
            fewest_possible=summary.fewest_possible,
            verdict=summary.verdict,
            warnings=summary.warnings,
            samples=summary.samples,
            groups=summary.groups,
            abundances=[Abundance(row.title, row.counts, row.shares, row.difference, row.description) for row in rows],
            sequences=SequenceCheck.from_json(self.sequences or {}),
            wells={clone: (plate, well) for clone, (plate, well) in clones["wells"].items()},
            **{field: clones[field] for field in ("members", "unassigned", "blank")},
        )

    def listed_clusters(self, search: str = "", sort: str = "") -> models.QuerySet["StudyCluster"]:
        """Return the clusters that match, in this order. By default the largest difference comes first.

        `sort` is one of `_ORDERS`, or “sample-N” or “group-N” for the share of the Nth. A leading - reverses it.
        """
        summary = self.stored_summary()
        orders: dict[str, Any] = {name: F(column) for name, column in _ORDERS.items()}
        orders |= {f"sample-{at}": _number_at("counts", one.name) for at, one in enumerate(summary.samples, 1)}
        orders |= {f"group-{at}": _number_at("shares", group) for at, group in enumerate(summary.groups, 1)}
        sort = sort or summary.default_sort
        if not (order := orders.get(sort.removeprefix("-"))):
            raise RequestError("sort", f"Clusters can be sorted by {', '.join(_ORDERS)}, sample-N or group-N.")
        rows = self.clusters.all().search(search)
        return rows.order_by((order.desc if sort.startswith("-") else order.asc)(nulls_last=True), "number")


def _number_at(column: str, key: str) -> Coalesce:
    # Django's own key lookup would take a sample named 1 for an index.
    text = models.Func(column, Value(key), function="jsonb_extract_path_text", output_field=models.TextField())
    return Coalesce(Cast(text, models.FloatField()), 0.0)


def called_array(analysis: Analysis, name: str, with_clones: bool = True) -> CalledArray:
    """Return an analysis as a study takes it, with its probes as they were on the array."""
    calls = analysis.stored_calls(with_fingerprints=with_clones)
    sequences = {probe["name"]: probe["sequence"] for probe in analysis.run.probes}
    wells = analysis.clone_wells() if with_clones else {}
    return CalledArray(name, Fingerprints(calls.probes, calls.fingerprints), sequences, wells)


class StudyClusterQuerySet(models.QuerySet["StudyCluster"]):
    def search(self, text: str) -> "StudyClusterQuerySet":
        """Find clusters by their number, by any part of their names, or by a member's whole name."""
        if not (text := " ".join(text.replace("\0", " ").split())):
            return self
        number = text.lower().removeprefix("cluster").lstrip("- ")
        found = Q(number=int(number)) if number.isdecimal() and len(number) < 10 else Q()
        quoted = json.dumps(text, ensure_ascii=False)
        found |= Q(description__icontains=text) | Q(nearest__icontains=quoted[1:-1]) | Q(clones__icontains=quoted)
        return self.filter(found | Q(fingerprint=text.upper()))


class StudyCluster(models.Model):
    """One of a study's clusters. The fields are a `Cluster`'s and an `Abundance`'s."""

    study = models.ForeignKey(Study, models.PROTECT, db_index=False, related_name="clusters")
    number = models.PositiveIntegerField()
    size = models.PositiveIntegerField()
    fingerprint = models.TextField()
    clones = models.JSONField()
    ambiguous = models.JSONField()
    sequenced = models.JSONField()
    to_sequence = models.TextField(blank=True)
    nearest = models.JSONField()
    ties = models.PositiveIntegerField()
    distance = models.PositiveIntegerField(null=True)
    description = models.TextField(blank=True)
    # What it is sorted by as its name: the description, or else the nearest clone's name.
    label = models.TextField(null=True)  # noqa: DJ001
    counts = models.JSONField()
    shares = models.JSONField()
    difference = models.FloatField(null=True)

    objects = StudyClusterQuerySet.as_manager()

    class Meta:
        ordering = ["number"]
        default_permissions = []
        constraints = [models.UniqueConstraint(name="one_cluster_a_number", fields=["study", "number"])]

    def __str__(self) -> str:
        return f"{self.title} of study {self.study_id}"

    @property
    def title(self) -> str:
        return f"cluster-{self.number}"

    @property
    def organism(self) -> str:
        """Its nearest known clone's description, less the words that every such record ends in."""
        return _GENE.sub("", self.description)

    def as_cluster(self) -> Cluster:
        same = "clones", "fingerprint", "to_sequence", "ambiguous", "nearest", "ties", "distance", "sequenced"
        return Cluster(self.title, **{name: getattr(self, name) for name in same})
