from django.apps import AppConfig


class ProbeDesignConfig(AppConfig):
    name = "clonetools.contrib.probe_design"
    # Tables, permissions and the admin's addresses are named after the label.
    label = "design"
    verbose_name = "Design"
