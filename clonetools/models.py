"""The models that belong to no lab app, such as API tokens and the installation's own state."""

import hashlib
import secrets
import uuid
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import models
from django.db.models.functions import Now

from selection.models import Experiment


class ApiToken(models.Model):
    """A user's key to the API. Only its hash is stored, and a fast hash is enough, since a key is long and random."""

    # Its changes are in its owner's history.
    PARENT = "user"

    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100, blank=True, help_text="What it is for.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "API token"
        ordering = ["-id"]
        default_permissions = []

    def __str__(self) -> str:
        return self.name or f"Token {self.pk}"

    @staticmethod
    def digest_of(key: str) -> str:
        return hashlib.sha256(key.encode()).hexdigest()

    @classmethod
    def issue(cls, user: User, name: str, key: str = "") -> tuple["ApiToken", str]:
        key = key or secrets.token_hex(24)
        return cls.objects.create(user=user, name=name, digest=cls.digest_of(key)), key


class IdempotentResponse(models.Model):
    """The stored response to a POST, replayed when the request is retried. See `clonetools.idempotency`."""

    LIFE = timedelta(days=7)

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    # Both are hashes.
    key = models.CharField(max_length=64)
    request = models.CharField(max_length=64)
    created_at = models.DateTimeField(db_default=Now(), db_index=True)
    # So that a key that has expired never gives the same secret again.
    salt = models.UUIDField(default=uuid.uuid4)
    status = models.PositiveSmallIntegerField(default=0)
    headers = models.JSONField(default=dict)
    body = models.BinaryField()
    # [[level, text]], for the next page.
    messages = models.JSONField(default=list)

    class Meta:
        default_permissions = []
        db_table = "clonetools_answer"  # As release 1.1 named it.
        constraints = [models.UniqueConstraint(name="one_answer_for_a_key", fields=["user", "key"])]

    def __str__(self) -> str:
        return f"Response {self.pk}"


class Installation(models.Model):
    """Facts about this installation as a whole. The table has one row."""

    # Tells a worker whether it has the web server's secret key, without giving the key away.
    key_fingerprint = models.CharField(max_length=64, blank=True)
    example_loaded = models.BooleanField(default=False)
    example = models.ForeignKey(Experiment, models.SET_NULL, null=True, related_name="+")

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return "Installation"

    @classmethod
    def locked(cls) -> "Installation":
        """Return the row, created if need be, and lock it until the transaction ends."""
        return cls.objects.select_for_update().get_or_create(pk=1)[0]
