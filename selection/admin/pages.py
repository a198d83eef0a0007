"""Registers this app's admin pages."""

from django.contrib import admin

from selection.admin.adoptions import AdoptionAdmin
from selection.admin.experiments import ExperimentAdmin
from selection.admin.runs import RunAdmin
from selection.admin.size_plans import SizePlanAdmin
from selection.models import Adoption, Experiment, Run, SizePlan

admin.site.register(Experiment, ExperimentAdmin)
admin.site.register(Run, RunAdmin)
admin.site.register(SizePlan, SizePlanAdmin)
admin.site.register(Adoption, AdoptionAdmin)
