from sequences.models.collections import Collection, Library, ProbeSet
from sequences.models.imports import Import
from sequences.models.members import Clone, FormerSequence, Member, Probe

__all__ = ["Clone", "Collection", "FormerSequence", "Import", "Library", "Member", "Probe", "ProbeSet"]
