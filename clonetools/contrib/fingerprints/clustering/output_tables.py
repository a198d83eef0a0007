"""Clusters as tables. Each probe has a column, since Excel and R would take 0010 for the number 10."""

import re
from collections.abc import Iterator, Sequence

from clonetools.contrib.fingerprints.clustering.result import Clusters
from labkit.spreadsheets import guard


def cluster_rows(result: Clusters) -> Iterator[Sequence[object]]:
    yield "cluster", "size", "name", "distance", "ties", "nearest", "to_sequence", "ambiguous", *result.probes
    for one in result.clusters:
        naming = one.name, one.distance, one.ties, " ".join(one.nearest)
        yield one.id, len(one.clones), *naming, one.to_sequence, len(one.ambiguous), *one.fingerprint


def member_rows(result: Clusters) -> Iterator[Sequence[object]]:
    """Each clone's cluster, and its fingerprint with the Ns resolved."""
    yield "clone", "cluster", "ambiguous", *result.probes
    for one in result.clusters:
        ambiguous = set(one.ambiguous)
        for clone in one.clones:
            yield clone, one.id, "yes" if clone in ambiguous else "no", *one.fingerprint


def count_table(result: Clusters, sample: str) -> Iterator[str]:
    """The lines of a classic OTU table with one sample, which `biom convert` and R's `read.delim` take."""
    yield f"#OTU ID\t{_plain(sample)}\ttaxonomy\n"
    blank = set(result.blank)
    for one in result.clusters:
        # biom takes a last column of numbers for another sample.
        name = f"clone {one.name}" if re.fullmatch(r"(?i)[\d_.e+-]+|nan|inf(inity)?", one.name) else one.name
        yield f"{one.id}\t{len(set(one.clones) - blank)}\t{_plain(name) or 'Unassigned'}\n"


def _plain(text: str) -> str:
    """Return the text without quotes and semicolons: the format has no quoting, and a semicolon starts a rank."""
    return guard(re.sub(r"""[\s"';#]+""", " ", text).strip())
