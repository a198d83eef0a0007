"""Django signals, through which the apps above this one take part in its work."""

from django.dispatch import Signal

# Sent while an import or its preview is prepared, with `library` and the `names` of the stored clones for which the
# file has another sequence. Each receiver returns a list of warnings for the import's report.
sequences_conflict = Signal()
