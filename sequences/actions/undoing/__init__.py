"""Takes back an import. Nothing is deleted: what it added is withdrawn, and what it changed is changed back."""

from dataclasses import asdict

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction

from labkit.exceptions import RefusedError
from labkit.models import Change
from labkit.wording import count
from sequences.actions import storage
from sequences.actions.undoing.plans import Outcome, plan
from sequences.models import Collection, Import

__all__ = ["NOT_YOURS", "Outcome", "foresee", "may_undo", "undo"]

NOT_YOURS = "Only a manager can undo someone else's import."


def may_undo(user: User, job: Import) -> bool:
    own = job.created_by_id == user.pk and user.has_perm("sequences.add_import")
    return own or user.has_perm(f"sequences.delete_{job.target_model.NOUN}")


@transaction.atomic
def foresee(job: Import) -> Outcome:
    return plan(job, _target(job)).outcome


@transaction.atomic
def undo(user: User, job: Import, reason: str) -> None:
    """Withdraw what an import added, and change back what it changed."""
    if not may_undo(user, job):
        raise PermissionDenied(NOT_YOURS)
    _target(job).lock_to_edit()
    job.refresh_from_db()
    collection = _target(job)
    undoing = plan(job, collection)
    done = [
        f"{verb} {count(len(members), collection.NOUN)}"
        for verb, members in (("withdrew", undoing.withdrawn), ("changed back", undoing.restored))
        if members
    ]
    summary = f"Undid the import of {job.file_name}: {' and '.join(done) or 'changed nothing'}."
    event = Change.of(collection, user, summary, {"import": [job.pk, None]}, reason)
    event.save()
    # First, since they may stand in the wells that others go back to.
    storage.withdraw(collection, undoing.withdrawn, event, f"Withdrawn with the import of {job.file_name}.")
    storage.update(collection, undoing.restored, event, f"Changed back, to undo the import of {job.file_name}.")
    for claim in undoing.claims:
        claim.save()
    job.undone, job.undo_report = event, asdict(undoing.outcome)
    job.save(update_fields=["undone", "undo_report"])


def _target(job: Import) -> Collection:
    """Return the collection that an import changed. Raises `RefusedError` if it cannot be undone."""
    if job.undone:
        raise RefusedError(f"{job} is already undone, by {job.undone.user}.")
    if job.active:
        raise RefusedError(f"{job} has not ended yet. Cancel it instead.")
    if job.dry_run or not job.succeeded or not job.target:
        raise RefusedError(f"{job} has stored nothing, so there is nothing to undo.")
    if why := job.target.why_read_only():
        raise RefusedError(why)
    return job.target
