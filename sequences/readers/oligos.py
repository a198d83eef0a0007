"""Reads a probe's bases from the way that order sheets and papers write an oligo.

The text is split into parts: bases, labels, 5' and 3' marks, and the spacing between them. Labels are dropped from the
ends. Whatever could be either a label or bases is refused with a question, and never guessed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from sequences.alphabet import BASES, CODES
from sequences.readers.cleaning import Note, checked_length, plain_characters, refuse_protein
from sequences.readers.modifications import (
    LABEL,
    is_label,
    may_be_nucleotide,
    may_hold_bases,
    modified_base,
    sits_between_bases,
)
from sequences.readers.report import excerpt
from sequences.readers.types import Limits

_MIXTURES = {frozenset(bases): code for code, bases in BASES.items()}
# The codes that stand for two or three bases. N and I are left out, since a tail of them is usual.
_MIXED = "RYSWKMBDHV"
# People space bases in groups of up to ten.
_LONGEST_GROUP = 10
_LONGEST_ABBREVIATION, _LONGEST_DIRECTION = 6, 20
_SHORTEST_PROBE, _SHORTEST_PAIR = 5, 30
# A FASTA line this long was wrapped by a program, so its end parts no two oligos.
_WRAPPED_LINE = 40
# An oligo's text can be this many times as long as its bases, with every base modified.
_CHARACTERS_PER_BASE = 100

_PRIME = "['’‘′`´ʹ\u0301]"
_BRACKETS = r"\[[^\[\]]*\]|\([^()]*\)|\{[^{}]*\}|<[^<>]*>|/[^/]+/"
_LABEL_AS_WORD = rf"(?<![A-Za-z\d+*])(?i:{LABEL})(?![A-Za-z\d*])"
_PART = re.compile(
    rf"(?P<mark>[53] ?{_PRIME})"
    rf"|(?P<label>{_LABEL_AS_WORD})"
    rf"|(?P<bare_mark>^[53](?= ?-)|(?:(?<=-)|(?<=- ))[53]$)"
    rf"|(?P<repeat>[A-Za-z]\{{\d+\}}|(?<![A-Za-z])d[ACGTU]\d+(?!\d| ?{_PRIME}))"
    rf"|(?P<sugar>(?<![a-z])[dr](?=\())?(?P<brackets>{_BRACKETS})"
    rf"(?: ?[x×] ?(?=\d)|[_^](?=\d))?(?P<count>(?:\d(?! ?{_PRIME}))+(?:-\d\d+)?|[nx](?![a-z]))?"
    r"|(?P<spacing>[ .~:_=/-]+?)"
    rf"|(?P<word>.(?:(?![53] ?{_PRIME}|[A-Za-z]\{{\d|[dr]\()[^ .~:_=/\[({{<-])*)"
)
# Bases that each have a mark for their sugar, such as rArC, mA*mU and ddC.
_WITH_SUGARS = re.compile(r"((dd|[rmd])[ACGTUI]\*?)+")
# IDT's mixed bases, such as (N1), and (N1:25252525) with the percentages of A, C, G and T.
_IDT_MIXTURE = re.compile(rf"([{CODES}]\d?)(?::(\d\d)(\d\d)(\d\d)(\d\d))?")
# Applied Biosystems writes 6FAMACGT…MGBNFQ. These have letters or digits that no base has.
_JOINED_DYE = re.compile(r"(?<![\w(\[/])(?:6-?FAM|FAM|Cy[357])(?=[ACGT]{5})|(?<=[ACGT]{5})(?:MGB-?NFQ|BHQ-?\d|QSY)")
# The common labels that are spelled with nucleotide codes alone.
_LABEL_OF_CODES = "DIG|MGB|VIC|TAMRA"
_JOINED_LABEL = re.compile(rf"(?i)^(?:{_LABEL_OF_CODES})(?=[ACGTU]{{3}})|(?<=[ACGTU]{{3}})(?:{_LABEL_OF_CODES})$")


@dataclass(frozen=True)
class _Part:
    """A piece of an oligo's text."""

    # A "word" is bases as they are usually typed. "bases" are those that brackets or a count stand for.
    kind: Literal["word", "bases", "label", "mark", "number", "spacing"]
    text: str
    bases: str = ""


def clean_probe(text: str, limits: Limits, note: Note) -> str:
    """Return an oligo's bases from 5' to 3', as IUPAC codes. Tells `note` of each change, and raises ValueError."""
    if len(text) > _CHARACTERS_PER_BASE * limits.probe_bases:
        raise ValueError(f"this entry is far longer than the limit of {limits.probe_bases} bases for a probe.")
    if not text.strip("ACGT"):
        return checked_length(text, limits.probe_bases, "probe_bases")
    _refuse_two_oligos(text)
    text = _JOINED_DYE.sub(r"-\g<0>-", " ".join(plain_characters(text).split()))
    parts = _settle_lookalikes(list(_split(text, limits.probe_bases)))
    filled = [at for at, part in enumerate(parts) if part.kind in ("word", "bases")]
    if not filled:
        raise ValueError("there is no sequence.")
    before, inside, after = parts[: filled[0]], parts[filled[0] : filled[-1] + 1], parts[filled[-1] + 1 :]
    backwards = _runs_backwards(before, after, note)
    sequence = "".join(_bases_of(part, note) for part in inside)
    _refuse_doubtful_ends(before, inside, after)
    for part in before + after:
        if part.kind in ("label", "number"):
            note(f"Dropped the end label {part.text}" if part.kind == "label" else "Removed numbers")
    if "I" in sequence:
        note("Read inosine as N")
    if "U" in sequence:
        note("Read U as T")
    sequence = sequence.replace("I", "N").replace("U", "T")
    return checked_length(sequence[::-1] if backwards else sequence, limits.probe_bases, "probe_bases")


def pair_warning(text: str) -> str:
    """Return a warning if the spacing of a probe suggests that it is two oligos, or else "".

    Groups of one length are only a habit of spacing, unless they are enough bases for a pair of primers.
    """
    groups = _group_lengths(text)
    even = len(groups) > 2 and len(set(groups[:-1])) == 1
    pieces = sum(length >= _SHORTEST_PROBE for length in groups) > 1 and not even
    if not (pieces or len(set(groups[1:-1])) > 1 or (even and sum(groups) >= _SHORTEST_PAIR)):
        return ""
    written = excerpt(" ".join(text.split()))
    return f"“{written}” is read as one probe. If these are a forward and a reverse primer, give each its own row."


def _refuse_two_oligos(text: str) -> None:
    long_groups = sum(length > _LONGEST_GROUP for length in _group_lengths(text.replace("\n", "")))
    if long_groups > 1 or re.search(r"[A-Za-z]{15}\+[A-Za-z]{15}", text):
        raise ValueError(
            "this looks like two oligos, such as a forward and a reverse primer. Give each its own row and name, "
            "or if they are one probe, write it without the break."
        )
    if re.search(r"[A-Za-z] ?\.\.\. ?[A-Za-z]", text := " ".join(plain_characters(text).split())):
        raise ValueError(f"“{excerpt(text)}” joins two oligos, or leaves bases out. Give each probe whole, by itself.")


def _group_lengths(text: str) -> list[int]:
    """Return the lengths of the runs of bases between spaces or dashes, without labels and brackets."""
    lines = plain_characters(text).strip().split("\n")
    text = ("" if len(lines[0].strip()) >= _WRAPPED_LINE else " ").join(lines)
    text = re.sub(r"\*|\+(?=\S)|[rmd](?=[ACGTU])", "", re.sub(f"{_BRACKETS}|{_LABEL_AS_WORD}", "", text))
    return [len(run) for run in re.findall("[A-Za-z]+", text)]


def _split(text: str, most_bases: int) -> Iterator[_Part]:
    """Yield the parts of an oligo's text, with the bases of each one that is in brackets or repeated."""
    mixtures: dict[str, str] = {}
    for found in _PART.finditer(text):
        written = found[0]
        if found["mark"] or found["bare_mark"]:
            yield _Part("mark", written)
        elif found["label"]:
            yield _Part("label", written)
        elif found["spacing"]:
            yield _Part("spacing", written)
        elif found["word"]:
            yield _Part("number" if written.isdecimal() else "word", written)
        elif found["repeat"]:
            base, times = re.findall(r"[A-Za-z](?=[{\d])|\d+", written)
            yield _Part("bases", written, _repeated(_clean_word(base, lambda _: None), times, written, most_bases))
        elif bases := _bracketed_bases(found["brackets"], bool(found["sugar"]), bool(found["count"]), mixtures):
            yield _Part("bases", written, _repeated(bases, found["count"] or "1", written, most_bases))
        else:
            yield _Part("label", written)


def _repeated(bases: str, times: str, written: str, most_bases: int) -> str:
    if not times.isdecimal() or not times.strip("0"):
        raise ValueError(f"{written} does not say exactly how many bases there are. Write them out.")
    if len(times) > len(str(most_bases)):
        raise ValueError(f"{excerpt(written)} is far more than the limit of {most_bases} bases for a probe.")
    return bases * int(times)


def _bracketed_bases(written: str, has_sugar: bool, repeated: bool, mixtures: dict[str, str]) -> str:
    """Return the bases that something in brackets or slashes stands for, or "" if it is a label or a remark.

    `has_sugar` is for d(ACGT) and r(ACGU). `mixtures` remembers the mixed bases that the oligo has defined so far.
    """
    bracket, name = written[0], written[1:-1].strip()
    capitals = name.upper().rstrip("*")
    # IDT's codes start with their place: 5, i for internal, or 3.
    if bracket == "/" and name[:1] in ("5", "i", "3"):
        name = name if modified_base(name) and not modified_base(name[1:]) else name[1:]
        if (base := modified_base(name)) or not may_be_nucleotide(name):
            return base
    if has_sugar:
        return _clean_word(re.sub("[ -]", "", name), lambda _: None)
    if is_label(name, in_brackets=True) and not repeated:
        return ""
    if base := modified_base(name):
        return base
    if re.fullmatch(r"([rmd+][ACGTU]\*? ?)+", name):
        return re.sub("[^ACGTU]", "", name)
    if (mix := _IDT_MIXTURE.fullmatch(capitals)) and mix[2]:
        present = frozenset(base for base, share in zip("ACGT", mix.groups()[1:], strict=True) if int(share))
        mixtures[mix[1]] = _MIXTURES.get(present, "N")
        return mixtures[mix[1]]
    # (N6) can be six Ns, but (N1) is one base either way.
    if capitals in mixtures or re.fullmatch(f"[{CODES}UI]|N1", capitals):
        return mixtures.get(capitals, capitals[0])
    if repeated and bracket == "(" and re.fullmatch(f"[{CODES}UI]+", capitals):
        return capitals
    is_list = re.fullmatch(r"[ACGTU]( ?[/,|] ?[ACGTU])+", capitals)
    if is_list or re.fullmatch("[ACGTU]+", capitals):
        bases = re.findall("[ACGT]", capitals.replace("U", "T"))
        # Square brackets hold a mixture as in a regular expression, but some vendors put RNA in them.
        if len(set(bases)) == len(bases) and (is_list or (bracket == "[" and "U" not in capitals and not repeated)):
            return _MIXTURES[frozenset(bases)]
        raise ValueError(f"{written} could be a mixture or a run of bases. Write it out, with IUPAC codes.")
    if re.fullmatch(rf"3 ?{_PRIME}?\W*(to)?\W*5 ?{_PRIME}?", name[:_LONGEST_DIRECTION]):
        raise ValueError(f"{written} says that the bases run backwards. Write them from 5' to 3'.")
    if may_hold_bases(name):
        raise _label_or_bases(written)
    return ""


def _label_or_bases(
    written: str, as_bases: str = "write them without brackets, joined to the other bases"
) -> ValueError:
    return ValueError(
        f"“{excerpt(written)}” could be a label or remark, or it could be bases. "
        f"If it is a label or remark, remove it. If it is bases, {as_bases}."
    )


def _settle_lookalikes(parts: list[_Part]) -> list[_Part]:
    """Decide about the labels that are spelled with nucleotide codes alone, such as DIG and TAM.

    Between bases they are bases, as in `GGA TAM CCA`. At an end they are labels, unless they could be one more triplet.
    """
    filled = [at for at, part in enumerate(parts) if part.kind in ("word", "bases")]
    groups = [parts[at].text.upper() for at in filled]
    settled = list(parts)
    for at, part in enumerate(parts):
        if part.kind != "label" or not filled or not re.fullmatch(f"(?i)[{CODES}UI]+", part.text):
            continue
        if filled[0] < at < filled[-1]:
            settled[at] = replace(part, kind="word")
            continue
        step = 1 if at < filled[0] else -1
        # From the label inwards, this would be: spacing, a group of bases, and the same spacing again.
        inwards = [other.text for other in parts[at::step][1:4]]
        in_step = len(inwards) == 3 and inwards[0] == inwards[2] and len(inwards[1]) == len(part.text)
        # Nobody puts three mixed bases at the end of a probe that has no others.
        is_plain = re.fullmatch(f"(?i){_LABEL_OF_CODES}", part.text) and not "".join(groups).strip("ACGTU")
        if in_step and not is_plain and not is_label(inwards[1]):
            raise _label_or_bases(part.text)
    return settled


def _runs_backwards(before: list[_Part], after: list[_Part], note: Note) -> bool:
    """Return whether the marks before and after the bases say that they are written from 3' to 5'."""
    first, last = ({part.text[0] for part in parts if part.kind == "mark"} for parts in (before, after))
    if first & last or len(first) > 1 or len(last) > 1:
        raise ValueError("its 5' and 3' marks contradict each other. Put 5' before the bases and 3' after them.")
    if backwards := "3" in first or "5" in last:
        note("Turned round a sequence written from 3' to 5'")
    elif first or last:
        note("Removed 5' and 3' marks")
    return backwards


def _bases_of(part: _Part, note: Note) -> str:
    """Return the bases of a part that lies between the first base and the last."""
    if part.kind == "word":
        return _clean_word(part.text, note)
    if part.kind == "bases":
        note(f"Read {part.text} as {part.bases}")
    elif part.kind == "number":
        note("Removed numbers")
    elif part.kind == "mark":
        raise ValueError(f"there are letters on both sides of the mark {part.text}. Keep only one probe's bases.")
    elif part.kind == "label" and sits_between_bases(part.text.strip("/[](){}<>")):
        note(f"Dropped the internal label {part.text}")
    elif part.kind == "label":
        raise ValueError(
            f"the internal modification {excerpt(part.text)} is not a base that CloneTools knows. "
            "Write the base that it stands for, or leave it out."
        )
    elif part.text not in " .~-":
        raise ValueError(f"“{part.text}” between the bases is not a nucleotide code. Write a mixed base as [A/G] or R.")
    return part.bases


def _clean_word(word: str, note: Note) -> str:
    """Return a run of bases in capitals, without the marks for bonds and sugars."""
    text = re.sub(r"\*|\+(?=[A-Za-z])", "", word)
    if text != word:
        note("Removed * and + marks")
    if _WITH_SUGARS.fullmatch(text):
        note("Removed r, m and d sugar marks")
        return re.sub("[rmd]", "", text)
    if re.search("[rmd][ACGTUI]", text) and not re.search("[a-z]", re.sub("(i|inv|d)?[rmd][ACGTUI]", "", text)):
        raise ValueError(
            f"in “{excerpt(word)}”, a small r, m or d could be a mixed base or could mark the next base's sugar. "
            "Write a mixed base in capitals, and leave sugar marks out."
        )
    if wrong := re.search(f"[^{CODES}UI]", text, re.IGNORECASE | re.ASCII):
        refuse_protein(text.upper().replace("I", "N"))  # In a probe, I is inosine.
        advice = (
            "Write a repeat as in (T)15, and a label" if wrong[0].isdigit() else "If it is part of a label, put that"
        )
        raise ValueError(f"“{wrong[0]}” in “{excerpt(word)}” is not a nucleotide code. {advice} in square brackets.")
    return text.upper()


def _refuse_doubtful_ends(before: list[_Part], inside: list[_Part], after: list[_Part]) -> None:
    """Raise ValueError if what was read as the first or last bases could as well be a label or a remark."""
    for part, following in pairwise(inside + after):
        if part.kind in ("word", "bases") and re.fullmatch(r"[(\[]\d+[)\]]", following.text):
            raise _label_or_bases(following.text, "write the repeat as in (T)15")
    for pair in pairwise(part for part in before + inside + after if part.kind != "spacing"):
        if {part.kind for part in pair} == {"bases", "number"}:
            number = next(part.text for part in pair if part.kind == "number")
            raise _label_or_bases(number, "write the repeat as in (T)15")
    if joined := _JOINED_LABEL.search("".join(part.text for part in inside)):
        raise _label_or_bases(joined[0], "write a mixed base in it as a list, such as [A/C] for M")
    for parts, is_last in ((inside, False), (inside[::-1], True)):
        if len(parts) > 1 and _is_doubtful_end(parts, is_last):
            raise _label_or_bases(parts[0].text)


def _is_doubtful_end(parts: list[_Part], is_last: bool) -> bool:
    """Return whether the first of these parts, which run from one end inwards, could be a label or a remark."""
    end = parts[0]
    # The spacing between each group of bases and the next, and the groups' lengths.
    pieces = re.split(
        "([ .~-]+)", "".join(p.text if p.kind == "spacing" else "N" * len(p.bases or p.text) for p in parts)
    )
    gaps, lengths = pieces[1::2], [len(group) for group in pieces[::2]]
    stands_apart = parts[1].kind == "spacing"
    if end.kind == "bases":
        # (R) also means reverse, (S) sense and [B] biotin. (A) and (N1) are remarks only if they stand apart.
        if not (letter := re.fullmatch(r"[(\[{<] ?([A-Za-z])1? ?[)\]}>]", end.text)):
            return False
        return letter[1].upper() in _MIXED or (stands_apart and len(gaps) == 1)
    mixed = sum(map(end.text.upper().count, _MIXED))
    if not (stands_apart and mixed) or len(end.text) > _LONGEST_ABBREVIATION or _WITH_SUGARS.fullmatch(end.text):
        return False
    if is_label(end.text, in_brackets=True):
        return True
    # What is left over after a group of ten is suspect only if it is rich in mixed bases.
    if is_last and gaps[0] == " " and lengths[1] == _LONGEST_GROUP and 3 * mixed < len(end.text):
        return False
    if len(gaps) == 1:
        return lengths[1] > lengths[0] + 1 and lengths[1] >= _SHORTEST_PROBE
    # Among evenly spaced groups, it is one more of them, or what is left over.
    return gaps[0] != gaps[1] or lengths[0] > max(lengths[1:]) or lengths[1] < lengths[2]
