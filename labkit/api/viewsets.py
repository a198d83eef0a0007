"""Base classes for the API's views."""

from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labkit import editing
from labkit.api.fields import ExpectedValuesField, SingleLineField
from labkit.api.parameters import check_body, check_no_body, check_query
from labkit.api.serializers import WhySerializer
from labkit.models import Job


class BaseViewSet(viewsets.ReadOnlyModelViewSet[Any]):
    # These bases have no docstrings, because a subclass would inherit one as its description in the API's reference.
    # This one lists and retrieves records, and refuses unknown parameters and fields in all of its actions.

    lookup_value_regex = "[0-9]{1,18}"
    ordering_fields = ["id"]
    # The permissions that each custom action needs, if it writes.
    action_permissions: dict[str, list[str]] = {}

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # No parameter could change what `retrieve` returns. The other two are methods that will be refused.
        if self.action not in ("retrieve", "metadata", None):
            check_query(self)
            check_no_body(self)

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset if self.detail else super().filter_queryset(queryset)

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        serializer: Any = super().get_serializer(*args, **kwargs)
        if self.action in ("update", "partial_update"):
            for name, field in self.extra_update_fields().items():
                serializer.fields[name] = field
        if "data" in kwargs:
            check_body(kwargs["data"], serializer.fields)
        return serializer

    def extra_update_fields(self) -> dict[str, Any]:
        """Return the serializer fields that PUT and PATCH take besides the record's own."""
        return {}

    def validated(self, serializer: type[serializers.Serializer[Any]], data: Any = None) -> dict[str, Any]:
        """Return the request's body, or else `data`, as this serializer cleans it. Bad input gets a 400."""
        data = self.request.data if data is None else data
        given = serializer(data=data, context=self.get_serializer_context())
        if data is not self.request.query_params:  # Those have been checked already.
            check_body(data, given.fields)
        given.is_valid(raise_exception=True)
        return dict(given.validated_data)

    def record_response(self, pk: int, status: int = 200) -> Response:
        """Respond with this record as it is stored now."""
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data, status)


class UpdateMixin(mixins.UpdateModelMixin, BaseViewSet):
    # PUT and PATCH, through `labkit.editing`, so that each edit is in the history.

    def extra_update_fields(self) -> dict[str, Any]:
        reason = SingleLineField(
            editing.LONGEST_REASON, write_only=True, required=False, allow_blank=True, help_text="For the history."
        )
        return {"expected": ExpectedValuesField(), "reason": reason}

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
    # DELETE, through `labkit.editing`, with a reason in the body or in the address.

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
