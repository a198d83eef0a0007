"""Registers this app with the admin, and offers it on the pages of experiments, runs and clones."""

from django.contrib import admin

from clonetools.contrib.fingerprints.admin import panels
from clonetools.contrib.fingerprints.admin.analyses import AnalysisAdmin
from clonetools.contrib.fingerprints.models import Analysis
from labkit.admin import additions
from selection.models import Experiment, Run
from sequences.models import Clone

admin.site.register(Analysis, AnalysisAdmin)
additions.add(Experiment, "panels", "fingerprints/analyses.html", panels.of_experiment)
additions.add(Run, "panels", "fingerprints/analyses.html", panels.of_run)
additions.add(Experiment, "buttons", "fingerprints/upload_button.html", panels.upload_for_experiment)
additions.add(Run, "buttons", "fingerprints/upload_button.html", panels.upload_for_run)
additions.add(Clone, "panels", "fingerprints/behaviour.html", panels.of_clone)
