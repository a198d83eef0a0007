"""Every edit goes through here, from the admin or the API, so that each leaves a `Change`."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, models, transaction

from labkit.refusals import RefusedError
from sequences.models import Change, Clone, Collection, Library, Member


def _shown(value: Any) -> Any:
    return value if value is None or isinstance(value, str | bool | int) else str(value)


@transaction.atomic
def create(user: User | None, record: models.Model) -> None:
    record.full_clean()
    record.save()
    Change.of(record, user, "Created.").save()


@transaction.atomic
def save(user: User, record: models.Model, fields: Iterable[str]) -> None:
    """Store these fields only, so that two people's edits of other fields both last."""
    if isinstance(record, Member):
        record.collection.lock()
    record.clean()
    if not (stored := type(record)._default_manager.select_for_update(no_key=True).filter(pk=record.pk).first()):
        raise RefusedError(f"“{record}” has just been deleted.")
    values = {
        field: [_shown(getattr(stored, field)), _shown(getattr(record, field))]
        for field in fields
        if getattr(stored, field) != getattr(record, field)
    }
    if isinstance(record, Collection) and "archived" in values and not user.has_perm(record.archive_permission):
        raise PermissionDenied("Only a manager can archive.")
    if values:
        record.save(update_fields=list(values))
        Change.of(record, user, f"Changed {', '.join(values).replace('_', ' ')}.", values).save()


def require_unused(collection: Collection) -> None:
    if collection.has_runs:
        raise RefusedError(f"Runs have used “{collection}”, so none of its {collection.NOUN}s can be deleted.")


@transaction.atomic
def delete(user: User, record: models.Model) -> None:
    if isinstance(record, Member):
        record.collection.lock()
        require_unused(record.collection)
    fields = [field.name for field in record._meta.fields if field.editable and not field.primary_key]
    Change.of(record, user, "Deleted.", {field: [_shown(getattr(record, field)), None] for field in fields}).save()
    try:
        record.delete()
    except IntegrityError as error:
        raise RefusedError(f"Runs or size plans have used “{record}”, so it cannot be deleted.") from error


@transaction.atomic
def set_availability(user: User, clones: models.QuerySet[Clone], reason: str) -> int:
    """Mark clones unavailable, or with no reason, available. Returns how many changed."""
    for library in Library.objects.filter(pk__in=clones.values("library")).order_by("id"):
        library.lock()
    changing = Clone.objects.filter(pk__in=clones.values("pk")).exclude(unavailable_reason=reason)
    summary = "Marked unavailable." if reason else "Marked available."
    Change.objects.bulk_create(
        (
            Change.of(clone, user, summary, {"unavailable_reason": [clone.unavailable_reason, reason]})
            for clone in changing.only("name", "library", "unavailable_reason").iterator()
        ),
        batch_size=2000,
    )
    return changing.update(unavailable_reason=reason)
