from django.contrib import admin

from sequences.admin.collections import LibraryAdmin, ProbeSetAdmin
from sequences.admin.members import CloneAdmin, ProbeAdmin
from sequences.admin.records import ChangeAdmin, ImportAdmin
from sequences.models import Change, Clone, Import, Library, Probe, ProbeSet

admin.site.register(Library, LibraryAdmin)
admin.site.register(ProbeSet, ProbeSetAdmin)
admin.site.register(Clone, CloneAdmin)
admin.site.register(Probe, ProbeAdmin)
admin.site.register(Import, ImportAdmin)
admin.site.register(Change, ChangeAdmin)
