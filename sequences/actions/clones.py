"""Changes to many clones at once."""

from django.contrib.auth.models import User
from django.db import models, transaction

from labkit.models import Change
from sequences.models import Clone, Library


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
