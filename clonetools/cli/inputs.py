"""From the parsed flags to the arguments of the Python interface."""

import sys
from argparse import Namespace
from dataclasses import dataclass
from typing import Any

from clonetools import Error, File
from clonetools.cli.flags import TABLE_CHOICES, spelling
from clonetools.interface.arguments import several

# What the flags of each file's choices start with. A command's main file has the plain ones.
_PREFIXES = {
    "clones": "",
    "reads": "",
    "matrix": "",
    "signals": "",
    "fingerprints": "",
    "probes": "probe_",
    "keep": "keep_",
    "controls": "control_",
    "known": "known_",
    "spots": "spot_",
    "samples": "sample_",
}
# The flags that say how to print the result.
_OUTPUT = {"handler", "doubtful", "json", "plot", "table"}


@dataclass(frozen=True)
class _Argument(File):
    prefix: str = ""

    def _spelling(self, choice: str) -> str:
        return spelling(self.prefix, choice)


def given(arguments: Namespace) -> dict[str, Any]:
    """Whatever was left out keeps the interface's default."""
    typed = {name: value for name, value in vars(arguments).items() if value is not None and name not in _OUTPUT}
    paths = {name: typed.pop(name) for name in _PREFIXES if name in typed}
    if [path for named in paths.values() for path in several(named)].count("-") > 1:
        raise Error("Only one of the files can come from standard input.")
    files = {}
    for name, path in paths.items():
        prefix = _PREFIXES[name]
        choices = {choice: typed.pop(prefix + choice, None) for choice in TABLE_CHOICES}
        each = [_Argument(sys.stdin.buffer if one == "-" else one, prefix, **choices) for one in several(path)]
        files[name] = each if isinstance(path, list) else each[0]
    for name, prefix in _PREFIXES.items():
        for choice in TABLE_CHOICES:
            if prefix + choice in typed:
                raise Error(f"{spelling(prefix, choice)} is about the file of {name}, but there is none.")
    return typed | files
