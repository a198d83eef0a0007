"""Changes to many clones at once."""

from django.contrib.auth.models import User
from django.db import models, transaction

from labkit.models import Change
from sequences.models import Clone, Library


def set_availability(user: User, clones: models.QuerySet[Clone], reason: str) -> int:
    """Mark clones unavailable, or with no reason, available. Returns how many changed."""
    return _set(user, clones, "unavailable_reason", reason, "Marked unavailable." if reason else "Marked available.")


def set_complete(user: User, clones: models.QuerySet[Clone], complete: bool) -> int:
    """Say that the sequences are whole inserts, or leave that to their lengths. Returns how many changed."""
    return _set(user, clones, "complete", complete, "Marked complete." if complete else "No longer marked complete.")


@transaction.atomic
def _set(user: User, clones: models.QuerySet[Clone], field: str, value: str | bool, summary: str) -> int:
    for library in Library.objects.filter(pk__in=clones.values("library")).order_by("id"):
        library.lock_to_edit()
    changing = Clone.objects.filter(pk__in=clones.values("pk")).exclude(**{field: value})
    Change.objects.bulk_create(
        (
            Change.of(clone, user, summary, {field: [getattr(clone, field), value]})
            for clone in changing.only("name", "library", field).iterator()
        ),
        batch_size=2000,
    )
    return changing.update(**{field: value})
