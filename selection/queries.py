"""The questions that the API's lists and the admin's both answer."""

import re

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from selection.models import Control

_ID = "[1-9][0-9]{0,17}"


def controls_named(name: str) -> QuerySet[Control]:
    """By the name at the time of the run, or by today's."""
    return Control.objects.filter(Q(name=name) | Q(clone__name=name))


def controls_of(clone: str) -> QuerySet[Control]:
    """A plain number is a clone's id, and anything else its name."""
    if re.fullmatch(_ID, clone):
        return Control.objects.filter(clone=int(clone))
    return controls_named(clone)


def by_person(field: str, person: str) -> Q:
    """A user name, or else a user's id."""
    if re.fullmatch(_ID, person) and not User.objects.filter(username=person).exists():
        return Q(**{field: int(person)})
    return Q(**{f"{field}__username": person})


def runs_with(controls: QuerySet[Control]) -> Q:
    return Q(pk__in=controls.values("run"))


def arrays_with(controls: QuerySet[Control]) -> Q:
    """The experiments that have one of them on their array now."""
    return Q(pk__in=controls.filter(run__adoptions__is_current=True).values("run__experiment"))
