from clonetools.contrib.fingerprints.api import scans, studies, views

ROUTES = {
    "analyses": views.AnalysisViewSet,
    "scans": scans.ScanViewSet,
    "spot-maps": scans.SpotMapViewSet,
    "studies": studies.StudyViewSet,
}
