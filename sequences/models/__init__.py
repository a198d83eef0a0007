from sequences.models.assemblies import CloneAssembly
from sequences.models.collections import Collection, Library, ProbeSet
from sequences.models.imports import Claim, Import
from sequences.models.members import Clone, FormerSequence, Member, Probe

__all__ = [
    "Claim",
    "Clone",
    "CloneAssembly",
    "Collection",
    "FormerSequence",
    "Import",
    "Library",
    "Member",
    "Probe",
    "ProbeSet",
]
