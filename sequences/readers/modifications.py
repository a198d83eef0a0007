"""The labels and modified bases that vendors and papers write on an oligo, and which base each one stands for."""

import re

from sequences.alphabet import CODES

# Dyes, quenchers, tags and linkers. They take no base's place. Longer spellings come first.
LABEL = (
    r"(?:(?:5 ?\(6\)|5,6|56|[56]) ?[-~]? ?)?(?:FAM|TAMRA|JOE|ROX)|(?:CY|CYANINE?)[ -]?[2357](?:\.5|B)?"
    r"|(?:ALEXA(?: ?FLUOR)?|AF|ATTO|DYLIGHT|DY|IRDYE|IRD|TYE|QUASAR)[ -]?\d{3}(?:N|CW)?|LC ?(?:RED)? ?6\d\d"
    r"|CAL ?FLUOR ?[A-Z]{3,6} ?\d{3}|TEXAS ?RED(?:-X)?|TEX ?615|TXRD|TXRED|YAKIMA ?YELLOW|YAKYE|BODIPY"
    r"|FLUORESCEIN|FLUOS|FLC|FITC|RHODAMINE?|HEX|TET|VIC|NED|PET|LIZ|ABY|JUN|TAM"
    r"|BHQ[ _-]?[0-3]|BHQ|BBQ[ -]?650|BBQ|MGB[ -]?(?:NFQ|EQ)|MGB|NFQ|QSY ?(?:21|[279])?|ECLIPSE|DABCYL|DABSYL|DAB"
    r"|IOWA ?BLACK ?[FR]Q|3?IAB[KR]?[FR]?Q(?:SP)?|IB[FR]Q|ZEN|TAO"
    r"|DIGOXIGENIN|DIG|BIOTIN(?:[ -]?TEG)?|BIOTEG|BIO|BTN|TEG|HEG|HRP|CHOLESTEROL|CHOL|ACRYDITE"
    r"|(?:AMINO|AMINE|AM|THIOL|THI|SPACER|SP)[ ~-]?C(?:3|6|7|12)|AMINO|AMINE|NH2|THIOL|SPACER ?(?:9|18)?|\(CH2\)\d\d?"
    # Before a space, C3 is more likely the probe's name than a linker.
    r"|C(?:3|6|7|12|18)(?! [A-Z])|INV(?:ERTED)?[ -]?D?DT|PHOSPHATE|PHOS|PHO|PO4|3[23]P|OH|P"
)
_LABEL = re.compile(LABEL, re.IGNORECASE)
# These are too much like bases to count as labels anywhere but in brackets.
_LABEL_IN_BRACKETS = re.compile(r"(?i)AMCA|SH|YY|TR|DNA|RNA|STD")
# Quenchers that sit between two bases without parting them.
_BETWEEN_BASES = re.compile(r"(?i)i?(ZEN|TAO)")

# Modified nucleotides that follow no rule, without IDT's leading 5, i or 3, and the base that each pairs as.
_NAMED_BASES = {
    **dict.fromkeys("fluort ammc6t 6-famk 6-tamn deoxyu uri uracil 5bru bru".split(), "T"),
    **dict.fromkeys("ddc 5mc m5c mec 5mec 5-mec 5-me-c 5-mc 5hmc hm5c".split(), "C"),
    **dict.fromkeys("2ampr 2ap 6dipr m6a 6ma".split(), "A"),
    **dict.fromkeys("8oxog 8-oxog 8-oxo-g".split(), "G"),
    **dict.fromkeys("deoxyi ino inosine 5nitind nitind".split(), "N"),
}
_SUGAR = r"(?i:2'?-?(?:O-?)?(?:methyl|me|moer?|fluoro|fl?)|ome|moe|lna|bna|pna|cet)"
# Each pattern has one group: the base.
_BASE_PATTERNS = [
    re.compile(pattern)
    for pattern in (
        # A sugar's mark: rA, mA, +A, dU, 2OMeA, 2'-F-dA, A-LNA and Am.
        r"(?:dd|[rmdfle])([ACGTUI])",
        r"(?i)\+([ACGTU])",
        rf"{_SUGAR}[ -]?[rd]?((?i:[ACGTU]))",
        rf"([ACGTU])(?:[mf]|[ -]?{_SUGAR})",
        # A nucleoside that carries something: BiodT, 5-Me-dC, dT-FAM and T(BHQ1).
        r"(?:.*[^a-z ].*|.{0,8})d([ACGTUI])",
        r"(?i)(?:.+[-~]|bio|btn|flc|am|amc6|5me|5oct|8oxo|)d([ACGTUI])",
        rf"d?([TU])[-~(]+(?i:{LABEL})\)?",
        rf"(?i:{LABEL})[-~]([TU])",
    )
]
# An inverted or mirror-image nucleoside does not pair as its base does, and neither does an isomer.
_DOES_NOT_PAIR = re.compile(r"(?i)inv|iso|^L-d|poly|oligo")
_MAY_HOLD_BASES = re.compile(
    # Only nucleotide codes, or a count of bases such as N6, T15VN or 15 x T.
    rf"(?i:[{CODES}UI +*/,-]*[{CODES}UI]\*?\d?|(?:d?[ACGTUN]+ ?[x×]?\d+[ -]?)+[{CODES}]*|\d+ ?[x×]? ?d?[ACGTUN]s?)$"
    # A tail, or some nucleoside that is not known here.
    rf"|(?i:.*(?:poly|oligo|tail|clamp|ribo|deoxy|methyl(?!ene)|[ACGTU]{{5}}))|.*(?<![A-Za-z])(?:[rmd][ACGTU]|{_SUGAR}(?![a-z]))"
)
# A name that ends in a base of its own, such as Me-C, PsiU or LA.
_ENDS_IN_A_BASE = re.compile(r"(?:.*[a-z~-]|L)[ACGTU]\*?|.*iso-?d?[CG]")
# Longer than any modification's name. It keeps the patterns above quick.
_LONGEST_NAME = 60


def is_label(name: str, in_brackets: bool = False) -> bool:
    """Return whether this is the name of a known dye, quencher, tag or linker."""
    return bool(_LABEL.fullmatch(name) or (in_brackets and _LABEL_IN_BRACKETS.fullmatch(name)))


def sits_between_bases(name: str) -> bool:
    """Return whether this label can stand inside an oligo without changing what it binds."""
    return bool(_BETWEEN_BASES.fullmatch(name))


def modified_base(name: str) -> str:
    """Return the base that a modified nucleotide pairs as, such as T for `BiodT`, or "" if it is not known."""
    name = name.replace("*", "").strip()
    if len(name) > _LONGEST_NAME or _DOES_NOT_PAIR.search(name):
        return ""
    if base := _NAMED_BASES.get(name.lower()):
        return base
    return next((found[1].upper() for pattern in _BASE_PATTERNS if (found := pattern.fullmatch(name))), "")


def may_be_nucleotide(name: str) -> bool:
    """Return whether an unknown modification is named as a nucleotide would be."""
    return not is_label(name) and bool(_ENDS_IN_A_BASE.fullmatch(name[:_LONGEST_NAME]))


def may_hold_bases(name: str) -> bool:
    """Return whether something unknown in brackets could stand for bases, so that it must not be dropped as a label."""
    return may_be_nucleotide(name) or bool(_MAY_HOLD_BASES.match(name[:_LONGEST_NAME]))
