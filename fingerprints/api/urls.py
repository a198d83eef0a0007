from rest_framework.viewsets import GenericViewSet

ROUTES: dict[str, type[GenericViewSet]] = {}
