from typing import Any

from django import forms

from clonetools.contrib.probe_design.designer.request import (
    DEFAULT_AT_LEAST,
    DEFAULT_LENGTH,
    DEFAULT_TIME_LIMIT,
    LONGEST,
    SHORTEST,
)
from labkit.admin.forms import LineField
from labkit.text import LONGEST_NAME
from selection.admin.forms import ActionForm, SolverJobForm
from selection.models import Run
from sequences.models import Collection, Library, ProbeSet


class CollectionField(forms.ModelChoiceField):
    def __init__(self, model: type[Collection], **options: Any) -> None:
        super().__init__(model._default_manager.filter(Collection.IN_USE), **options)

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} ({obj.contents})"


class ProbeForm(ActionForm):
    """Shows the fields in `ASKED`. The other choices are folded away."""

    ASKED: list[str]

    at_least = forms.IntegerField(
        label="Clones on each side",
        initial=DEFAULT_AT_LEAST,
        help_text="Each probe must bind at least this many of the library's clones, and surely not bind as many.",
    )
    near = SolverJobForm.base_fields["near"]

    @property
    def asked(self) -> list[forms.BoundField]:
        return [self[name] for name in self.ASKED]

    @property
    def folded(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in self.ASKED]

    @property
    def unfold(self) -> bool:
        return any(field.errors for field in self.folded)


class ScoreForm(ProbeForm):
    ASKED = ["probe_set", "library"]

    probe_set = CollectionField(ProbeSet)
    library = CollectionField(Library, help_text="The fair test is a library that the probes were not designed on.")


def _bound(label: str) -> forms.FloatField:
    return forms.FloatField(label=label, required=False)


class SearchForm(ProbeForm):
    field_order = ["name", "length"]

    name = LineField(label="Name of the new probe set", max_length=LONGEST_NAME, required=False)
    count = forms.IntegerField(
        label="How many probes?", initial=30, help_text="The result shows how many of them are worth buying."
    )
    length = forms.IntegerField(
        label="Length of a new probe", initial=DEFAULT_LENGTH, help_text=f"From {SHORTEST} to {LONGEST} bases."
    )
    min_gc = _bound("Lowest GC share (%)")
    max_gc = _bound("Highest GC share (%)")
    min_tm = _bound("Lowest melting temperature (°C)")
    max_tm = _bound("Highest melting temperature (°C)")
    max_run = forms.IntegerField(label="Longest run of one base", required=False)
    time_limit = forms.FloatField(
        initial=int(DEFAULT_TIME_LIMIT), required=False, help_text="In seconds. A longer search may find better probes."
    )
    seed = forms.IntegerField(
        required=False,
        help_text="Any whole number. The same seed gives the same probes again. Usually you leave it empty.",
    )


class DesignForm(SearchForm):
    ASKED = ["library", "count"]

    library = CollectionField(Library)
    keep = CollectionField(
        ProbeSet,
        label="Start from",
        required=False,
        empty_label="No probes",
        help_text="Its probes are kept, and count towards the number.",
    )
    improve = forms.BooleanField(
        label="Replace those of its probes for which the library has too few controls", required=False
    )

    field_order = ["keep", "improve", *SearchForm.field_order]

    @property
    def unfold(self) -> bool:
        return super().unfold or bool(self["keep"].value())


class SuggestionForm(SearchForm):
    ASKED = ["at_least"]

    run = forms.ModelChoiceField(Run.objects.all(), widget=forms.HiddenInput)
