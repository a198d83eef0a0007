"""Pairs a delivery's reads by name, and learns the names of primers that `names` does not know."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

from sequences.assembly.drafts import Draft
from sequences.assembly.names import FORWARD, REVERSE, ReadName, direction_of, fields_of, parse_names
from sequences.assembly.reads import Read
from sequences.assembly.trimming import trim

_PAIRS_TRIED = 8


def pair_by_name(reads: Sequence[Read], known_clones: Collection[str]) -> list[ReadName]:
    """Return each read's clone and direction.

    If many names have no known primer, a field that has two values, as in c7_P1 and c7_P2, may hold the primers. That
    is believed only if the reads which it pairs overlap on opposite strands.
    """
    names = [read.name for read in reads]
    parsed = parse_names(names, known_clones)
    unknown = sum(not each.direction and read.qualities is not None for read, each in zip(reads, parsed, strict=True))
    if 3 * unknown > len(reads):
        for primers in _possible_primers(names):
            if _pairs_overlap(reads, guessed := parse_names(names, known_clones, primers)):
                return guessed
    return parsed


def _possible_primers(names: Sequence[str]) -> Iterator[dict[str, str]]:
    """Yield, with their directions, each two values that together fill nearly all of one field of the names."""
    columns: dict[int, Counter[str]] = defaultdict(Counter)
    for name in names:
        fields = fields_of(name)
        for at, field in enumerate(fields):
            # Counted from either end, since the clones' names may have any number of fields.
            columns[at][field] += 1
            columns[at - len(fields)][field] += 1
    tried = set()
    for _, values in sorted(columns.items(), key=lambda column: (column[0] >= 0, abs(column[0]))):
        two = dict(values.most_common(2))
        if len(two) == 2 and sum(two.values()) >= 0.8 * len(names) and (pair := tuple(sorted(two))) not in tried:
            tried.add(pair)
            # One of the two may be a known primer.
            swapped = direction_of(pair[0]) == REVERSE or direction_of(pair[1]) == FORWARD
            yield dict(zip(pair, (REVERSE, FORWARD) if swapped else (FORWARD, REVERSE), strict=True))


def _pairs_overlap(reads: Sequence[Read], parsed: Sequence[ReadName]) -> bool:
    groups = defaultdict(list)
    for read, each in zip(reads, parsed, strict=True):
        groups[each.clone].append(read)
    pairs = [group for group in groups.values() if len(group) == 2][:_PAIRS_TRIED]
    drafts = [Draft.of("", [trim(read) for read in pair]) for pair in pairs]
    usable = [draft for draft in drafts if len(draft.good_reads) == 2]
    return 2 * sum(draft.is_merged for draft in usable) > len(usable)
