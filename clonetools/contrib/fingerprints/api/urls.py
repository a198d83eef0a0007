from clonetools.contrib.fingerprints.api import scans, views

ROUTES = {"analyses": views.AnalysisViewSet, "scans": scans.ScanViewSet, "spot-maps": scans.SpotMapViewSet}
