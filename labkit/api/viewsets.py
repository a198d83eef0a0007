"""The bases of the API's views."""

from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labkit import editing
from labkit.api.fields import ExpectedValuesField, SingleLineField
from labkit.api.queries import check_query
from labkit.api.serializers import WhySerializer
from labkit.models import Job


class BaseViewSet(viewsets.ReadOnlyModelViewSet[Any]):
    lookup_value_regex = "[0-9]{1,18}"
    ordering_fields = ["id"]
    action_permissions: dict[str, list[str]] = {}
    # By action: the parameters that a list reads for itself, besides its filters.
    parameters: dict[str, list[str]] = {}

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset if self.detail else super().filter_queryset(queryset)

    def paginate_queryset(self, queryset: Any) -> Any:
        check_query(self, self.parameters.get(self.action, []))
        return super().paginate_queryset(queryset)

    def validated(self, serializer: type[serializers.Serializer[Any]], data: Any = None) -> dict[str, Any]:
        given = serializer(data=self.request.data if data is None else data, context=self.get_serializer_context())
        given.is_valid(raise_exception=True)
        return dict(given.validated_data)

    def record_response(self, pk: int, status: int = 200) -> Response:
        """The record as it is stored now."""
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data, status)


class UpdateMixin(mixins.UpdateModelMixin, BaseViewSet):
    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        serializer: Any = super().get_serializer(*args, **kwargs)
        if self.action in ("update", "partial_update"):
            serializer.fields["expected"] = ExpectedValuesField()
            serializer.fields["reason"] = SingleLineField(
                editing.LONGEST_REASON, write_only=True, required=False, allow_blank=True, help_text="For the history."
            )
        return serializer

    def perform_update(self, serializer: serializers.BaseSerializer[Any]) -> None:
        record: Any = serializer.instance
        # In a form, a flag that is left out reads as false. Its sender may not even know of it.
        values = {
            field: value
            for field, value in serializer.validated_data.items()
            if value is not False or field in self.request.data
        }
        expected, reason = values.pop("expected", None), values.pop("reason", "")
        for field, value in values.items():
            setattr(record, field, value)
        editing.save(self.user, record, values, reason, expected=expected)
        serializer.instance = self.get_object()


@extend_schema_view(destroy=extend_schema(parameters=[WhySerializer]))
class DestroyMixin(mixins.DestroyModelMixin, BaseViewSet):
    def perform_destroy(self, instance: Any) -> None:
        editing.delete(
            self.user, instance, **self.validated(WhySerializer, self.request.data or self.request.query_params)
        )


class JobViewSet(BaseViewSet):
    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop it, if it is queued or running."""
        job: Job = self.get_object()
        job.cancel(self.user)
        return self.record_response(job.pk)
