"""Assembling Sanger reads into clones."""

from collections.abc import Mapping

from clonetools.interface.messages import Error, refusals, warn
from clonetools.interface.records import Primers, Sequences, read_clones_from, read_options
from labkit.progress import Progress, silent
from sequences.assembly.results import Assembly
from sequences.readers.deliveries import Delivery


def assemble(
    reads: Sequences,
    *,
    separate_reads: bool = False,
    primers: Primers = None,
    pairing: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> Assembly:
    """Trim a sequencing facility's Sanger reads, pair them by name, and merge each clone's reads.

    Args:
        reads: An archive, a folder, one file or a list of them, or Biopython's records. The files may be AB1 traces,
            FASTQ, PHD, FASTA with QUAL, or text without qualities.
        separate_reads: Make a clone of each read.
        primers: The forward and the reverse PCR primer, each a name such as "27F" or a sequence. Each clone is cut to
            the insert that they bound.
        pairing: For a read's name, its clone's name, where the names mislead. An empty name leaves the read out.
        progress: Called with a stage and the fraction of it that is done.

    Returns:
        An object whose attributes are the keys of `assemble --json`. Its `clones` say what became of each clone and
        each read, even if all failed. Its `sequences` is a dict of the clones that could be made.

    Example:
        >>> assembly = clonetools.assemble("delivery.zip", primers=("27F", "1492R"))
        >>> [clone.name for clone in assembly.clones if clone.sequence_again]
        ['c18']
    """
    with refusals():
        options = read_options(separate_reads, primers, pairing)
        delivery = Delivery(options, progress=progress, always_assemble=True)
        try:
            read_clones_from(reads, delivery, progress)
        except Error:
            if not delivery.result or delivery.result.assembly.sequences:
                raise
            warn(delivery.result.assembly.warnings)
    assert delivery.result, "A file that was read has records, and they were assembled."
    return delivery.result.assembly
