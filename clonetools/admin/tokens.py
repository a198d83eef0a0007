"""The page on which users make and revoke their own API tokens."""

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from clonetools import users
from clonetools.idempotency.middleware import new_secret
from labkit.admin.base import user_of
from labkit.wording import count


class TokenForm(forms.Form):
    name = forms.CharField(label="What is it for?", max_length=100, required=False)


def revoke(request: HttpRequest, owner: User, which: str) -> None:
    """Revoke one of a user's tokens by its id, or all of them if `which` is "all", and say so in a message."""
    chosen = owner.api_tokens.all()
    if which != "all":
        chosen = chosen.filter(pk=which if which.isdecimal() and len(which) < 19 else 0)
    if revoked := users.revoke_tokens(user_of(request), chosen):
        messages.success(request, f"Revoked {count(revoked, 'token')}.")
    else:
        messages.info(request, "There was no such token. It may have been revoked already.")


def tokens(request: HttpRequest) -> HttpResponse:
    """Show the user's tokens, and make or revoke one on a POST."""
    user, key = user_of(request), ""
    if "revoke" in request.POST:
        revoke(request, user, request.POST["revoke"])
        return redirect("admin:tokens")
    form = TokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        # Shown in this answer only: a message would put it in a cookie.
        key, form = users.issue_token(user, user, form.cleaned_data["name"], new_secret(request))[1], TokenForm()
    context = {
        "title": "Your API tokens",
        "tokens": user.api_tokens.all(),
        "may_revoke": True,
        "form": form,
        "key": key,
    }
    return TemplateResponse(
        request, "clonetools/tokens.html", admin.site.each_context(request) | context, status=201 if key else 200
    )
