"""Filters for the API's lists of runs and experiments."""

from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django_filters import rest_framework as filters

from selection import queries
from selection.models import Adoption, Experiment, Run

_MOMENT = "A date or a time, in ISO 8601. A date stands for the midnight that begins it."
_CONTROLS = {"clone": queries.controls_of, "clone_name": queries.controls_named}


class PersonFilter(filters.CharFilter):
    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, help_text="A user name, or else a user's id.")

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        return rows.filter(queries.by_person(str(self.field_name), value)) if value else rows


class RunFilter(filters.FilterSet):
    adopted = filters.BooleanFilter(help_text="Whether it is on its array now.")
    ever_adopted = filters.BooleanFilter(method="_ever", help_text="Whether it was, withdrawals aside.")
    clone = filters.CharFilter(method="_with", help_text="One of its controls: a clone's id, or else its name.")
    clone_name = filters.CharFilter(method="_with", help_text="The same, for a name that is a number.")
    created_by = PersonFilter("created_by")
    created_after = filters.DateTimeFilter("created_at", "gte", help_text=_MOMENT)
    created_before = filters.DateTimeFilter("created_at", "lt", help_text=_MOMENT)

    class Meta:
        model = Run
        fields = ["experiment", "library", "probe_set", "status", "algorithm", "size"]

    def _ever(self, runs: QuerySet[Run], name: str, value: bool) -> QuerySet[Run]:
        adopted = Exists(Adoption.objects.filter(run=OuterRef("pk"), withdrawal=None))
        return runs.filter(adopted if value else ~adopted)

    def _with(self, runs: QuerySet[Run], name: str, value: str) -> QuerySet[Run]:
        return runs.filter(queries.runs_with(_CONTROLS[name](value)))


class ExperimentFilter(filters.FilterSet):
    owner = PersonFilter("owner")
    date_after = filters.DateFilter("date", "gte", help_text="On this day or later.")
    date_before = filters.DateFilter("date", "lt", help_text="Before this day.")
    clone = filters.CharFilter(method="_with", help_text="A control on its array now: a clone's id, or else its name.")
    clone_name = filters.CharFilter(method="_with", help_text="The same, for a name that is a number.")

    class Meta:
        model = Experiment
        fields = ["name", "library", "probe_set", "array_id", "date", "archived"]

    def _with(self, experiments: QuerySet[Experiment], name: str, value: str) -> QuerySet[Experiment]:
        return experiments.filter(queries.arrays_with(_CONTROLS[name](value)))
