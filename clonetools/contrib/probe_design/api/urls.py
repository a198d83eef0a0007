from clonetools.contrib.probe_design.api import views

ROUTES = {"designs": views.DesignViewSet, "scores": views.ScoreViewSet}
