"""Reads a probe as it is written on order sheets."""

import re

from sequences.alphabet import BASES, CODES
from sequences.readers.cleaning import Note, checked_length, plain_characters
from sequences.readers.types import Limits

# Modified nucleotides, without their 5, i or 3, and the base that each pairs as.
_MODIFIED_BASES = {
    **dict.fromkeys(["biodt", "fluort", "ammc6t", "6-famk", "6-tamn", "super-dt", "5octdu"], "T"),
    **dict.fromkeys(["deoxyu", "du", "5br-du", "btndt", "flcdt", "amc6dt"], "T"),
    **dict.fromkeys(["me-dc", "5hydme-dc", "hydme-dc", "ddc", "5medc"], "C"),
    **dict.fromkeys(["2ampr", "amda", "n6me-da"], "A"),
    **dict.fromkeys(["super-dg", "8oxodg"], "G"),
    **dict.fromkeys(["deoxyi", "di", "5nitind"], "N"),
    **{f"{sugar}{base.lower()}": base for sugar in ("2f", "2moer") for base in "ACGTU"},
}
# Quenchers that sit between two bases without parting them.
_BETWEEN_BASES = {"zen", "tao"}
_MIXTURES = {frozenset(bases): code for code, bases in BASES.items()}

# People space bases in groups of up to ten.
_LONGEST_GROUP, _SHORTEST_PROBE, _SHORTEST_PAIR = 10, 5, 30

_PRIME = "['’‘′`´ʹ\u0301]"
_TOKEN = re.compile(r"(\[[^\[\]]*\]|\([^()]*\)|/[^/]+/)")
# Some of these, such as DIG and MGB, would otherwise pass for bases.
_LABEL = (
    r"(?:6-?FAM|FAM|FITC|HEX|TET|JOE|VIC|NED|ROX|TAMRA|CY\d(?:\.5)?|BHQ-?\d|MGB|NFQ|DABCYL|DAB|DIG|"
    r"BIOTIN|BIO|NH2|PHOS|3[23]P|OH|P)"
)


def clean_probe(text: str, limits: Limits, note: Note) -> str:
    if len(text) > 100 * limits.probe_bases:
        raise ValueError(f"this is far longer than the limit of {limits.probe_bases} bases for a probe.")
    groups = _groups(text.replace("\n", ""))
    if sum(len(group) > _LONGEST_GROUP for group in groups) > 1 or re.search(r"[A-Za-z]{15}\+[A-Za-z]{15}", text):
        raise ValueError(
            "this looks like two oligos, such as a forward and a reverse primer. Give each its own row and name, "
            "or if they are one probe, write it without the break."
        )
    text, backwards = _without_ends(" ".join(plain_characters(text).split()), note)
    parts = _TOKEN.split(text)
    _check_words(groups)
    if re.search(r"[A-Za-z] ?\.\.\. ?[A-Za-z]", text):
        raise ValueError(f"“{text[:60]}” joins two oligos, or leaves bases out. Give each probe whole, by itself.")
    parts[::2] = [_bases(part, note) for part in parts[::2]]
    known = {at: _stands_for(parts[at]) for at in range(1, len(parts), 2)}
    filled = [at for at, part in enumerate(parts) if known.get(at, part)]
    for at, base in known.items():
        if base is None:
            if re.match(r"/i[A-Za-z0-9]", parts[at]) or (filled and filled[0] < at < filled[-1]):
                raise ValueError(
                    f"the internal modification {parts[at]} is unknown. "
                    "Write the base that it stands for, or leave it out."
                )
            if re.fullmatch(f"[{CODES}U ]{{8,}}", parts[at][1:-1].upper()):
                raise ValueError(f"{parts[at]} looks like bases, not a label. Give each probe its own row and name.")
            note(f"Dropped the end label {parts[at]}")
        else:
            note(f"Read {parts[at]} as {base or 'no base'}")
        parts[at] = base or ""
    sequence = "".join(parts)
    if "I" in sequence:
        note("Read inosine as N")
    if "U" in sequence:
        note("Read U as T")
    sequence = sequence.replace("I", "N").replace("U", "T")
    return checked_length(sequence[::-1] if backwards else sequence, limits.probe_bases, "probe_bases")


def pair_warning(text: str) -> str:
    """Short probes and groups of bases look alike. Even groups are a habit of spacing, unless they add up to a pair."""
    groups = [len(group) for group in _groups(text)]
    even = len(groups) > 2 and len(set(groups[:-1])) == 1
    pieces = sum(length >= _SHORTEST_PROBE for length in groups) > 1 and not even
    if not (pieces or len(set(groups[1:-1])) > 1 or (even and sum(groups) >= _SHORTEST_PAIR)):
        return ""
    written = " ".join(text.split())[:60]
    return f"“{written}” is read as one probe. If these are a forward and a reverse primer, give each its own row."


def _check_words(groups: list[str]) -> None:
    """“R” for reverse, “DNA” and “STD” are all made of nucleotide codes."""
    for word, bases in (groups, groups[::-1]) if len(groups) == 2 else ():
        odd = len(re.findall("[RYSWKMBDHV]", word.upper()))
        if odd and len(word) < _SHORTEST_PROBE <= len(bases) > 2 * len(word) and 3 * odd >= len(word):
            raise ValueError(f"“{word}” could be a remark or mixed bases. Remove it, or join it to the other bases.")


def _groups(text: str) -> list[str]:
    """The runs of bases that spaces or dashes part. FASTA's lines are no such runs."""
    lines = plain_characters(text).strip().split("\n")
    wrapped = len(lines[0].strip()) >= 40
    text = re.sub(r"/[^/]+/|\[[^\]]*\]|\([^()]*\)|\*|\+(?=\S)", "", ("" if wrapped else " ").join(lines))
    return [run for run in re.findall("[A-Za-z]+", text) if not re.fullmatch(_LABEL, run, re.IGNORECASE)]


def _without_ends(text: str, note: Note) -> tuple[str, bool]:
    start = re.match(rf"([53]) ?(?:{_PRIME}[ -]*|-[ -]*)", text)
    text = text[start.end() :] if start else text
    end = re.search(rf"(?:[ -]{{0,3}}([53]) ?{_PRIME}|- ?([53]))$", text)
    text = text[: end.start()] if end else text
    first, last = start and start[1], end and (end[1] or end[2])
    if first and first == last:
        raise ValueError(f"both ends are marked {first}'.")
    if backwards := first == "3" or last == "5":
        note("Turned round a sequence written from 3' to 5'")
    elif start or end:
        note("Removed 5' and 3' marks")
    for label in (rf"^(?:{_LABEL} ?- ?)+", rf"(?: ?- ?{_LABEL})+$"):
        if found := re.search(label, text, re.IGNORECASE):
            note(f"Dropped the end label {found[0].strip(' -')}")
            text = text[: found.start()] + text[found.end() :]
    pieces = text.upper().split("-")
    for piece in (pieces[0], pieces[-1]):
        # Hyphens between triplets make no piece much longer than another.
        if piece.isalpha() and piece.strip("ACGTUNI") and 2 < 2 * len(piece) < max(map(len, pieces)):
            raise ValueError(f"“{piece}” could be a label or mixed bases. Remove it, or remove the hyphen.")
    return text, backwards


def _stands_for(token: str) -> str | None:
    """The base of a modification or mixture; "" if it takes no place; None if it is unknown."""
    inner = token[1:-1].strip()
    if token[0] != "/":
        if re.fullmatch(rf"\+?[{CODES}UI]", inner, re.IGNORECASE | re.ASCII):
            return inner[-1].upper()
        if re.fullmatch(r"[ACGTU]([/,]?[ACGTU])+", inner.upper()):
            bases = re.findall("[ACGT]", inner.upper().replace("U", "T"))
            if len(set(bases)) < len(bases) or (token[0] == "(" and inner.isalpha()):
                raise ValueError(f"{token} could be a mixture or a run of bases. Write it out, with IUPAC codes.")
            return _MIXTURES[frozenset(bases)]
    code = inner.lower()
    if code in _BETWEEN_BASES:
        return ""
    return _MODIFIED_BASES.get(code) or (_MODIFIED_BASES.get(code[1:]) if code[:1] in "5i3" else None)


def _bases(text: str, note: Note) -> str:
    if "*" in text or "+" in text:
        note("Removed * and + marks")
    if re.search(r"(?<!\S)\d+(?!\S)", text):
        note("Removed numbers")
    text = re.sub(r"(?<!\S)\d+(?!\S)|[\s*.~-]|\+(?=[A-Za-z])", "", text)
    if re.fullmatch("([rmd][ACGTUI])+", text):
        note("Removed r, m and d sugar marks")
        text = text[1::2]
    elif re.search("[rm][ACGTU]", text) and not re.search("[a-z]", re.sub("[rm][ACGTU]", "", text)):
        raise ValueError(
            "a small r or m could be a mixed base or mark an RNA base. "
            "Write a mixed base in capitals, and leave RNA marks out."
        )
    if wrong := re.search(f"[^{CODES}UI]", text, re.IGNORECASE | re.ASCII):
        if len(re.findall("[EFLPQ]", text.upper())) >= max(3, len(text) / 10) and text.isalpha():
            raise ValueError("this is protein or plain words, not DNA or RNA.")
        raise ValueError(f"“{wrong[0]}” in “{text[:40]}” is not a nucleotide code.")
    return text.upper()
