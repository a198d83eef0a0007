"""Checks that a user's role allows a request to the API."""

from typing import Any

from rest_framework import permissions
from rest_framework.request import Request

_VERBS = {"create": "add", "update": "change", "partial_update": "change", "destroy": "delete"}


class RolePermission(permissions.IsAuthenticated):
    """Requires the same model permissions as the admin. A custom action that writes names its own."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not super().has_permission(request, view):
            return False
        if getattr(view, "action", None) in (None, "metadata"):
            return True  # The index, or a method that will be refused.
        verb = "view" if request.method in permissions.SAFE_METHODS else _VERBS.get(view.action)
        meta = view.queryset.model._meta
        return request.user.has_perms(
            [f"{meta.app_label}.{verb}_{meta.model_name}"] if verb else view.action_permissions[view.action]
        )
