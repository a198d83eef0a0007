"""Queries that the filters of the API and of the admin share."""

import re

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from selection.models import Control

_ID = "[1-9][0-9]{0,17}"


def controls_named(name: str) -> QuerySet[Control]:
    """Return the controls that had this name at the time of their run, or have it today."""
    return Control.objects.filter(Q(name=name) | Q(clone__name=name))


def controls_of(clone: str) -> QuerySet[Control]:
    """Return every use of a clone as a control. A plain number is the clone's id, and anything else its name."""
    if re.fullmatch(_ID, clone):
        return Control.objects.filter(clone=int(clone))
    return controls_named(clone)


def by_person(field: str, person: str) -> Q:
    """Return the condition that `field` is this person, given by user name or else by id."""
    if re.fullmatch(_ID, person) and not User.objects.filter(username=person).exists():
        return Q(**{field: int(person)})
    return Q(**{f"{field}__username": person})


def runs_with(controls: QuerySet[Control]) -> Q:
    """Return the condition that a run has one of these controls."""
    return Q(pk__in=controls.values("run"))


def arrays_with(controls: QuerySet[Control]) -> Q:
    """Return the condition that an experiment has one of these controls on its array now."""
    return Q(pk__in=controls.filter(run__adoptions__is_current=True).values("run__experiment"))
