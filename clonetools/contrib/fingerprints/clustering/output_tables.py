"""Clusters as tables. Each probe has a column, since Excel and R would take 0010 for the number 10."""

import re
from collections.abc import Iterable, Iterator, Sequence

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
    """Yield the lines of an OTU table in which all the clones are of one sample."""
    blank = set(result.blank)
    return otu_table([plain(sample)], ((one.id, [len(set(one.clones) - blank)], one.name) for one in result.clusters))


def otu_table(samples: Sequence[str], rows: Iterable[tuple[str, Iterable[int], str]]) -> Iterator[str]:
    """Yield the lines of a classic OTU table, for `biom convert` and R. A row has an id, its counts and a name."""
    yield "\t".join(["#OTU ID", *samples, "taxonomy"]) + "\n"
    for cluster, counts, name in rows:
        yield "\t".join([cluster, *map(str, counts), taxon(name)]) + "\n"


def taxon(name: str) -> str:
    """Return a cluster's name as a taxonomy of one rank."""
    # biom takes a last column of numbers for another sample.
    is_number = re.fullmatch(r"(?i)[\d_.e+-]+|nan|inf(inity)?", name)
    return plain(f"clone {name}" if is_number else name) or "Unassigned"


def plain(text: str) -> str:
    """Return the text without quotes and semicolons: the format has no quoting, and a semicolon starts a rank."""
    return guard(re.sub(r"""[\s"';#]+""", " ", text).strip())
