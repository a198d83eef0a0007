from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.base import ContentFile

from clonetools.contrib.fingerprints.calling import LEAST_CONFIDENCE, MOST_CONFIDENCE
from clonetools.contrib.fingerprints.models import Analysis
from clonetools.contrib.fingerprints.models.analyses import corrected_controls
from clonetools.contrib.fingerprints.reports import likely_reference
from labkit.admin.forms import LineField, MultipleFileField, ReasonForm
from labkit.text import LONGEST_NAME
from labkit.wording import listing
from selection.admin.forms import ActionForm
from selection.models import Experiment, Run
from sequences.models import Library


class UploadForm(ActionForm):
    file = MultipleFileField(
        label="Files",
        required=False,
        allow_empty_file=True,
        help_text="Choose one, several at once, or a ZIP.",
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
                help_text=f"Run {runs[0]} is adopted now. Scans with different controls are kept apart.",
            )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        text, values["files"] = values.pop("text", ""), values.pop("file", [])
        if not self.errors and bool(values["files"]) == bool(text.strip()):
            raise forms.ValidationError("Choose files or paste a table, but not both.")
        if text.strip():
            values["files"] = [ContentFile(text.encode(), "pasted text")]
        return values | {"dry_run": True}


class SpotMapForm(ActionForm):
    file = forms.FileField(allow_empty_file=True)

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data | {"dry_run": True}


class ScanChoicesForm(forms.Form):
    """Asks for the channel of files that have several, and for the probe of a single scan."""

    def __init__(self, job: Analysis, data: Any = None) -> None:
        super().__init__(data, initial={"channel": job.channel, "probe": job.probe})
        report: Mapping[str, Any] = job.report or {}
        if len(channels := report.get("channels", [])) > 1 or job.channel:
            choices = [("", "Not said"), *((channel, channel) for channel in channels)]
            self.fields["channel"] = forms.ChoiceField(label="The probes' channel", choices=choices, required=False)
        if job.probe or report.get("asks") == "probe" or len(report.get("new_scans", [])) == 1:
            probes = [*(probe["name"] for probe in job.run.probes), job.reference or "reference", job.probe]
            choices = [("", "The one that the file names"), *((name, name) for name in dict.fromkeys(probes) if name)]
            self.fields["probe"] = forms.ChoiceField(
                label="Which probe is this a scan of?", choices=choices, required=False
            )


class LabelForm(ActionForm):
    label = LineField(
        max_length=LONGEST_NAME,
        required=False,
        help_text="Such as “for the paper”. It shows wherever the analysis does.",
    )


class WithdrawAnalysisForm(ReasonForm):
    def __init__(self, earlier: int, data: Any = None) -> None:
        super().__init__(data)
        if earlier:
            text = f"Also withdraw this array's {earlier:,} earlier {'analysis' if earlier == 1 else 'analyses'}"
            self.fields["earlier_too"] = forms.BooleanField(label=text, required=False)


class CallingForm(ActionForm):
    reference = forms.ChoiceField(
        label="Reference probe",
        required=False,
        help_text="A probe that binds every clone, if you have one. It corrects for the amount of DNA in each spot.",
    )
    confidence = forms.FloatField(
        min_value=LEAST_CONFIDENCE,
        max_value=MOST_CONFIDENCE,
        help_text="A less certain call becomes N, for unclear. A higher value gives fewer wrong calls, and more Ns.",
    )
    library = forms.ModelChoiceField(
        Library.objects.none(),
        label="Name the clusters after",
        required=False,
        empty_label="No library",
        help_text="Each cluster is named after the most similar clone in this library.",
    )

    def __init__(self, job: Analysis, data: Any = None) -> None:
        report: Mapping[str, Any] = job.report or {}
        others, probes = report.get("other_probes", []), report.get("probes", [])
        initial = {"reference": job.reference, "confidence": job.confidence, "library": job.library_id}
        if job.dry_run:
            # A reference that came earlier and was declined is not suggested again.
            new = [scan["probe"] for scan in report.get("new_scans", []) if scan["probe"] in others]
            initial["reference"] = job.reference or likely_reference(new)
            initial["library"] = job.library_id or job.run.library_id
        super().__init__(data, initial=initial | {"corrected_sequences": job.corrected_sequences})
        if corrected := corrected_controls(job.run):
            self.fields["corrected_sequences"] = forms.BooleanField(
                label=f"Use today's sequence for {listing(corrected, 3)}",
                required=False,
                help_text="The sequence was corrected after the controls were chosen.",
            )
        fields: dict[str, Any] = self.fields
        named = dict.fromkeys(filter(None, [*others, *probes, job.reference]))
        fields["reference"].choices = [("", "None"), *((name, name) for name in named)]
        fields["library"].queryset = Library.objects.filter(archived=False, status=Library.Status.READY)

    def clean(self) -> dict[str, Any]:
        # `attempt` passes no None on, which here says to drop the library.
        return {"settings": dict(self.cleaned_data)}
