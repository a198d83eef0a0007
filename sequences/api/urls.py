from sequences.api import views

ROUTES = {
    "libraries": views.LibraryViewSet,
    "clones": views.CloneViewSet,
    "probe-sets": views.ProbeSetViewSet,
    "probes": views.ProbeViewSet,
    "imports": views.ImportViewSet,
}
