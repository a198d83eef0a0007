from labkit.models.changes import Change
from labkit.models.editable import EditableModel
from labkit.models.jobs import Job, LostClaimError, Worker
from labkit.models.previews import PreviewableJob
from labkit.models.uploads import Upload, UploadChunk

__all__ = ["Change", "EditableModel", "Job", "LostClaimError", "PreviewableJob", "Upload", "UploadChunk", "Worker"]
