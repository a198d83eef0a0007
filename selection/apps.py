from django.apps import AppConfig

from sequences.signals import sequences_conflict


class SelectionConfig(AppConfig):
    name = "selection"

    def ready(self) -> None:
        from selection.receivers import warn_of_adopted_controls  # It needs the models.

        sequences_conflict.connect(warn_of_adopted_controls)
