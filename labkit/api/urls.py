from labkit.api import views

ROUTES = {
    "changes": views.ChangeViewSet,
}
