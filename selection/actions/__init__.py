"""What people do with experiments and runs. The admin and the API both call these.

They raise `RequestError` for a bad parameter, and `RefusedError` if the state of the records does not allow it.
"""

from selection.actions.adoptions import adopt, clear_failures, cleared_by_withdrawing, lay_out, set_archived, withdraw
from selection.actions.recording import record
from selection.actions.runs import repeat, replace, start_run, start_size_plan

__all__ = [
    "adopt",
    "clear_failures",
    "cleared_by_withdrawing",
    "lay_out",
    "record",
    "repeat",
    "replace",
    "set_archived",
    "start_run",
    "start_size_plan",
    "withdraw",
]
