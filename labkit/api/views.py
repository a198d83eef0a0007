"""The API's view of the history."""

from django.db.models import QuerySet
from django_filters import rest_framework as filters

from labkit.api import serializers
from labkit.api.viewsets import BaseViewSet
from labkit.models import Change


class ChangeFilter(filters.FilterSet):
    user = filters.CharFilter("user__username")
    part_of = filters.ModelChoiceFilter(queryset=Change.objects.all(), help_text="The change that records an import.")

    class Meta:
        model = Change
        fields = ["kind", "record", "parent_kind", "parent"]


class ChangeViewSet(BaseViewSet):
    queryset = Change.objects.select_related("user")
    serializer_class = serializers.ChangeSerializer
    filterset_class = ChangeFilter
    search_fields = ["record_name", "summary", "reason", "user__username"]

    def get_queryset(self) -> QuerySet[Change]:
        return self.queryset.visible_to(self.request.user)
