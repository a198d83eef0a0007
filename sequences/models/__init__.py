from sequences.models.changes import Change
from sequences.models.collections import Collection, Library, ProbeSet
from sequences.models.imports import Import, Upload, UploadChunk
from sequences.models.jobs import Job, LostClaimError, Worker
from sequences.models.members import Clone, FormerSequence, Member, Probe

__all__ = [
    "Change",
    "Clone",
    "Collection",
    "FormerSequence",
    "Import",
    "Job",
    "Library",
    "LostClaimError",
    "Member",
    "Probe",
    "ProbeSet",
    "Upload",
    "UploadChunk",
    "Worker",
]
