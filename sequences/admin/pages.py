"""Registers this app's admin pages."""

from django.contrib import admin

from sequences.admin.clones import CloneAdmin
from sequences.admin.collections import LibraryAdmin, ProbeSetAdmin
from sequences.admin.imports import ImportAdmin
from sequences.admin.probes import ProbeAdmin
from sequences.models import Clone, Import, Library, Probe, ProbeSet

admin.site.register(Library, LibraryAdmin)
admin.site.register(ProbeSet, ProbeSetAdmin)
admin.site.register(Clone, CloneAdmin)
admin.site.register(Probe, ProbeAdmin)
admin.site.register(Import, ImportAdmin)
