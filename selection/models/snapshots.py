"""The stored matrix of one revision of a library and a probe set."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from django.contrib.postgres.fields import ArrayField
from django.db import models

from selection.solver import Instance
from sequences.matching import Bits, Matrix
from sequences.models import Library, ProbeSet

Packed = bytes | memoryview
# The arrays of a `Matrix` that are stored, under the same names.
_LAYERS = ("binds", "uncertain", "near_end", "near_any", "unread")


def pack(bits: Bits | Sequence[bool]) -> bytes:
    return np.packbits(np.asarray(bits, dtype=bool)).tobytes()


class Snapshot(models.Model):
    """One state of a library and a probe set, as the solver sees it.

    It lets a run be repeated after edits, and spares later runs on the same state the matching.
    Those of earlier releases lack fields that may be null, and so give the clones that they gave then.
    """

    library = models.ForeignKey(Library, models.PROTECT, related_name="+")
    probe_set = models.ForeignKey(ProbeSet, models.PROTECT, related_name="+")
    library_revision = models.PositiveBigIntegerField()
    probe_set_revision = models.PositiveBigIntegerField()
    # Another release may have corrected the matching.
    software_version = models.CharField(max_length=40)
    # The widest kind of near match that it holds. Those anywhere in a probe double the matching's time.
    near = models.CharField(max_length=3, blank=True, default="")
    clone_ids = ArrayField(models.BigIntegerField())
    clones = ArrayField(models.TextField())
    unavailable = ArrayField(models.TextField())
    probes = ArrayField(models.TextField())
    probe_sequences = ArrayField(models.TextField())
    # For each probe, where on the gene it binds. Empty in a snapshot from before placement.
    regions = ArrayField(models.TextField(), default=list, db_default=[])
    # The name of the reference probe, which is among `probes`.
    reference = models.TextField(blank=True, default="", db_default="")
    # The clone × probe matrices, row by row, eight pairs to a byte.
    binds = models.BinaryField()
    uncertain = models.BinaryField()
    near_end = models.BinaryField(null=True)
    near_any = models.BinaryField(null=True)
    unread = models.BinaryField(null=True)
    # One bit for each clone: whether it is a partial read, and whether it has a freezer position.
    partial = models.BinaryField(null=True)
    placed = models.BinaryField(null=True)
    # How the partial reads were told from the others: an `InsertRule`.
    inserts = models.JSONField(null=True)

    class Meta:
        default_permissions = []
        constraints = [
            models.UniqueConstraint(
                name="one_snapshot_a_state",
                fields=["library", "probe_set", "library_revision", "probe_set_revision", "software_version", "near"],
            )
        ]

    def __str__(self) -> str:
        return f"Snapshot {self.pk}"

    def set_matrix(self, matrix: Matrix) -> None:
        for field in _LAYERS:
            if (pairs := getattr(matrix, field)) is not None:
                setattr(self, field, pack(pairs))

    def instance(self) -> Instance:
        """Return the solver's input, with the reference probe set apart."""
        return self.instance_of_all_probes().with_reference(self.reference)

    def instance_of_all_probes(self) -> Instance:
        def pairs(packed: Packed) -> Bits:
            bits = np.unpackbits(np.frombuffer(packed, np.uint8), count=len(self.clones) * len(self.probes))
            return bits.view(bool).reshape(len(self.clones), len(self.probes))

        def names(packed: Packed | None) -> frozenset[str]:
            return frozenset(compress(self.clones, np.unpackbits(np.frombuffer(packed or b"", np.uint8)).tolist()))

        layers = {field: pairs(packed) for field in _LAYERS if (packed := getattr(self, field)) is not None}
        return Instance(
            self.clones,
            self.probes,
            Matrix(**layers),
            unavailable=frozenset(self.unavailable),
            partial=names(self.partial),
            placed=names(self.placed),
            regions=dict(zip(self.probes, self.regions, strict=False)),
            coverage=(self.inserts or {}).get("summary", ""),
        )
