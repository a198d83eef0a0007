from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin.apps import SimpleAdminConfig
from django.db.models.signals import post_migrate


class AdminConfig(SimpleAdminConfig):
    """Does not discover admin modules, so that no library's tables show up among the lab's pages."""

    default_site = "clonetools.admin.site.Site"


class ServiceConfig(AppConfig):
    name = "clonetools"

    def ready(self) -> None:
        from clonetools.roles import create_roles  # It needs the models.

        for module in ("sequences.admin.pages", "selection.admin.pages", "clonetools.admin.pages"):
            import_module(module)
        # This app is the last, so every permission exists by then.
        post_migrate.connect(create_roles, sender=self)
