"""Finds the names in a list where no title says which column has them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sequences.readers.source import Context
from sequences.readers.tables import titles
from sequences.readers.tables.cells import cell_at
from sequences.readers.tables.headers import Header

_NUMBER = re.compile(r"[-+]?[\d.,]*\d( ?%|[eE][-+]\d+)?")
_COUNT = re.compile(r"(?i)[\d.,]+ ?(reads?|copies|seqs?|hits?|bp|nt)|(size|count|n) ?= ?\d+;?")
_MISSING = ("", "NA", "N/A", "NaN", "-")
_ENDS_LIKE_A_NAME = re.compile(r"(?i:code|name|(?<![a-z])id)$|[a-z]I[Dd]$|^[A-Z]+ID$|^(?i:tube|n[or]\.?|#)$")


def name_column(header: Header, body: Sequence[list[str]], context: Context) -> tuple[int | None, str]:
    """The first column whose cells mostly differ, and any warning. Numbers are as often counts, so they come last."""
    candidates = []
    last = header.columns.get("sequence", max(header.columns.values(), default=0))
    for column in range(max(map(len, body), default=0)):
        values, title = [cell for cells in body if (cell := cell_at(cells, column))], cell_at(header.titles, column)
        if column in header.columns.values() or 2 * len(set(values)) <= len(body):
            continue
        known = [value for value in values if value not in _MISSING] or values
        if titles.MEASURES.search(titles.simplified(title)) or all(map(_COUNT.fullmatch, known)):
            continue
        numbers = all(map(_NUMBER.fullmatch, known)) and not _ENDS_LIKE_A_NAME.search(title)
        # Nobody pads a count with zeros.
        numbers = numbers and not any(re.fullmatch(r"0\d+", value) for value in known)
        if not numbers or (column < last or counts_up(values) or not (title or context.kind.needs_names)):
            candidates.append((column > last, numbers, column, values))
    if not candidates:
        return None, ""
    after, numbers, column, values = min(candidates)
    if rivals := [at for later, numeric, at, _ in candidates if at != column and later == after and not numeric]:
        return column, _or(header, column, rivals[0])
    if not numbers or counts_up(values) or (column < last and not context.kind.needs_names):
        return column, ""
    whole = _whole(values)
    # Several columns of numbers are the counts in several samples.
    if (len(whole) < len(values) and column > last) or sum(numbers for _, numbers, _, _ in candidates) > 1:
        return None, ""
    if len(set(values)) < len(values) or (len(whole) > 1 and whole == sorted(whole, reverse=True)):
        return None, ""
    return column, f"the numbers in {header.title(column)} are taken for names. If they are counts, choose the columns."


def rival_title(header: Header) -> str:
    """A warning if samples are taken for the names in a table of OTUs: either can be the clones."""
    simple, column = [titles.simplified(title) for title in header.titles], header.columns.get("name", -1)
    rivals = [at for at, title in enumerate(simple) if title.startswith(("otu", "asv", "zotu", "feature"))]
    return _or(header, column, rivals[0]) if rivals and cell_at(simple, column).startswith("sample") else ""


def _or(header: Header, column: int, rival: int) -> str:
    return f"{header.title(column)} is taken for the names. If they are in {header.title(rival)}, choose that."


def _whole(values: list[str]) -> list[int]:
    return [int(value) for value in values if value.isdecimal() and len(value) < 20]


def counts_up(values: list[str]) -> bool:
    numbers = _whole(values)
    return (
        len(numbers) == len(values)
        and all(b == a + 1 for a, b in pairwise(numbers))
        and (len(numbers) > 2 or numbers[0] < 2)
    )
