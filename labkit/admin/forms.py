"""Fields and base classes for the admin's forms."""

from copy import copy
from typing import Any

from django import forms

from labkit.editing import LONGEST_REASON, conflict_message
from labkit.text import LONGEST_NAME, clean_text


class LineField(forms.CharField):
    """One line of text, cleaned as a file's names are."""

    def to_python(self, value: Any) -> str:
        try:
            return clean_text(super().to_python(value) or "", "text", self.max_length or LONGEST_NAME)
        except ValueError as error:
            raise forms.ValidationError(str(error).capitalize()) from error


class _MultipleFileInput(forms.FileInput):
    allow_multiple_selected = True


class MultipleFileField(forms.FileField):
    """Takes any number of files, and gives them as a list."""

    widget = _MultipleFileInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        return [forms.FileField.clean(self, file) for file in data or []]


class ReasonForm(forms.Form):
    reason = LineField(label="Why?", max_length=LONGEST_REASON, help_text="It is kept in the history, with your name.")


class OptionalReasonForm(ReasonForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].required = False


class OptimisticLockForm(forms.ModelForm):
    """A model form that refuses an edit if someone else has changed the same field meanwhile.

    The page carries each value as it was shown, in a hidden input. Saving a second time overwrites the other edit.
    """

    why = LineField(
        label="Why?",
        max_length=LONGEST_REASON,
        required=False,
        help_text="This is optional, and is kept in the history.",
    )

    def clean(self) -> dict[str, Any] | None:
        for field in (self[name] for name in self.changed_data):
            shown = self.data.get(field.html_initial_name)
            if shown is not None and _outdated(field, shown) and _outdated(field, field.data):
                told = conflict_message(self.instance, field.name)
                self.add_error(field.name, f"{told} Nothing was saved. To replace that with yours, save again.")
                now = field.field.prepare_value(field.initial)
                data: Any = copy(self.data)  # The request's own cannot be changed.
                data[field.html_initial_name] = "" if now is None else str(now)
                self.data = data
        return super().clean()


def _outdated(field: forms.BoundField, sent: Any) -> bool:
    """Return whether a value that the browser sent differs from the stored one, apart from line endings."""
    stored, sent = (v.replace("\r\n", "\n").strip() if isinstance(v, str) else v for v in (field.initial, sent))
    return field.field.has_changed(stored, sent)
