"""What people do with signals. The admin, the API and the example all call these.

A bad parameter raises `RequestError`, and a request that does not fit the records raises `RefusedError`.
"""

from clonetools.contrib.fingerprints.actions.analyses import add_scans, confirm, look_again, repeat, start_analysis
from clonetools.contrib.fingerprints.actions.annotating import label_analysis, withdraw_analysis
from clonetools.contrib.fingerprints.actions.replacing import replace_suspects, replacements
from clonetools.contrib.fingerprints.actions.scans import remove_scan, restore_scan
from clonetools.contrib.fingerprints.actions.spot_maps import (
    confirm_spot_map,
    preview_spot_map_again,
    remove_spot_map,
    start_spot_map,
)
from clonetools.contrib.fingerprints.actions.studies import repeat_study, start_study

__all__ = [
    "add_scans",
    "confirm",
    "confirm_spot_map",
    "label_analysis",
    "look_again",
    "preview_spot_map_again",
    "remove_scan",
    "remove_spot_map",
    "repeat",
    "repeat_study",
    "replace_suspects",
    "replacements",
    "restore_scan",
    "start_analysis",
    "start_spot_map",
    "start_study",
    "withdraw_analysis",
]
