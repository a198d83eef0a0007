from clonetools.contrib.fingerprints.api import views

ROUTES = {"analyses": views.AnalysisViewSet}
