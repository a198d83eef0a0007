"""The Django app configurations of the project and of its admin site."""

from importlib import import_module

from django.apps import AppConfig
from django.conf import settings
from django.contrib.admin.apps import SimpleAdminConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

from labkit import connections


class AdminConfig(SimpleAdminConfig):
    """Django's admin with CloneTools' site, and without autodiscovery, which would add other packages' tables."""

    default_site = "clonetools.admin.site.LabAdminSite"


class ServiceConfig(AppConfig):
    """The `clonetools` app, which registers every app's admin pages and creates the roles."""

    name = "clonetools"

    def ready(self) -> None:
        from clonetools.roles import create_roles  # It needs the models.

        connection_created.connect(connections.set_up)
        for app in settings.LAB_APPS:
            import_module(f"{app}.admin.pages")
        import_module("clonetools.admin.pages")
        # This app is the last, so every permission exists by then.
        post_migrate.connect(create_roles, sender=self)
