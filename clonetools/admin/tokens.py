"""The page on which users make and revoke their own API tokens."""

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse

from clonetools.models import ApiToken
from clonetools.repeats.middleware import new_secret
from labkit.admin.base import user_of


class TokenForm(forms.Form):
    name = forms.CharField(label="What is it for?", max_length=100, required=False)
    revoke = forms.IntegerField(required=False)


def tokens(request: HttpRequest) -> HttpResponse:
    own, key = ApiToken.objects.filter(user=user_of(request)), ""
    form = TokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        if form.cleaned_data["revoke"] is not None:
            get_object_or_404(own, pk=form.cleaned_data["revoke"]).delete()
            messages.success(request, "Revoked.")
            return redirect("admin:tokens")
        # Shown in this answer only: a message would put it in a cookie.
        key, form = ApiToken.issue(user_of(request), form.cleaned_data["name"], new_secret(request))[1], TokenForm()
    context = {"title": "Your API tokens", "tokens": own, "form": form, "key": key}
    return TemplateResponse(
        request, "clonetools/tokens.html", admin.site.each_context(request) | context, status=201 if key else 200
    )
