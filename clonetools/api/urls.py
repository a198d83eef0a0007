from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView
from rest_framework.routers import DefaultRouter

from clonetools.api import views
from selection.api import views as selection
from sequences.api import views as sequences

router = DefaultRouter()
router.include_format_suffixes = False
router.register("libraries", sequences.LibraryViewSet)
router.register("clones", sequences.CloneViewSet)
router.register("probe-sets", sequences.ProbeSetViewSet)
router.register("probes", sequences.ProbeViewSet)
router.register("imports", sequences.ImportViewSet)
router.register("changes", sequences.ChangeViewSet)
router.register("experiments", selection.ExperimentViewSet)
router.register("runs", selection.RunViewSet)
router.register("size-plans", selection.SizePlanViewSet)
router.register("adoptions", selection.AdoptionViewSet)
router.register("tokens", views.TokenViewSet)
router.register("users", views.UserViewSet)

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerView.as_view(url_name="schema"), name="api-docs"),
    *router.urls,
]
