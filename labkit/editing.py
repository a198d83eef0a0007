"""Creates, edits and deletes records, and writes each `Change` to the history. The admin and the API both use it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import IntegrityError, models, transaction
from django.utils.text import Truncator

from labkit.exceptions import RefusedError
from labkit.models import Change, EditableModel
from labkit.models.changes import field_in_words

LONGEST_REASON = 1000
# Fields that put a record in a state: the words for leaving it, and for entering it.
_STATES = {
    "archived": ("Taken out of the archive.", "Archived."),
    "complete": ("No longer marked complete.", "Marked complete."),
    "is_active": ("Deactivated.", "Activated."),
    "retired_reason": ("Put to use again.", "Retired."),
    "unavailable_reason": ("Marked available.", "Marked unavailable."),
}


def _as_json(value: Any) -> Any:
    return value if value is None or isinstance(value, str | bool | int) else str(value)


def in_words(value: Any, longest: int | None = 60) -> str:
    """Return a field's value as it is quoted in a message, shortened to `longest` characters."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value in (None, ""):
        return "nothing"
    return f"“{Truncator(str(value)).chars(longest) if longest else value}”"


def summary_of(record: models.Model, values: Mapping[str, Sequence[Any]]) -> str:
    """Return the history's sentence for an edit. `values` has each field's old and new value."""
    turned = {field: bool(new) for field, (old, new) in values.items() if field in _STATES and bool(old) != bool(new)}
    others = ", ".join(field_in_words(str(record._meta.model_name), field) for field in values if field not in turned)
    return " ".join([f"Changed {others}."] * bool(others) + [_STATES[field][on] for field, on in turned.items()])


def conflict_message(stored: models.Model, field: str) -> str:
    """Return the sentence that tells a user who else has just changed this field, and to what."""
    last = Change.objects.filter(kind=stored._meta.model_name, record=stored.pk, values__has_key=field).first()
    return (
        f"{last.user if last and last.user else 'Someone'} has meanwhile changed the "
        f"{field_in_words(str(stored._meta.model_name), field)} to {in_words(getattr(stored, field), 2000)}."
    )


@transaction.atomic
def create(user: User | None, record: EditableModel) -> None:
    record.full_clean()
    record.save()
    Change.of(record, user, "Created.").save()


def _lock_stored_record(record: EditableModel) -> EditableModel:
    """Lock the record's row until the transaction ends, and return the record as it is stored."""
    record.lock_parent()
    if not (stored := type(record)._base_manager.select_for_update(no_key=True).filter(pk=record.pk).first()):
        raise RefusedError(f"“{record}” has just been deleted.")
    return stored


@transaction.atomic
def save(
    user: User,
    record: EditableModel,
    fields: Iterable[str],
    reason: str = "",
    expected: Mapping[str, Any] | None = None,
) -> None:
    """Save these fields of a record, and no others, so that two people's edits of different fields both last.

    `expected` has the values that the user saw, with ids for records. If one has changed since, nothing is stored.
    """
    stored = _lock_stored_record(record)
    record.clean()
    values = {
        field: [_as_json(getattr(stored, field)), _as_json(getattr(record, field))]
        for field in fields
        if getattr(stored, field) != getattr(record, field)
    }
    record.check_edit(user, values)
    if not values:
        return
    if stale := [field for field, seen in (expected or {}).items() if stored.serializable_value(field) != seen]:
        raise RefusedError(" ".join([*(conflict_message(stored, field) for field in stale), "Nothing was saved."]))
    why = stored.why_read_only()
    for field in values:
        setattr(stored, field, getattr(record, field))
    if why and stored.why_read_only():
        raise RefusedError(why)
    record.save(update_fields=list(values))
    Change.of(stored, user, summary_of(record, values), values, reason).save()


@transaction.atomic
def delete(user: User, record: EditableModel, reason: str = "") -> None:
    """Delete a record that nothing permanent refers to, and keep its values in the history."""
    stored = _lock_stored_record(record)
    stored.check_deletion()
    fields = [field.name for field in stored._meta.fields if field.editable and not field.primary_key]
    values = {field: [_as_json(getattr(stored, field)), None] for field in fields}
    Change.of(stored, user, "Deleted.", values, reason).save()
    try:
        stored.delete()
    except IntegrityError as error:
        raise RefusedError(f"Permanent records refer to “{record}”, so it cannot be deleted.") from error
