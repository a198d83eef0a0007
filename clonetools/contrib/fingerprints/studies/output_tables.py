"""A study's result as tables. The tab-separated ones are for biom, QIIME 2, phyloseq and scikit-bio."""

import re
from collections.abc import Iterable, Iterator, Sequence

from clonetools.contrib.fingerprints.clustering import Cluster, cluster_rows
from clonetools.contrib.fingerprints.clustering.output_tables import otu_table, plain, taxon
from clonetools.contrib.fingerprints.clustering.sequencing import SequenceCheck, clone_to_sequence
from clonetools.contrib.fingerprints.studies.result import Abundance, StudyResult
from clonetools.contrib.fingerprints.tables import Fingerprints

Rows = Iterator[Sequence[object]]

# QIIME 2 keeps these for the title of the first column, and the counts end in the last.
_RESERVED = "id", "sampleid", "sample id", "sample-id", "featureid", "feature id", "feature-id", "sample_name"
_RESERVED_IDS = (*_RESERVED, "taxonomy")


def counts_by_sample(result: StudyResult) -> Iterator[str]:
    """Yield the lines of an OTU table with a column for each sample."""
    names = [sample.name for sample in result.samples]
    rows = (
        (one.id, [abundance.counts.get(name, 0) for name in names], _label(one, abundance))
        for one, abundance in zip(result.clusters, result.abundances, strict=True)
    )
    return otu_table(_unique(names, _RESERVED_IDS), rows)


def sample_table(result: StudyResult) -> Iterator[str]:
    """Yield the lines of a table of sample metadata, with the same ids as the counts."""
    titles = sorted({title for sample in result.samples for title in sample.details})
    yield _line(["sample-id", *_unique(["group", "array", "clones", *titles], _RESERVED)])
    ids = _unique([sample.name for sample in result.samples], _RESERVED_IDS)
    for name, sample in zip(ids, result.samples, strict=True):
        texts = sample.group, ", ".join(sorted(sample.arrays)), str(sample.counted), *map(sample.details.get, titles)
        yield _line([name, *(_value(text or "") for text in texts)])


def taxonomy_table(result: StudyResult) -> Iterator[str]:
    """Yield the lines of a table of the clusters' names."""
    yield _line(["Feature ID", "Taxon"])
    for one, abundance in zip(result.clusters, result.abundances, strict=True):
        yield _line([one.id, taxon(_label(one, abundance))])


TAB_SEPARATED = {"counts": counts_by_sample, "samples": sample_table, "taxonomy": taxonomy_table}


def difference_rows(result: StudyResult) -> Rows:
    """Yield each cluster's row as without samples, with its share of each group before the fingerprint."""

    def cells(own: Abundance) -> list[object]:
        shares = (round(own.shares.get(group, 0), 6) for group in result.groups)
        return [own.description, own.difference and round(own.difference, 6), *shares]

    titles = ["description", "difference", *(f"share of {group}" for group in result.groups)]
    probes = len(result.probes)
    columns: list[Sequence[object]] = [titles, *map(cells, result.abundances)]
    for row, added in zip(cluster_rows(result), columns, strict=True):
        yield *row[:-probes], *added, *row[-probes:]


def clone_rows(result: StudyResult) -> Rows:
    """Yield each clone's cluster, sample and position, and its fingerprint with the Ns resolved."""
    samples = _samples_by_clone(result)
    yield "clone", "cluster", "ambiguous", "sample", "plate", "well", *result.probes
    for one in result.clusters:
        ambiguous = set(one.ambiguous)
        for clone in one.clones:
            origin = samples.get(clone, ""), *result.wells.get(clone, ("", ""))
            yield clone, one.id, "yes" if clone in ambiguous else "no", *origin, *one.fingerprint


def unassigned_rows(result: StudyResult) -> Rows:
    """Yield the clones that have no sample, as the start of a sample sheet for them."""
    yield "clone", "plate", "well", "sample"
    yield from ((clone, *result.wells.get(clone, ("", "")), "") for clone in result.unassigned)


def picks(
    result: StudyResult, chosen: Iterable[Cluster], called: Fingerprints, check: SequenceCheck
) -> Iterator[tuple[Cluster, str]]:
    """Yield each chosen cluster that has no sequenced member, with the clone to sequence."""
    blank = set(result.blank)
    for one in (one for one in chosen if not check.sequenced_among(one.clones)):
        usable, ambiguous = [name for name in one.clones if name not in blank], set(one.ambiguous)
        # A clone is easier to pick if its well is known.
        located = clone_to_sequence((name for name in usable if name in result.wells), ambiguous, called, check)
        if clone := located or clone_to_sequence(usable, ambiguous, called, check):
            yield one, clone


def pick_rows(result: StudyResult, picked: Iterable[tuple[Cluster, str]]) -> Rows:
    """Yield a pick list, in the order of plates and wells."""
    samples = _samples_by_clone(result)
    rows = []
    for one, clone in picked:
        plate, well = result.wells.get(clone, ("", ""))
        rows.append((plate, well, clone, samples.get(clone, ""), one.id, len(one.clones)))
    yield "Plate", "Well", "Clone", "Sample", "Cluster", "Cluster Size"
    yield from sorted(rows, key=lambda row: (not row[1], _natural(row[0]), row[1]))


def check_rows(check: SequenceCheck) -> Rows:
    yield "clone", "result", "compared", "differing"
    yield from ((one.clone, "contradicts", one.compared, " ".join(one.differing)) for one in check.contradictions)
    yield from ((clone, "unchecked", "", "") for clone in check.unchecked)
    yield from ((clone, "agrees", "", "") for clone in check.agreeing)


def accuracy_rows(check: SequenceCheck) -> Rows:
    fields = "probe", "compared", "right", "false_ones", "false_zeros", "unknown", "share_right"
    yield fields
    yield from ([getattr(one, name) for name in fields] for one in check.probes)


def _samples_by_clone(result: StudyResult) -> dict[str, str]:
    return {clone: sample for sample, clones in result.members.items() for clone in clones}


def _label(cluster: Cluster, abundance: Abundance) -> str:
    return f"{cluster.name} ({abundance.description})" if abundance.description else cluster.name


def _unique(names: Iterable[str], reserved: Iterable[str]) -> list[str]:
    """Return the names as plain text, with a number added to any that would then be reserved or be another's."""
    taken, unique = set[str](), []
    for name in names:
        stem = text = plain(name) or "unnamed"
        number = 1
        while text in taken or text.lower() in reserved:
            text = f"{stem}-{(number := number + 1)}"
        taken.add(text)
        unique.append(text)
    return unique


def _value(text: str) -> str:
    """Return a cell as plain text. A negative number stays one, since it is no formula."""
    return text if re.fullmatch(r"[+-]?\d*\.?\d+", text) else plain(text)


def _line(cells: Iterable[str]) -> str:
    return "\t".join(cells) + "\n"


def _natural(text: str) -> list[str]:
    """Return a key that sorts plate 2 before plate 10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", text.casefold())]
