"""The `matrix` command."""

from argparse import Namespace

import numpy as np

import clonetools
from clonetools.cli.inputs import given
from clonetools.cli.terminal import listening, note_once, tell, write, write_csv
from clonetools.interface.matrices import matrix_by_length
from labkit.spreadsheets import csv_lines
from labkit.wording import count
from sequences.placement.coverage import FEWEST_SEQUENCES


def matrix(arguments: Namespace) -> None:
    with listening() as progress:
        found = (clonetools.matrix if arguments.doubtful else matrix_by_length)(**given(arguments), progress=progress)
    # Cell by cell, writing would take longer than matching.
    cells = np.full((len(found.clones), 2 * len(found.probes)), ord(","), dtype=np.uint8)
    cells[:, 1::2] = found.binds.view(np.uint8) + ord("0")
    if arguments.doubtful:
        cells[:, 1::2][found.doubtful] = ord("?")
        note_once(found.coverage)
    else:
        if uncertain := int(found.uncertain.any(axis=1).sum()):
            tell("warning", [f"ambiguous bases could hide a site in {count(uncertain, 'clone')}. Those cells are 0."])
        if found.doubtful.any() or (len(found.clones) >= FEWEST_SEQUENCES and not arguments.complete):
            tell("note", ["0 means that no site was found. --doubtful prints ? where the clone may bind all the same."])
    write_csv([["clone", *found.probes]])
    names = csv_lines(([clone] for clone in found.clones), "\n")
    write(f"{name[:-1]}{row.tobytes().decode()}\n" for name, row in zip(names, cells, strict=True))
