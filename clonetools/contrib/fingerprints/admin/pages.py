"""Registers this app with the admin, and offers it on the pages of experiments, runs and clones."""

from django.contrib import admin

from clonetools.contrib.fingerprints.admin import panels
from clonetools.contrib.fingerprints.admin.analyses import AnalysisAdmin
from clonetools.contrib.fingerprints.admin.scans import ScanAdmin
from clonetools.contrib.fingerprints.admin.spot_maps import SpotMapAdmin
from clonetools.contrib.fingerprints.admin.studies import StudyAdmin, compare_button, experiment_panel
from clonetools.contrib.fingerprints.models import Analysis, Scan, SpotMap, Study
from labkit.admin import template_extensions
from selection.models import Experiment, Run
from sequences.models import Clone

admin.site.register(Analysis, AnalysisAdmin)
admin.site.register(Scan, ScanAdmin)
admin.site.register(SpotMap, SpotMapAdmin)
admin.site.register(Study, StudyAdmin)
template_extensions.add(Experiment, "panels", "fingerprints/array_signals.html", panels.of_experiment)
template_extensions.add(Experiment, "panels", "fingerprints/studies.html", experiment_panel)
template_extensions.add(Run, "panels", "fingerprints/analyses.html", panels.of_run)
template_extensions.add(Experiment, "buttons", "fingerprints/upload_button.html", panels.upload_for_experiment)
template_extensions.add(Experiment, "buttons", "fingerprints/compare_button.html", compare_button)
template_extensions.add(Run, "buttons", "fingerprints/upload_button.html", panels.upload_for_run)
template_extensions.add(Clone, "panels", "fingerprints/behaviour.html", panels.of_clone)
