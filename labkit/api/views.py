from labkit.api import serializers
from labkit.api.viewsets import Records
from labkit.models import Change


class ChangeViewSet(Records):
    queryset = Change.objects.select_related("user")
    serializer_class = serializers.ChangeSerializer
    filterset_fields = ["kind", "record", "parent_kind", "parent"]
    search_fields = ["record_name", "summary", "user__username"]
