"""The API's routes: those of each app in `LAB_APPS`, users, tokens and the reference."""

from importlib import import_module

from django.conf import settings
from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView
from rest_framework.routers import DefaultRouter

from clonetools.api import views

router = DefaultRouter()
router.include_format_suffixes = False
for app in settings.LAB_APPS:
    for prefix, viewset in import_module(f"{app}.api.urls").ROUTES.items():
        router.register(prefix, viewset)
router.register("tokens", views.TokenViewSet)
router.register("users", views.UserViewSet)

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerView.as_view(url_name="schema"), name="api-docs"),
    *router.urls,
]
