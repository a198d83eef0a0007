from selection.api import views

ROUTES = {
    "experiments": views.ExperimentViewSet,
    "runs": views.RunViewSet,
    "size-plans": views.SizePlanViewSet,
    "adoptions": views.AdoptionViewSet,
}
