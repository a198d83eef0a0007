"""Shows a number as Excel does, since a name such as CL-001 or 1.10 can be a number with a format."""

import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from sequences.readers.tables import MANGLED, UNSHOWN, Cell

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|E[+-]|.', re.IGNORECASE | re.DOTALL)
_DIGITS = ("0", "#", "?")
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)
# Excel keeps 15 digits, so it has rounded any number from here on.
_ROUNDED_FROM = 1e15
_LONGEST_FORMAT = 255


def number_cell(value: float, form: str) -> Cell:
    """Return the cell that Excel would show for a number in the format `form`."""
    if not math.isfinite(value):
        return Cell(str(value), doubt=MANGLED)
    general = f"{value:.15g}"
    sections = _sections(form)
    at = 1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0
    tokens = sections[at]
    if abs(value) >= _ROUNDED_FROM or {"E+", "E-"} & {token.upper() for token in tokens}:
        return Cell(f"{value:.2E}", value, MANGLED)
    if any(re.match(r"\[[<>=]", token) for token in sections[0]) or ("/" in tokens and "?" in tokens):
        return Cell(general, value, UNSHOWN)
    if not any(token in _DIGITS for token in tokens):
        shown = "".join(general if token.lower() in ("general", "@") else _literal(token) for token in tokens)
    else:
        shown = "-" * (value < 0 and at == 0) + _digits(abs(Decimal(general)), tokens)
    return Cell(shown.strip() or general, value)


def formatted_text(text: str, form: str) -> str:
    """Apply a format such as "CL-"@ to a cell of text."""
    tokens = _sections(form)[-1]
    return "".join(text if token == "@" else _literal(token) for token in tokens) if "@" in tokens else text


@lru_cache(maxsize=256)
def _sections(form: str) -> list[list[str]]:
    """Split a format into the tokens of its sections: for positive numbers, negative ones, zero and text."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(form[:_LONGEST_FORMAT]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _literal(token: str) -> str:
    """Return the fixed text that a format's token shows."""
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    if len(token) == 1:
        return token
    return token[1:-1] if token[0] == '"' else token[1] if token[0] == "\\" else ""


def _digits(value: Decimal, tokens: list[str]) -> str:
    """Fill a format's places for digits with a rounded number."""
    point = tokens.index(".") if "." in tokens else len(tokens)
    places = [at for at, token in enumerate(tokens) if token in _DIGITS]
    before, after = [at for at in places if at < point], [at for at in places if at > point]
    commas = [at for at, token in enumerate(tokens) if token == "," and at > places[0]]
    # A comma after the last digit counts in thousands.
    value = value.scaleb(2 * tokens.count("%") - 3 * sum(at > places[-1] for at in commas))
    rounded = value.quantize(Decimal(1).scaleb(-len(after)), context=_ROUNDING)
    whole, _, fraction = f"{rounded:f}".partition(".")
    whole = whole.lstrip("0").zfill(sum(tokens[at] == "0" for at in before))
    fraction = fraction.rstrip("0").ljust(sum(tokens[at] == "0" for at in after), "0")
    shown = ["" if at in places or at in commas else _literal(token) for at, token in enumerate(tokens)]
    if any(at < places[-1] for at in commas):
        whole = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", whole)
    for at, digit in zip(after, fraction, strict=False):
        shown[at] = digit
    for at in reversed(before[1:]):
        shown[at], whole = whole[-1:], whole[:-1]
    first = before[0] if before else point
    shown[first] = whole + shown[first]
    return "".join(shown)
