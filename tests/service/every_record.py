"""Gives every table a row. A backup's test fails until a new model has one, from here or its app's `make_records`."""

from importlib import import_module

from django.conf import settings
from django.contrib.auth.models import Permission, User

from clonetools import roles
from clonetools.models import IdempotentResponse
from tests import lab


def make():
    manager = User.objects.create_user("manager")
    roles.set_role(manager, "managers")
    manager.user_permissions.add(Permission.objects.first())
    IdempotentResponse.objects.create(user=manager, key="k", request="r", body=b"\0\xff\t\\")
    run = lab.run(manager, lab.experiment(manager), size=4, seed=1)
    for app in ("clonetools", *reversed(settings.LAB_APPS)):
        if hasattr(routes := import_module(f"tests.{app.split('.')[-1]}.routes"), "make_records"):
            routes.make_records(manager, run)
    lab.edit(manager, run.library.clones.first(), sequence="ACGTACGT")
