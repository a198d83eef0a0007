from django.contrib import admin

from selection.admin.experiments import ExperimentAdmin
from selection.admin.runs import RunAdmin, SizePlanAdmin
from selection.models import Experiment, Run, SizePlan

admin.site.register(Experiment, ExperimentAdmin)
admin.site.register(Run, RunAdmin)
admin.site.register(SizePlan, SizePlanAdmin)
