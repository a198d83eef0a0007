from importlib import import_module

from django.apps import AppConfig
from django.conf import settings
from django.contrib.admin.apps import SimpleAdminConfig
from django.db.models.signals import post_migrate


class AdminConfig(SimpleAdminConfig):
    """Does not discover admin modules, so that no library's tables show up among the lab's pages."""

    default_site = "clonetools.admin.site.Site"


class ServiceConfig(AppConfig):
    name = "clonetools"

    def ready(self) -> None:
        from clonetools.roles import create_roles  # It needs the models.

        for app in settings.LAB_APPS:
            import_module(f"{app}.admin.pages")
        import_module("clonetools.admin.pages")
        # This app is the last, so every permission exists by then.
        post_migrate.connect(create_roles, sender=self)
