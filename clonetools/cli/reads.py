"""The `assemble` command."""

from argparse import Namespace

import clonetools
from clonetools.cli.inputs import given
from clonetools.cli.terminal import listening, write, write_json
from sequences.readers import Record
from sequences.readers.formats import fasta


def assemble(arguments: Namespace) -> None:
    options = given(arguments)
    options["pairing"] = dict(options.get("pairing", ()))
    with listening() as progress:
        assembly = clonetools.assemble(**options, progress=progress)
    if arguments.json:
        write_json(assembly)
    elif not assembly.sequences:
        raise clonetools.Error("No clone could be made of these reads.")
    else:
        records = (Record("", c.name, c.sequence, complete=c.complete) for c in assembly.clones if c.sequence)
        write(map(fasta.write, records))
