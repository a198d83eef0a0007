"""`matrix`."""

from argparse import Namespace

import numpy as np

import clonetools
from clonetools.cli.inputs import given
from clonetools.cli.terminal import listening, tell, write, write_csv
from labkit.spreadsheets import csv_lines
from labkit.wording import count


def matrix(arguments: Namespace) -> None:
    with listening() as progress:
        found = clonetools.matrix(**given(arguments), progress=progress)
    # Cell by cell, writing would take longer than matching.
    cells = np.full((len(found.clones), 2 * len(found.probes)), ord(","), dtype=np.uint8)
    cells[:, 1::2] = found.binds.view(np.uint8) + ord("0")
    if arguments.doubtful:
        cells[:, 1::2][found.doubtful] = ord("?")
    elif found.doubtful.any():
        if uncertain := int(found.uncertain.any(axis=1).sum()):
            tell("warning", [f"ambiguous bases could hide a site in {count(uncertain, 'clone')}. Those pairs are 0."])
        tell("note", [f"--doubtful prints ? in place of 0 for {count(int(found.doubtful.sum()), 'doubtful pair')}."])
    write_csv([["clone", *found.probes]])
    names = csv_lines(([clone] for clone in found.clones), "\n")
    write(f"{name[:-1]}{row.tobytes().decode()}\n" for name, row in zip(names, cells, strict=True))
