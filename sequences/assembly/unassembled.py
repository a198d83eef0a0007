"""Tells whether a library that is already stored holds raw reads in place of clones."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from labkit.wording import count
from sequences.assembly.checks import may_be_reads
from sequences.assembly.drafts import Draft
from sequences.assembly.names import FORWARD, REVERSE, has_both_directions, parse_names
from sequences.assembly.reads import Read
from sequences.assembly.trimming import trim

_PAIRS_CHECKED = 8


def unassembled_warning(names: Sequence[str], load: Callable[[list[str]], Mapping[str, str]]) -> str:
    """Return a warning if these clones seem to be forward and reverse reads. `load` gives sequences by name."""
    if not has_both_directions(names):
        return ""
    ends: dict[str, dict[str, str]] = defaultdict(dict)
    for name, parsed in zip(names, parse_names(names), strict=True):
        ends[parsed.clone][parsed.direction] = name
    pairs = [(each[FORWARD], each[REVERSE]) for each in ends.values() if {FORWARD, REVERSE} <= each.keys()]
    sequences = load([name for pair in pairs[:_PAIRS_CHECKED] for name in pair])
    for pair in pairs[:_PAIRS_CHECKED]:
        if may_be_reads(Draft.of("", [trim(Read(name, sequences[name])) for name in pair])):
            return (
                f"This library seems to hold both reads of {count(len(pairs), 'clone')}, such as {pair[0]} and "
                f"{pair[1]}. Each read counts as a clone of its own, so one clone can be chosen twice, and a failed "
                "read can become a control. Upload the facility's files as a new library, which merges the reads, and "
                "choose the controls again. If you no longer have the files, export this library and upload that."
            )
    return ""
