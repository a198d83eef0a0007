from clonetools.contrib.probe_design.models.jobs import Design, ProbeJob, Score

__all__ = ["Design", "ProbeJob", "Score"]
