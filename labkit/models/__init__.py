from labkit.models.changes import Change
from labkit.models.edited import Edited
from labkit.models.jobs import Job, LostClaimError, Worker
from labkit.models.uploads import Upload, UploadChunk

__all__ = ["Change", "Edited", "Job", "LostClaimError", "Upload", "UploadChunk", "Worker"]
