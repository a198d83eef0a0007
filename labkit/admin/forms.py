"""What the admin's forms share."""

from typing import Any

from django import forms

from labkit.text import LONGEST_NAME, clean_text


class LineField(forms.CharField):
    """One line of text, cleaned as a file's names are."""

    def to_python(self, value: Any) -> str:
        try:
            return clean_text(super().to_python(value) or "", "text", self.max_length or LONGEST_NAME)
        except ValueError as error:
            raise forms.ValidationError(str(error).capitalize()) from error
