"""Registers this app's admin pages."""

from django.contrib import admin

from labkit.admin.history import ChangeAdmin
from labkit.models import Change

admin.site.register(Change, ChangeAdmin)
