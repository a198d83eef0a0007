"""The forms for experiments, runs and size plans."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms

from labkit.exceptions import RefusedError
from selection.models import Experiment
from selection.solver import ALGORITHMS, GRADES, RequestError
from selection.solver.request import DEFAULT_ALGORITHM, DEFAULT_REPEATS, DEFAULT_TIME_LIMIT, split_names

T = TypeVar("T")


class ActionForm(forms.Form):
    """A form whose cleaned values are the keyword arguments of an action."""

    def attempt(self, action: Callable[..., T], *arguments: Any) -> T | None:
        """Call the action if the form is valid, and return its result. A refusal becomes the form's error."""
        if self.is_valid():
            try:
                return action(
                    *arguments, **{name: value for name, value in self.cleaned_data.items() if value is not None}
                )
            except RequestError as error:
                self.add_error(error.field if error.field in self.fields else None, str(error).splitlines())
            except RefusedError as error:
                self.add_error(None, str(error))
        return None

    def refusal(self) -> RefusedError:
        """Return the form's errors as one exception, for a form that has no page on which to show them."""
        return RefusedError(" ".join(str(text) for texts in self.errors.values() for text in texts))


def _names(label: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Give clones' names, one to a line or separated by commas.",
    )


def algorithm_field() -> forms.CharField:
    return forms.CharField(
        initial=DEFAULT_ALGORITHM,
        required=False,
        empty_value=None,
        widget=forms.Select(choices=[(name, f"{name}: {algorithm.title}") for name, algorithm in ALGORITHMS.items()]),
    )


class SolverJobForm(ActionForm):
    """The form of a run or a size plan. It shows one field, named by `ASKED`, and folds the others away."""

    ASKED: str

    experiment = forms.ModelChoiceField(Experiment.objects.all())
    include = _names("Must be chosen")
    exclude = _names("Must not be chosen")
    exclude_uncertain = forms.BooleanField(
        label="Leave out clones whose ambiguous bases could hide a site", required=False
    )
    require_position = forms.BooleanField(label="Choose only clones that have a freezer position", required=False)
    near = forms.ChoiceField(
        label="A near match, which differs from a probe in just one base,",
        choices=[
            ("", "counts as non-binding"),
            ("end", "counts on neither side, if that is the probe's first or last base"),
            ("any", "counts on neither side, wherever that base is"),
        ],
        required=False,
    )
    time_limit = forms.FloatField(
        initial=DEFAULT_TIME_LIMIT,
        required=False,
        help_text="After this many seconds, you get the best result found so far.",
    )

    @property
    def asked(self) -> forms.BoundField:
        return self[self.ASKED]

    @property
    def folded(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in ("experiment", self.ASKED)]

    @property
    def unfold(self) -> bool:
        return any(field.errors for field in self.folded)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for field in ("include", "exclude"):
            if field in values and "experiment" in values:
                lines = values[field].splitlines()
                known = values["experiment"].library.clones.filter(name__in=[line.strip() for line in lines])
                values[field] = split_names(lines, set(known.values_list("name", flat=True)))
        return values


class RunForm(SolverJobForm):
    ASKED = "size"
    field_order = ["algorithm"]

    size = forms.IntegerField(label="How many controls?", initial=48)
    algorithm = algorithm_field()
    repeats = forms.IntegerField(
        initial=DEFAULT_REPEATS,
        required=False,
        help_text="The search starts from the best of this many quick random tries.",
    )
    seed = forms.IntegerField(
        required=False,
        help_text="Any whole number. The same seed gives the same controls again. Usually you leave it empty.",
    )


class SizePlanForm(SolverJobForm):
    ASKED = "at_least"
    field_order = ["sizes"]

    at_least = forms.IntegerField(
        label="Controls wanted on each side of every probe",
        initial=8,
        help_text="Every probe gets this many controls that bind it, and as many that do not. "
        f"A Good grade takes {GRADES['good']}, and more leave room for failed spots.",
    )
    sizes = forms.CharField(
        label="Numbers of controls to compare",
        required=False,
        help_text="For example: 24, 48, 96. Leave it empty to compare from 8 to 192.",
    )

    def clean_sizes(self) -> list[int]:
        return [forms.IntegerField().clean(word) for word in self.cleaned_data["sizes"].replace(",", " ").split()]


class ExperimentForm(forms.ModelForm):
    class Meta:
        widgets = {"notes": forms.Textarea({"rows": 3}), "date": forms.DateInput({"type": "date"})}
        help_texts = {
            "library": "The controls are chosen from these clones.",
            "array_id": "Optional: the label or barcode on the array.",
            "date": "Optional: the day on which the array is built.",
        }
