"""Users and their tokens."""

from typing import Any

from django.contrib.auth import password_validation
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clonetools import roles
from clonetools.models import ApiToken
from clonetools.repeats.middleware import new_secret
from labkit.api.viewsets import Records


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ["id", "name", "created_at"]


class IssuedTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="Shown only this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenViewSet(mixins.DestroyModelMixin, Records):
    """Your own tokens."""

    queryset = ApiToken.objects.all()
    serializer_class = TokenSerializer
    permission_classes = [permissions.IsAuthenticated]

    def get_queryset(self) -> QuerySet[ApiToken]:
        return ApiToken.objects.filter(user_id=self.request.user.pk or 0)

    @extend_schema(responses={201: IssuedTokenSerializer})
    def create(self, request: Request) -> Response:
        token, key = ApiToken.issue(self.user, self.valid(TokenSerializer).get("name", ""), new_secret(request))
        return Response({**TokenSerializer(token).data, "token": key}, 201, headers={"Cache-Control": "no-store"})


class RoleField(serializers.ChoiceField):
    def get_attribute(self, instance: User) -> Any:
        return roles.role_of(instance)


class UserSerializer(serializers.ModelSerializer[User]):
    role = RoleField(list(roles.ROLES), allow_null=True)
    password = serializers.CharField(write_only=True, required=False, trim_whitespace=False, max_length=1000)
    is_active = serializers.BooleanField(default=True)

    class Meta:
        model = User
        fields = ["id", "username", "first_name", "last_name", "email", "role", "is_active", "is_superuser", "password"]
        read_only_fields = ["is_superuser"]

    def validate_username(self, username: str) -> str:
        """As the admin's forms do."""
        username = User.normalize_username(username)
        if User.objects.filter(username__iexact=username).exclude(pk=getattr(self.instance, "pk", None) or 0).exists():
            raise serializers.ValidationError("A user with that username already exists.")
        return username

    @transaction.atomic
    def save(self, **_: Any) -> User:
        manager, values = self.context["request"].user, dict(self.validated_data)
        user = self.instance if isinstance(self.instance, User) else User(is_staff=True)
        if not roles.may_manage(manager, user):
            raise exceptions.PermissionDenied("Only a superuser can change a superuser.")
        password, role = values.pop("password", None), values.pop("role", roles.role_of(user) if user.pk else None)
        for field, value in values.items():
            setattr(user, field, value)
        if user == manager and (fault := roles.self_lockout(user, role)):
            raise exceptions.ValidationError(fault)
        if password:
            password_validation.validate_password(password, user)
        if password or not user.pk:
            user.set_password(password)
        user.save()
        roles.set_role(user, role)
        self.instance = user
        return user


class UserViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, Records):
    """Users are deactivated, never deleted, since the history names them."""

    queryset = User.objects.prefetch_related("groups").order_by("id")
    serializer_class = UserSerializer
    filterset_fields = ["username", "is_active"]
    search_fields = ["username", "first_name", "last_name", "email"]
    ordering_fields = ["id", "username"]
