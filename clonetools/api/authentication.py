"""Authenticates API requests by token."""

from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions

from clonetools.models import ApiToken


class TokenAuthentication(authentication.TokenAuthentication):
    """Finds the user by the hash of the token in the `Authorization` header."""

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = (
            ApiToken.objects.select_related("user").filter(digest=ApiToken.digest_of(key), user__is_active=True).first()
        )
        if not token:
            raise exceptions.AuthenticationFailed("This token is not valid. It may have been revoked.")
        return token.user, token


class TokenScheme(OpenApiAuthenticationExtension):
    """Describes `TokenAuthentication` in the OpenAPI schema."""

    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {
            "type": "apiKey",
            "in": "header",
            "name": "Authorization",
            "description": "The word Token, a space, and your token.",
        }
