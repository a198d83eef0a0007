"""Users and their tokens."""

from typing import Any

from django.contrib.auth import password_validation
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, permissions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from clonetools import roles, users
from clonetools.idempotency.middleware import new_secret
from clonetools.models import ApiToken
from labkit.api.viewsets import BaseViewSet


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ["id", "name", "created_at"]


class IssuedTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="Shown only this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenViewSet(mixins.DestroyModelMixin, BaseViewSet):
    """Your own tokens. A manager may also read and revoke anyone's, by its id."""

    queryset = ApiToken.objects.all()
    serializer_class = TokenSerializer
    permission_classes = [permissions.IsAuthenticated]

    def get_queryset(self) -> QuerySet[ApiToken]:
        if self.detail and self.request.user.has_perm("auth.change_user"):
            return ApiToken.objects.all()
        return ApiToken.objects.filter(user_id=self.request.user.pk or 0)

    def perform_destroy(self, instance: ApiToken) -> None:
        users.revoke_tokens(self.user, ApiToken.objects.filter(pk=instance.pk))

    @extend_schema(responses={201: IssuedTokenSerializer})
    def create(self, request: Request) -> Response:
        name = self.validated(TokenSerializer).get("name", "")
        token, key = users.issue_token(self.user, self.user, name, new_secret(request))
        return Response({**TokenSerializer(token).data, "token": key}, 201, headers={"Cache-Control": "no-store"})


class RoleField(serializers.ChoiceField):
    def get_attribute(self, instance: User) -> Any:
        return roles.role_of(instance)


class OptionalBooleanField(serializers.BooleanField):
    """A flag that keeps its stored value when a form leaves it out. The standard one turns false."""

    default_empty_html = serializers.empty


class UserSerializer(serializers.ModelSerializer[User]):
    role = RoleField(list(roles.ROLES), allow_null=True)
    password = serializers.CharField(write_only=True, required=False, trim_whitespace=False, max_length=1000)
    is_active = OptionalBooleanField(
        required=False, help_text="True for a new user. If it is left out, it stays as it is."
    )
    revoke_tokens = OptionalBooleanField(
        write_only=True, required=False, help_text="Revoke all their tokens, as after a break-in."
    )

    class Meta:
        model = User
        fields = ["id", "username", "first_name", "last_name", "email", "role", "is_active", "is_superuser"]
        fields += ["password", "revoke_tokens"]
        read_only_fields = ["is_superuser"]

    def validate_username(self, username: str) -> str:
        """Normalize the name, and refuse one that differs from another user's only in case."""
        username = User.normalize_username(username)
        if User.objects.filter(username__iexact=username).exclude(pk=getattr(self.instance, "pk", None) or 0).exists():
            raise serializers.ValidationError("A user with that username already exists.")
        return username

    @transaction.atomic
    def save(self, **_: Any) -> User:
        manager, values = self.context["request"].user, dict(self.validated_data)
        password, revoke = values.pop("password", None), values.pop("revoke_tokens", False)
        if not isinstance(user := self.instance, User):
            role = values.pop("role")
            user = User(**values, password=make_password(password))
            users.add(manager, user, role)
        elif roles.may_manage(manager, user):
            users.change(manager, user, values)
        else:
            raise exceptions.PermissionDenied("Only a superuser can change a superuser.")
        # Either refusal rolls all of it back.
        if user == manager and (fault := roles.self_lockout(user, roles.role_of(user))):
            raise exceptions.ValidationError(fault)
        if password:
            password_validation.validate_password(password, user)
        if password and self.instance:
            users.set_password(manager, user, password)
        if revoke:
            users.revoke_tokens(manager, user.api_tokens.all())
        self.instance = user
        return user


class UserViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, BaseViewSet):
    """Users are deactivated, never deleted, since the history names them."""

    queryset = User.objects.prefetch_related("groups").order_by("id")
    serializer_class = UserSerializer
    filterset_fields = ["username", "is_active"]
    search_fields = ["username", "first_name", "last_name", "email"]
    ordering_fields = ["id", "username"]
    action_permissions = {"revoke_tokens": ["auth.change_user"]}

    @extend_schema(responses=TokenSerializer(many=True), filters=False)
    @action(["GET"], detail=True, filter_backends=[])
    def tokens(self, request: Request, pk: str) -> Response:
        """Their tokens, without the secrets."""
        page = self.paginate_queryset(self.get_object().api_tokens.all())
        return self.get_paginated_response(TokenSerializer(page, many=True).data)

    @extend_schema(responses={204: None})
    @tokens.mapping.delete
    def revoke_tokens(self, request: Request, pk: str) -> Response:
        """Revoke all of them."""
        users.revoke_tokens(self.user, self.get_object().api_tokens.all())
        return Response(status=204)
