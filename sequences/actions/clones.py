"""Changes to many clones at once."""

from django.contrib.auth.models import User
from django.db import models, transaction

from labkit.editing import summary_of
from labkit.models import Change
from sequences.models import Clone, Library


def set_availability(user: User, clones: models.QuerySet[Clone], reason: str) -> int:
    """Mark clones unavailable, or with no reason, available. Returns how many changed."""
    return _set(user, clones, "unavailable_reason", reason)


def set_complete(user: User, clones: models.QuerySet[Clone], complete: bool) -> int:
    """Say that the sequences are whole inserts, or leave that to their lengths. Returns how many changed."""
    return _set(user, clones, "complete", complete)


@transaction.atomic
def _set(user: User, clones: models.QuerySet[Clone], field: str, value: str | bool) -> int:
    """Set one field of many clones, with a change in the history for each. Return how many changed."""
    for library in Library.objects.filter(pk__in=clones.values("library")).order_by("id"):
        library.lock_to_edit()
    changing = Clone.objects.filter(pk__in=clones.values("pk")).exclude(**{field: value})

    def change(clone: Clone) -> Change:
        values = {field: [getattr(clone, field), value]}
        return Change.of(clone, user, summary_of(clone, values), values)

    Change.objects.bulk_create(map(change, changing.only("name", "library", field).iterator()), batch_size=2000)
    return changing.update(**{field: value})
