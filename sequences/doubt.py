"""Decides which clones surely do not bind a probe, and which may bind although they show no site."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice

import numpy as np

from labkit.progress import Progress, silent
from sequences.matching import Bits, Matrix, match
from sequences.placement import Coverage, ProbePlaces, Stretches
from sequences.placement.gene_map import blank_unread

# Few enough that a batch's arrays stay in the processor's cache.
_BATCH = 700


@dataclass(frozen=True)
class PlacedBatch:
    """Some clones of a library, with what they cover of its gene."""

    # Where a clone is judged by its place, its unread bases are blank.
    sequences: list[str]
    stretches: Stretches
    # For each clone: whether it is judged by its place on the gene, and if not, whether all its misses are doubtful.
    by_place: Bits
    partial: Bits


@dataclass(frozen=True)
class LibraryMatch:
    """A library's clones matched against some probes, with what placement knows of both."""

    matrix: Matrix
    # For each clone: whether it was placed on the gene.
    on_gene: Bits
    # For each probe: its `ProbePlaces.region`.
    regions: list[str]
    # How the sequences were judged, in words.
    summary: str


def match_library(
    coverage: Coverage,
    clones: Iterable[tuple[str, bool]],
    probes: Sequence[str],
    near: str | None = None,
    progress: Progress = silent,
) -> LibraryMatch:
    """Match clones against probes, and find the pairs in which a site could lie where the clone was not read.

    `clones` gives each one's sequence, and whether it was stated to be complete. They may be any of the library that
    `coverage` was learned from, and only one batch of them is in memory at a time.
    """
    return match_placed(coverage, place_clones(coverage, clones, progress), probes, near)


def place_clones(
    coverage: Coverage, clones: Iterable[tuple[str, bool]], progress: Progress = silent
) -> Iterator[PlacedBatch]:
    """Yield the clones in batches, each placed on the gene. The last batch is short, and may be empty."""
    clones = iter(clones)
    for done in count(0, _BATCH):
        progress("Matching probes to clones", done / max(1, len(coverage.inserts.partial)))
        batch = list(islice(clones, _BATCH))
        sequences, complete = [sequence for sequence, _ in batch], np.array([whole for _, whole in batch], dtype=bool)
        stretches = coverage.place(sequences)
        by_place, partial = coverage.judge(sequences, complete, stretches)
        for row in np.flatnonzero(by_place).tolist():
            sequences[row] = blank_unread(sequences[row])
        yield PlacedBatch(sequences, stretches, by_place, partial)
        if len(batch) < _BATCH:
            return


def match_placed(
    coverage: Coverage, batches: Iterable[PlacedBatch], probes: Sequence[str], near: str | None = None
) -> LibraryMatch:
    """Do the second half of `match_library`, for a caller that tries several probe sets on the same clones."""
    places, matrices, on_gene = ProbePlaces(coverage, probes), [], []
    for batch in batches:
        matrix = match(batch.sequences, probes, near=near)
        unread = (places.unread(batch.stretches) & batch.by_place[:, None]) | batch.partial[:, None]
        matrices.append(replace(matrix, unread=unread & ~matrix.binds))
        on_gene.append(batch.stretches.on_gene)
    names = [name for name, layer in vars(matrices[0]).items() if layer is not None]
    whole = Matrix(**{name: np.vstack([getattr(matrix, name) for matrix in matrices]) for name in names})
    regions, placed = [places.region(column) for column in range(len(probes))], np.concatenate(on_gene)
    return LibraryMatch(whole, placed, regions, coverage.describe(placed))


def doubtful_pairs(matrix: Matrix, partial: Sequence[bool] | Bits | None = None, near: str | None = "") -> Bits:
    """Return the pairs that have no site, but may bind.

    `near` is "end" or "any", or empty to doubt no near match. `partial` marks the clones of which every miss is
    doubtful. It is used only for a matrix without `unread`, such as those that earlier releases stored.
    """
    doubtful = matrix.uncertain.copy()
    if matrix.unknown is not None:
        doubtful |= matrix.unknown
    if near:
        if (close := matrix.near(near)) is None:
            raise ValueError(f"This matrix has no near matches of the kind “{near}”.")
        doubtful |= close
    if matrix.unread is not None:
        doubtful |= matrix.unread
    elif partial is not None:
        doubtful[np.asarray(partial, dtype=bool)] = True
    doubtful &= ~matrix.binds
    return doubtful
