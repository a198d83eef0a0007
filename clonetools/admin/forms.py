"""The forms about people. Each has one role, in place of Django's lists of groups and permissions."""

from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import UserChangeForm, UserCreationForm
from django.contrib.auth.models import User

from clonetools import roles
from labkit.admin.forms import OptimisticLockForm
from labkit.wording import count


def _role_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=[*((role, role[:-1].capitalize()) for role in roles.ROLES), ("", "None")],
        initial="viewers",
        required=False,
        help_text="Viewers read. Technicians import, run and adopt. Managers also archive, and manage people.",
    )


class NewPersonForm(UserCreationForm):
    role = _role_field()


class PersonForm(OptimisticLockForm, UserChangeForm):
    role = _role_field()
    manager: User

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # `OptimisticLockForm` reads what is stored from the instance.
        self.initial["role"] = self.instance.role = roles.role_of(self.instance) or ""
        for name, field in self.fields.items():
            field.show_hidden_initial = name != "password" and (not self.is_bound or f"initial-{name}" in self.data)
        if active := self.fields.get("is_active"):
            active.label, active.help_text = (
                "May log in",
                "Untick this when the person leaves. Their API tokens then stop working too.",
            )

    def clean(self) -> None:
        super().clean()
        after = User(is_active=self.cleaned_data.get("is_active", False), is_superuser=self.instance.is_superuser)
        if self.instance == self.manager and (fault := roles.self_lockout(after, self.cleaned_data.get("role"))):
            raise forms.ValidationError(fault)


def _password_field(label: str) -> forms.CharField:
    return forms.CharField(label=label, strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))


class PasswordForm(forms.Form):
    password1, password2 = _password_field("New password"), _password_field("The same again")
    revoke_tokens = forms.BooleanField(
        required=False, help_text="A token works without the password. Tick this if someone else may have got in."
    )

    def __init__(self, person: User, data: Any) -> None:
        super().__init__(data)
        self.person = person
        if tokens := person.api_tokens.count():
            self.fields["revoke_tokens"].label = f"Also revoke their {count(tokens, 'API token')}"
        else:
            del self.fields["revoke_tokens"]
        if "unset-password" in self.data:
            del self.fields["password1"], self.fields["password2"]

    def clean_password2(self) -> str:
        password: str = self.cleaned_data["password2"]
        if password != self.cleaned_data.get("password1"):
            raise forms.ValidationError("The two passwords differ.")
        password_validation.validate_password(password, self.person)
        return password
