"""The top-level routes."""

from django.contrib import admin
from django.urls import include, path, re_path
from django.views.generic import RedirectView

from clonetools import error_views, health

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("favicon.ico", RedirectView.as_view(url="/static/clonetools/icon.svg")),
    # Where release 1.0 had the history.
    re_path(
        "^admin/sequences/change/(?P<rest>[\\w/]*)$",
        RedirectView.as_view(url="/admin/labkit/change/%(rest)s", query_string=True),
    ),
    path("admin/", admin.site.urls),
    path("api/v1/", include("clonetools.api.urls")),
    path("healthz", health.healthz),
]

handler400 = error_views.bad_request
handler403 = error_views.forbidden
handler404 = error_views.not_found
handler500 = error_views.server_error
