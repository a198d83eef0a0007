from design.api import views

ROUTES = {"designs": views.DesignViewSet, "scores": views.ScoreViewSet}
