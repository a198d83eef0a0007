from fingerprints.api import views

ROUTES = {"analyses": views.AnalysisViewSet}
