import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.base import ContentFile

from clonetools.contrib.fingerprints.calling import LEAST_CONFIDENCE, MOST_CONFIDENCE
from clonetools.contrib.fingerprints.models import Analysis
from selection.admin.forms import ActionForm
from selection.models import Experiment, Run
from sequences.models import Library

_REFERENCE = re.compile(r"(?i)ref|univ")


class _Files(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _Files

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file) for file in data or []]


class UploadForm(ActionForm):
    file = _FilesField(
        label="Files",
        required=False,
        allow_empty_file=True,
        help_text="Choose several at once, or pack more than 100 into a ZIP.",
    )
    text = forms.CharField(
        label="Or paste a table here",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 6, "class": "sequence"}),
    )

    def __init__(self, experiment: Experiment, *args: Any) -> None:
        super().__init__(*args)
        adopted = experiment.adoptions.filter(withdrawal=None)
        if len(runs := list(dict.fromkeys(adopted.values_list("run", flat=True)))) > 1:
            self.fields["run"] = forms.ModelChoiceField(
                Run.objects.summaries().filter(pk__in=runs),
                label="Which controls were on the array when it was scanned?",
                initial=runs[0],
                empty_label=None,
                required=False,
                help_text=f"Run {runs[0]} is adopted now.",
            )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        text, values["files"] = values.pop("text", ""), values.pop("file", [])
        if not self.errors and bool(values["files"]) == bool(text.strip()):
            raise forms.ValidationError("Choose files or paste a table, but not both.")
        if text.strip():
            values["files"] = [ContentFile(text.encode(), "pasted text")]
        return values | {"dry_run": True}


class ChannelForm(forms.Form):
    def __init__(self, job: Analysis, data: Any = None) -> None:
        super().__init__(data, initial={"channel": job.channel})
        channels = (job.report or {}).get("channels", [])
        if len(channels) > 1 or job.channel:
            choices = [("", "Not said"), *((channel, channel) for channel in channels)]
            self.fields["channel"] = forms.ChoiceField(label="The probes' channel", choices=choices, required=False)


class CallingForm(ActionForm):
    reference = forms.ChoiceField(
        label="Reference probe", required=False, help_text="One that binds every clone, to divide by."
    )
    confidence = forms.FloatField(
        min_value=LEAST_CONFIDENCE,
        max_value=MOST_CONFIDENCE,
        help_text="Higher gives fewer wrong calls, and more Ns.",
    )
    library = forms.ModelChoiceField(
        Library.objects.none(),
        label="Name the clusters after",
        required=False,
        empty_label="No library",
        help_text="Each gets the name of its nearest clone there.",
    )

    def __init__(self, job: Analysis, data: Any = None) -> None:
        report: Mapping[str, Any] = job.report or {}
        others, probes = report.get("other_probes", []), report.get("probes", [])
        initial = {"reference": job.reference, "confidence": job.confidence, "library": job.library_id}
        if job.dry_run:
            initial["reference"] = job.reference or next(filter(_REFERENCE.search, others), "")
            initial["library"] = job.library_id or job.run.library_id
        super().__init__(data, initial=initial)
        fields: dict[str, Any] = self.fields
        named = dict.fromkeys(filter(None, [*others, *probes, job.reference]))
        fields["reference"].choices = [("", "None"), *((name, name) for name in named)]
        fields["library"].queryset = Library.objects.filter(archived=False, status=Library.Status.READY)

    def clean(self) -> dict[str, Any]:
        # `attempt` passes no None on, which here says to drop the library.
        return {"settings": dict(self.cleaned_data)}
