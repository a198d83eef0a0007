import numpy as np
from django.contrib.postgres.fields import ArrayField
from django.db import models

from selection.solver import Instance
from sequences.matching import Bits, Matrix
from sequences.models import Library, ProbeSet


class Snapshot(models.Model):
    """One state of a library and a probe set, as the solver sees it.

    It lets a run be repeated after edits, and spares later runs on the same state the matching.
    """

    library = models.ForeignKey(Library, models.PROTECT, related_name="+")
    probe_set = models.ForeignKey(ProbeSet, models.PROTECT, related_name="+")
    library_revision = models.PositiveBigIntegerField()
    probe_set_revision = models.PositiveBigIntegerField()
    # Another release may have corrected the matching.
    software_version = models.CharField(max_length=40)
    clone_ids = ArrayField(models.BigIntegerField())
    clones = ArrayField(models.TextField())
    unavailable = ArrayField(models.TextField())
    probes = ArrayField(models.TextField())
    probe_sequences = ArrayField(models.TextField())
    # The clone × probe matrices, row by row, eight pairs to a byte.
    binds = models.BinaryField()
    uncertain = models.BinaryField()

    class Meta:
        default_permissions = []
        constraints = [
            models.UniqueConstraint(
                name="one_snapshot_a_state",
                fields=["library", "probe_set", "library_revision", "probe_set_revision", "software_version"],
            )
        ]

    def __str__(self) -> str:
        return f"Snapshot {self.pk}"

    def set_matrix(self, matrix: Matrix) -> None:
        self.binds, self.uncertain = np.packbits(matrix.binds).tobytes(), np.packbits(matrix.uncertain).tobytes()

    def instance(self) -> Instance:
        def unpack(packed: bytes | memoryview) -> Bits:
            bits = np.unpackbits(np.frombuffer(packed, np.uint8), count=len(self.clones) * len(self.probes))
            return bits.view(bool).reshape(len(self.clones), len(self.probes))

        return Instance(
            self.clones, self.probes, Matrix(unpack(self.binds), unpack(self.uncertain)), frozenset(self.unavailable)
        )
