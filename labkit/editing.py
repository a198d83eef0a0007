"""Every edit goes through here, from the admin or the API, so that each leaves a `Change`."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from labkit.models import Change, Edited
from labkit.refusals import RefusedError


def _shown(value: Any) -> Any:
    return value if value is None or isinstance(value, str | bool | int) else str(value)


@transaction.atomic
def create(user: User | None, record: Edited) -> None:
    record.full_clean()
    record.save()
    Change.of(record, user, "Created.").save()


@transaction.atomic
def save(user: User, record: Edited, fields: Iterable[str]) -> None:
    """Store these fields only, so that two people's edits of other fields both last."""
    record.lock_parent()
    record.clean()
    if not (stored := type(record)._default_manager.select_for_update(no_key=True).filter(pk=record.pk).first()):
        raise RefusedError(f"“{record}” has just been deleted.")
    values = {
        field: [_shown(getattr(stored, field)), _shown(getattr(record, field))]
        for field in fields
        if getattr(stored, field) != getattr(record, field)
    }
    record.check_edit(user, values)
    if values:
        record.save(update_fields=list(values))
        Change.of(record, user, f"Changed {', '.join(values).replace('_', ' ')}.", values).save()


@transaction.atomic
def delete(user: User, record: Edited) -> None:
    record.lock_parent()
    record.check_deletion()
    fields = [field.name for field in record._meta.fields if field.editable and not field.primary_key]
    Change.of(record, user, "Deleted.", {field: [_shown(getattr(record, field)), None] for field in fields}).save()
    try:
        record.delete()
    except IntegrityError as error:
        raise RefusedError(f"Permanent records refer to “{record}”, so it cannot be deleted.") from error
