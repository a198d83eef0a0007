"""The forms for libraries, probe sets and their uploads."""

from typing import Any

from django import forms
from django.core.files.base import ContentFile, File

from labkit.admin.forms import LineField, MultipleFileField
from labkit.text import LONGEST_NAME, LONGEST_NOTE
from sequences.actions.imports import one_upload
from sequences.models import Import, Library
from sequences.readers.containers import stem


class _DeliveryField(MultipleFileField):
    """Takes one file or several, and gives one."""

    def clean(self, data: Any, initial: Any = None) -> File | None:
        files = super().clean(data, initial)
        return one_upload(files) if files else None


class FileForm(forms.Form):
    """Gives `file`, whether it was chosen or pasted."""

    file = _DeliveryField(required=False, allow_empty_file=True)
    text = forms.CharField(
        label="Or paste here", required=False, strip=False, widget=forms.Textarea({"rows": 6, "class": "sequence"})
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        text = values.pop("text", "")
        if not self.errors and (values.get("file") is None) == (not text.strip()):
            raise forms.ValidationError("Choose a file or paste text, but not both.")
        if text.strip():
            values["file"] = ContentFile(text.encode(), "pasted text")
        return values


class NewCollectionForm(FileForm):
    name = LineField(max_length=LONGEST_NAME, required=False, help_text="Leave it empty to use the file's name.")
    description = forms.CharField(max_length=LONGEST_NOTE, required=False, widget=forms.Textarea({"rows": 2}))

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if not self.errors and not values["name"]:
            values["name"] = stem(values["file"].name)[:LONGEST_NAME] or "Unnamed"
        return values


class InsertsForm(forms.ModelForm):
    class Meta:
        model = Library
        fields = ["insert_length", "complete"]


class ConfirmForm(forms.Form):
    on_conflict = forms.ChoiceField(choices=Import.OnConflict.choices, required=False)


class UnavailableForm(forms.Form):
    reason = LineField(max_length=LONGEST_NOTE, help_text="For example, “did not grow” or “tube is empty”.")
