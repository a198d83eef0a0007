"""Works out from the names in a delivery which reads belong to one clone, and what that clone is called.

A name is split into fields. One field is the sequencing primer. Those beside it that the facility added, such as a
serial number, a date or a well, are dropped. Labs name their clones after wells and dates too, so the whole delivery
decides: the rule that gives the most clones a pair of reads is used.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

FORWARD, REVERSE = "forward", "reverse"

_DATE = (
    r"(?:19|20)\d\d[-_.][01]\d[-_.][0-3]\d(?:[-_T ][0-2]\d[-_.:][0-5]\d(?:[-_.:][0-5]\d)?)?"
    r"|[0-3]\d[-_.][0-3]\d[-_.](?:19|20)\d\d"
)
# Primers whose names hold a separator, such as M13F(-21), M13-FP, 27-F and pJET1.2F, are one field.
_COMPOUND_PRIMER = (
    r"(?:M13|pUC|pJET(?:1[._]?2)?)[-_ ]?(?:F|R|for|fwd|forward|rev|reverse|uni)P?"
    r"(?:[-_ ]?\(-?\d\d\)|-?(?:2[0-9]|4[0-9])|[-_]pUC(?:\(-?\d\d\))?)?"
    r"|T7[-_ ](?:term(?:inator)?|ter|prom(?:oter)?|pro)|ITS[-_][1-5]|ITS1-F"
)
_FIELD = re.compile(rf"(?:{_DATE}|{_COMPOUND_PRIMER})(?![^\W_])|[^\W_]+", re.IGNORECASE)
_DIRECTIONS = {
    FORWARD: re.compile(
        r"F|Fw|Fwd|For|Forw|Forward|FP|T7(?:[-_ ]?pro\w*)?|(?:M13|pUC|pJET[\d._]*)[-_ ]?(?:F|uni).*"
        r"|ITS[-_]?[135](?:-?F)?|NS[1357]|EukA|fD[12]|LR0R|NL1|pA|(?:27|341|515)F[a-z]{1,3}\d?",
        re.IGNORECASE,
    ),
    REVERSE: re.compile(
        r"R|Rv|Rev|Reverse|RP|SP6|T3|T7[-_ ]?t(?:er\w*)?|BGH(?:R|rev)?|(?:M13|pUC|pJET[\d._]*)[-_ ]?R.*"
        r"|ITS[-_]?[24][BR]?|NS[2468]|EukB|r[DP][12]|LR[357]|NL4|pH|(?:806|1492)R[a-z]{1,3}\d?",
        re.IGNORECASE,
    ),
}
_POSITIONS = {FORWARD: ("27", "341", "515"), REVERSE: ("805", "806", "907", "1391", "1392", "1492", "1525")}
# A primer such as 27F, Bac1492r or SeqF; or a clone's name with the direction stuck to it, such as c7F.
_ENDS_IN_DIRECTION = re.compile(r"(.*\d[Ss]?|.*[Ss]eq|ITS)([FfRr]|(?i:fwd|for|rev))|(.*[a-z])([FR]|Fwd|For|Rev)")
_PRIMER_STEM = re.compile(r".*(?:seq|primer)|1[68]S|2[38]S|ITS\d?", re.IGNORECASE)
# F2 or R1492 may be a primer, but also a well or a replicate.
_STARTS_WITH_DIRECTION = re.compile(r"([FR])(?:wd|ev)?\d{1,4}", re.IGNORECASE)
_WELL = re.compile(r"[A-P](?:0?[1-9]|1\d|2[0-4])|(?:0?[1-9]|1\d|2[0-4])[A-P]")
_IS_DATE = re.compile(rf"{_DATE}|20\d\d[01]\d[0-3]\d")
_ORDER_NUMBER = re.compile(r"\d{9,}")
_REPEAT = re.compile(r"(?:re-?(?:run|do|peat|seq|try)|rpt|copy)\d*", re.IGNORECASE)
_FILE_EXTENSION = re.compile(r"(?:\.(?:ab1|abi|scf|seq|phd(?:\.\d+)?))+$", re.IGNORECASE)
# No delivery has more primers than this. Beyond it, the fields that end in F or R are clones' names.
_MOST_PRIMERS = 10
# No clone is read more often than this with one primer.
_MOST_REPEATS = 4
# The rules are tried on so many names at most.
_SAMPLE = 5000
_QUICK_SAMPLE = 500


@dataclass(frozen=True)
class ReadName:
    """What a read's name says."""

    clone: str
    # FORWARD, REVERSE, or empty if the name does not say.
    direction: str = ""
    primer: str = ""
    # Any date after the clone's name, which tells one batch from another.
    date: str = ""


@dataclass(frozen=True)
class _Field:
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class _SplitName:
    """A name, as the fields before and after its primer."""

    name: str
    before: list[_Field]
    primer: str
    direction: str
    after: list[_Field]
    # False for a field such as F2, which counts as a primer only if the clone has a read in the other direction.
    certain: bool


@dataclass(frozen=True)
class _Rule:
    """Which fields to drop. Only those that look like a facility's are dropped from before the primer."""

    leading: int
    trailing: int
    # Of the fields after the primer, keep the first so many. None keeps those that look like the lab's own.
    kept_after: int | None


class _Score(NamedTuple):
    """How well a rule pairs the reads. A read is paired if it has a mate, or if its clone is in the library."""

    paired_clones: int
    paired_reads: int
    plausible_reads: int


def without_extension(name: str) -> str:
    """Return a read's name without the trace file's extension, which some facilities leave in it."""
    return _FILE_EXTENSION.sub("", name) or name


def fields_of(name: str) -> list[str]:
    return _FIELD.findall(name)


def has_both_directions(names: Sequence[str]) -> bool:
    """Return whether some names look like forward reads and some like reverse ones. It is quick on any library."""
    # An odd step, so that reads which take turns are both seen.
    sample = names[:: len(names) // _QUICK_SAMPLE | 1]
    fields = {field for name in sample for field in _FIELD.findall(name)}
    return {FORWARD, REVERSE} <= set(map(_possible_direction, fields))


def is_primer_only(name: str) -> bool:
    """Return whether a name such as F or 1492R says nothing of its clone."""
    stem, direction = _stem_and_direction(name) or ("", FORWARD)
    return bool(_named_direction(name)) or stem in _POSITIONS[direction]


def split_batch(path: str) -> tuple[str, str]:
    """Return a folder's or a file's path without any direction that it names, and that direction.

    The reads in run1/forward.fastq and in run1/reverse.fastq are one batch.
    """
    directions = [direction for field in _FIELD.findall(path) if (direction := direction_of(field))]
    return _FIELD.sub(lambda field: "" if direction_of(field[0]) else field[0], path), (directions or [""])[-1]


def parse_names(
    names: Sequence[str], known_clones: Collection[str] = (), primers: Mapping[str, str] | None = None
) -> list[ReadName]:
    """Return each read's clone and direction.

    `known_clones` are those of the library that the reads are for. `primers` gives the directions of further primers.
    """
    fields = [[_Field(found[0], *found.span()) for found in _FIELD.finditer(name)] for name in names]
    usage = Counter(text for each in fields for text in {field.text for field in each})
    stuck = _direction_is_stuck_to_names(usage, len(names))
    # Each field's place is counted from either end, since the clones' names may have any number of fields.
    places = Counter(
        (field.text, place) for each in fields for at, field in enumerate(each) for place in (at, at - len(each))
    )
    everywhere = {text for text, number in usage.items() if number == len(names)}
    split = [
        _split(name, each, places, everywhere, stuck, primers or {}) for name, each in zip(names, fields, strict=True)
    ]
    with_primer = [each for each in split if each]
    # A field that every name has after its primer, such as the customer's name, tells no clones apart.
    shared = {text for text, number in usage.items() if number >= len(with_primer) > 2}
    sample = sorted(with_primer, key=lambda each: each.name)[:_SAMPLE]
    rule = _best_rule(sample, shared, known_clones)
    clones = [_clone_name(each, rule, shared) if each else "" for each in split]
    directions, spellings = defaultdict(set), dict[str, str]()
    for clone, each in zip(clones, split, strict=True):
        if each:
            directions[_comparable(clone)].add(each.direction)
            spellings.setdefault(_comparable(clone), clone)
    most_have_primers = 2 * sum(each.certain for each in with_primer) > len(names)
    parsed = []
    for name, clone, each in zip(names, clones, split, strict=True):
        key = _comparable(clone)
        if each and clone and (len(directions[key]) == 2 or (each.certain and most_have_primers)):
            date = next((field.text for field in each.after if _IS_DATE.fullmatch(field.text)), "")
            parsed.append(ReadName(spellings[key], each.direction, each.primer, date))
        else:
            parsed.append(ReadName(name))
    return parsed


def _comparable(clone: str) -> str:
    """One tube's label may be typed as c7-1 for one read, and as c7_1 for the other."""
    return re.sub(r"[-_ ]+", "_", clone)


def _named_direction(text: str) -> str:
    return next((direction for direction, pattern in _DIRECTIONS.items() if pattern.fullmatch(text)), "")


def _stem_and_direction(text: str) -> tuple[str, str] | None:
    if _named_direction(text) or not (found := _ENDS_IN_DIRECTION.fullmatch(text)):
        return None
    return found[1] or found[3], FORWARD if (found[2] or found[4])[0] in "Ff" else REVERSE


def direction_of(text: str) -> str:
    """Return the direction of a field that is surely a primer, or else nothing."""
    return _named_direction(text) or (_stem_and_direction(text) or ("", ""))[1]


def _possible_direction(text: str) -> str:
    numbered = _STARTS_WITH_DIRECTION.fullmatch(text)
    return direction_of(numbered[1] if numbered else text)


def _direction_is_stuck_to_names(usage: Counter[str], names: int) -> bool:
    """Return whether fields such as c7F or 12R are clones' names with a direction, and not primers such as 27F."""
    stems, most_used = defaultdict(set), 0
    for text, number in usage.items():
        if (found := _stem_and_direction(text)) and not _PRIMER_STEM.fullmatch(found[0]):
            stems[found[0]].add(found[1])
            most_used = max(most_used, number)
    both_ways = sum(len(directions) == 2 for directions in stems.values())
    one_way_only = len(set().union(*stems.values())) == 1
    return (
        len(stems) > _MOST_PRIMERS
        or 2 * both_ways >= len(stems)
        or (most_used == 1 and len(stems) > 1 and (one_way_only or names > 6))
    )


def _split(
    name: str,
    fields: list[_Field],
    places: Counter[tuple[str, int]],
    everywhere: Collection[str],
    stuck: bool,
    primers: Mapping[str, str],
) -> _SplitName | None:
    """Split a name at the field that is likeliest to be its primer."""
    fields = [field for at, field in enumerate(fields) if at == 0 or not _REPEAT.fullmatch(field.text)]
    candidates = []
    for at, field in enumerate(fields):
        before, primer, certain = fields[:at], field.text, True
        if field.text in primers:
            direction = primers[field.text]
        elif found := _stem_and_direction(field.text):
            stem, direction = found
            if len(fields) == 1 or (stuck and not _PRIMER_STEM.fullmatch(stem)):
                before, primer = [*before, _Field(stem, field.start, field.start + len(stem))], primer[len(stem) :]
        elif numbered := _STARTS_WITH_DIRECTION.fullmatch(field.text):
            direction, certain = FORWARD if numbered[1] in "Ff" else REVERSE, False
        elif not (direction := _named_direction(field.text)):
            continue
        # A primer recurs in one place over the clones, but a field that every name has is part of the clones' names.
        recurs = max(places[field.text, at], places[field.text, at - len(fields)])
        rank = (certain, field.text not in everywhere, not _WELL.fullmatch(field.text), recurs, at)
        candidates.append((rank, _SplitName(name, before, primer, direction, fields[at + 1 :], certain)))
    return max(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def _best_rule(names: list[_SplitName], shared: Collection[str], known: Collection[str]) -> _Rule:
    """Return the rule that pairs these names best. Of equals, it is the one that drops least before the primer.

    After the primer, a field may mark a repeat, so the rule that pairs the most reads wins. Before it, the most clones
    win. Otherwise one read without a mate would be reason enough to merge P1_A01 with P2_A01, and so all the plates.
    """
    before = max((len(each.before) for each in names), default=0)
    after = max((len(each.after) for each in names), default=0)
    scores: dict[_Rule, _Score] = {}
    for leading, trailing in sorted(product(range(5), range(3)), key=sum):
        if leading + trailing < max(before, 1):
            rules = [_Rule(leading, trailing, kept) for kept in (None, *range(min(after, 3) + 1))]
            scored = [(rule, _score(rule, names, shared, known)) for rule in rules]
            rule, score = max(scored, key=lambda each: (each[1].paired_reads, each[1].plausible_reads))
            scores[rule] = score
    return max(scores, key=scores.__getitem__)


@lru_cache(maxsize=2**14)
def _is_facilitys(text: str) -> bool:
    return text.isdecimal() or bool(_WELL.fullmatch(text) or _IS_DATE.fullmatch(text))


def _clone_name(split: _SplitName, rule: _Rule, shared: Collection[str]) -> str:
    """Return the clone's name that a rule takes from a read's name."""
    before = split.before
    # A facility's prefix ends in a serial number or a well, as in 1st_BASE_4567801_c7 and H2501-001_A01_c7.
    for dropped in range(min(rule.leading, len(before) - 1), 0, -1):
        if _is_facilitys(last := before[dropped - 1].text) or re.search(r"\d{4}", last):
            before = before[dropped:]
            break
    for _ in range(rule.trailing):
        # A short number here is the clone's own, as in clone_7_F, unless it is a primer's, as in c7_27_F.
        is_own = re.fullmatch(r"\d{1,5}", before[-1].text if before else "")
        if (
            len(before) > 1
            and _is_facilitys(before[-1].text)
            and (not is_own or is_own[0] in _POSITIONS[split.direction])
        ):
            before = before[:-1]
    if len(before) > 1 and _ORDER_NUMBER.fullmatch(before[0].text) and split.name[before[1].start - 1] in "([":
        before = before[1:]  # As in 31525103103397_(c7), where the brackets hold the lab's own name.
    if rule.kept_after is not None:
        after = split.after[: rule.kept_after]
    elif before:
        after = [field for field in split.after if not _is_facilitys(field.text) and field.text not in shared]
    else:
        after = split.after
    return "_".join(filter(None, (_text_of(split.name, before), _text_of(split.name, after))))


def _text_of(name: str, fields: list[_Field]) -> str:
    """Return the part of the name that these fields span, with any bracket that it opens closed."""
    if not fields:
        return ""
    text = name[fields[0].start : fields[-1].end]
    for opening, closing in ("()", "[]"):
        unclosed = text.count(opening) - text.count(closing)
        text = opening * -unclosed + text + closing * unclosed
    return text


def _score(rule: _Rule, names: list[_SplitName], shared: Collection[str], known: Collection[str]) -> _Score:
    """Return how well a naming rule groups the reads into clones."""
    primers: dict[str, Counter[str]] = defaultdict(Counter)
    in_library = set()
    for split in names:
        clone = _clone_name(split, rule, shared)
        primers[_comparable(clone)][split.primer.upper()] += 1
        if clone in known:
            in_library.add(_comparable(clone))
    clones = paired = plausible = 0
    for clone, used in primers.items():
        # Many reads with every primer are many clones, whose names the rule has cut off.
        if clone and max(used.values()) <= _MOST_REPEATS and min(used.values()) <= 2:
            plausible += used.total()
            support = (len(used) > 1) + (clone in in_library)
            clones += support
            paired += used.total() * support
    return _Score(clones, paired, plausible)
