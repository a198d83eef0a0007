"""Finds the reads that a delivery holds more than once, as a trace and as text, say."""

import re
from collections import defaultdict
from collections.abc import Sequence

from sequences.assembly.reads import Read
from sequences.assembly.trimming import FEWEST_GOOD_BASES

_WORD = 20
# What a facility adds to the name of a read's text, as in c7_F_clipped.
_FORM_SUFFIX = re.compile(r"[-_. ](?:clip(?:ped)?|trim(?:med)?|raw|edit(?:ed)?)$", re.IGNORECASE)


def find_originals(reads: Sequence[Read]) -> list[int]:
    """Return, for each read, the index of its best form: a trace before text, and qualities before none."""
    originals = list(range(len(reads)))
    by_name: dict[str, list[int]] = defaultdict(list)
    # Only traces. A facility's text may give the same read another name.
    by_bases: dict[str, int] = {}
    for index in sorted(originals, key=lambda index: _rank(reads[index])):
        read = reads[index]
        names = [_FORM_SUFFIX.sub("", name) for name in dict.fromkeys((read.name, read.file_stem)) if name]
        found = next((other for name in names for other in by_name[name] if _is_copy(read, reads[other])), None)
        if found is None and (read.qualities is None or not read.is_trace):
            found = by_bases.get(read.bases)
        if found is not None:
            originals[index] = found
            continue
        for name in names:
            by_name[name].append(index)
        if read.qualities is not None and read.is_trace:
            by_bases[read.bases] = index
    return originals


def _rank(read: Read) -> tuple[bool, bool, bool, bool]:
    return bool(read.damage), read.qualities is None, not read.is_trace, read.peaks is None


def _is_copy(read: Read, original: Read) -> bool:
    """Return whether a read is another form of one with the same name, and not a repeat or another batch's read."""
    if read.damage or (read.bases, read.qualities) == (original.bases, original.qualities):
        return not original.damage or read.batch == original.batch
    if _rank(read) == _rank(original):
        return False
    if read.batch == original.batch or len(read.bases) < FEWEST_GOOD_BASES:
        return True
    # The text may have been trimmed, or its bases called by another program.
    words = [read.bases[at : at + _WORD] for at in range(0, len(read.bases) - _WORD, _WORD)]
    return 2 * sum(word in original.bases for word in words) >= len(words)
