"""The forms that say what is on an array."""

from typing import Any

from django import forms

from labkit.admin.forms import LineField, ReasonForm
from labkit.editing import LONGEST_REASON
from labkit.exceptions import RequestError
from labkit.text import LONGEST_NAME, LONGEST_NOTE
from selection.actions.runs import HAS_POSITION
from selection.admin.forms import ActionForm, algorithm_field
from selection.arrays import FailedClone, RunLineage
from selection.exports.picks import PickList
from selection.models import Experiment, Run
from selection.plates import FILL_CHOICES, FILLS, LAYOUT_CHOICES, MOST_REPLICATES, PLATES, Layout
from selection.solver.request import DEFAULT_ALGORITHM
from sequences.admin.forms import FileForm
from sequences.readers import OPTIONS, Choices
from sequences.readers.cleaning import clean_well


class LayoutForm(ActionForm):
    """The choices of a layout. They start as in `layout`, and one that is left empty stays as it is recorded."""

    destination = LineField(label="Plate's name", max_length=LONGEST_NAME, required=False)
    plate = forms.TypedChoiceField(
        label="Wells",
        choices=[(wells, wells) for wells in PLATES],
        coerce=int,
        required=False,
        empty_value=None,
    )
    first_well = forms.CharField(required=False, widget=forms.TextInput({"size": 4}))
    fill = forms.ChoiceField(label="Fill order", choices=list(FILLS.items()), required=False)
    replicates = forms.IntegerField(
        label="Wells for each control", min_value=1, max_value=MOST_REPLICATES, required=False
    )

    def __init__(self, *given: Any, layout: Layout | None = None, **options: Any) -> None:
        super().__init__(*given, **options)
        self.initial = {key: getattr(layout, key) for key in LAYOUT_CHOICES if layout} | dict(self.initial)
        if layout and layout.wells:
            for name in FILL_CHOICES:
                del self.fields[name]

    @property
    def layout_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in LAYOUT_CHOICES]

    @property
    def chosen(self) -> dict[str, Any]:
        return {key: self.cleaned_data[key] for key in LAYOUT_CHOICES if key in self.cleaned_data}

    def clean_first_well(self) -> str:
        try:
            return clean_well(self.cleaned_data["first_well"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def clean(self) -> dict[str, Any]:
        super().clean()
        return {key: value for key, value in self.cleaned_data.items() if value or key not in LAYOUT_CHOICES}


class AdoptForm(LayoutForm):
    seen = forms.IntegerField(required=False)
    reason = forms.CharField(label="Note, if you wish", max_length=LONGEST_NOTE, required=False)


class CorrectLayoutForm(LayoutForm):
    seen = forms.IntegerField(required=False)
    reason = LineField(
        label="Why?", max_length=LONGEST_REASON, required=False, help_text="It is kept in the history, with your name."
    )
    alone = forms.BooleanField(label="No, this run went on a plate of its own", required=False)


class WithdrawAdoptionForm(ReasonForm):
    keep_failures = forms.BooleanField(label="Those controls did fail, so keep the report", required=False)


class ClearFailuresForm(ActionForm, ReasonForm):
    clones = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick the clones that were reported by mistake."},
    )

    def __init__(self, data: Any, failed: list[FailedClone]) -> None:
        super().__init__(data)
        field: Any = self.fields["clones"]
        field.choices = [(each.name, f"{each.name} (run {each.run})") for each in failed]


class ReplaceForm(ActionForm):
    failed = forms.MultipleChoiceField(error_messages={"required": "Click the controls that failed."})
    reason = LineField(label="What went wrong?", max_length=LONGEST_NOTE, required=False)
    unavailable_reason = LineField(
        label="Also mark them unavailable, because",
        max_length=LONGEST_NOTE,
        required=False,
        help_text="If you give a reason, runs for other arrays leave these clones out too.",
    )
    keep_failed = forms.BooleanField(
        label="Keep the controls that failed before and are not ticked here", required=False
    )
    require_position = forms.BooleanField(label="Choose only clones that have a freezer position", required=False)
    algorithm = algorithm_field()

    def __init__(self, data: Any, run: Run, picks: PickList, asked: dict[str, Any]) -> None:
        failed = [*asked.pop("failed"), *picks.failed, *picks.unavailable]
        super().__init__(data, initial={"failed": failed, "algorithm": run.algorithm, **asked})
        self.fields["failed"].choices = [(name, name) for name in picks.names]  # type: ignore[attr-defined]
        self.failed_before = picks.failed
        self.initial["require_position"] = run.require_position or set(picks.without_position) <= set(failed)
        if not run.library.clones.filter(HAS_POSITION).exists():
            del self.fields["require_position"]
        if RunLineage(run).lost_from_array().keys().isdisjoint(pick.clone_id for pick in picks.picks):
            del self.fields["keep_failed"]
        if run.recorded or run.algorithm == DEFAULT_ALGORITHM:
            del self.fields["algorithm"]

    @property
    def ticked(self) -> set[str]:
        return set(self["failed"].value() or ())


class RecordControlsForm(LayoutForm):
    """The fields that both ways of recording controls share."""

    date = forms.DateField(label="When was it built?", required=False, widget=forms.DateInput({"type": "date"}))
    reason = LineField(label="Where do these controls come from?", max_length=LONGEST_NOTE, required=False)

    def __init__(self, *given: Any, experiment: Experiment) -> None:
        super().__init__(*given, initial={"date": experiment.date})
        for name in ("plate", "fill"):
            field: Any = self.fields[name]
            field.choices = [("", "–"), *field.choices]


class RecordFromRunForm(RecordControlsForm):
    from_run = forms.ModelChoiceField(Run.objects.none(), label="The controls of")

    def __init__(self, *given: Any, experiment: Experiment, asked: str = "") -> None:
        super().__init__(*given, experiment=experiment)
        self.auto_id, self.initial["from_run"] = "reuse_%s", asked
        del self.fields["reason"]
        self.fields["destination"].initial = experiment.array_id
        runs = Run.objects.filter(library=experiment.library_id, status=Run.Status.SUCCEEDED).summaries()
        asked = str(self["from_run"].value() or "")
        field: Any = self.fields["from_run"]
        field.queryset = runs.filter(adopted=True).exclude(experiment=experiment)  # type: ignore[misc]
        if asked.isdecimal():
            field.queryset |= runs.filter(pk=asked)
        field.label_from_instance = lambda run: f"{run.experiment.array_id or run.experiment}: run {run.pk}"
        self.has_runs = field.queryset.exists()


class RecordFromListForm(RecordControlsForm, FileForm):
    columns = forms.CharField(
        required=False, help_text="Say which column holds what, by its title or number, such as name=2,well=Position."
    )
    header_row = forms.IntegerField(
        required=False, min_value=0, help_text="The number of the row with the titles, or 0 if there is none."
    )
    sheet = forms.CharField(required=False)
    separator = forms.ChoiceField(choices=[("", "–"), *((o, o) for o in OPTIONS["separator"])], required=False)
    wells_by = forms.ChoiceField(
        label="Wells without a letter are numbered",
        choices=[("", "–"), *((way, f"by {way}") for way in OPTIONS["wells_by"])],
        required=False,
    )
    _CHOICES = ("columns", "header_row", "sheet", "separator", "wells_by")

    @property
    def reading_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._CHOICES]

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        given = {name: values.pop(name, None) for name in self._CHOICES}
        try:
            return values | {"choices": Choices.from_json(given | {"plate_size": values.get("plate")})}
        except RequestError as error:
            raise forms.ValidationError(str(error)) from error
