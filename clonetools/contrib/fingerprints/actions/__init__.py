"""What people do with signals. The admin, the API and the example all call these.

A bad parameter raises `RequestError`, and a bad moment `RefusedError`.
"""

from clonetools.contrib.fingerprints.actions.analyses import confirm, look_again, repeat, start_analysis
from clonetools.contrib.fingerprints.actions.replacing import replace_suspects, replacements

__all__ = ["confirm", "look_again", "repeat", "replace_suspects", "replacements", "start_analysis"]
