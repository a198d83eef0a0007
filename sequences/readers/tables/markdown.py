"""Markdown's tables, and the rules that are drawn under a header."""

import re
from collections.abc import Iterable, Iterator

from sequences.readers.tables.cells import Row
from sequences.readers.tables.looks import holds_bases

_RULE = re.compile(r"(?=.*(-{3}|={3}|-.*\||\|.*-))[-=+|: \t]+")
_MARKUP = re.compile(r"(\*{1,3}|_{1,2}|`)(?P<text>.+)\1|\[(?P<link>[^]]+)]\(\S+\)")


def is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line[:10_000]))


def markdown_rows(lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    """Without the outer bars, escapes, emphasis, code and links. Quotes are just text, and prose becomes a comment."""
    for number, line in lines:
        if "|" not in line and not holds_bases(line) and len(line.split()) > 3:
            yield Row(number, [f"# {line.strip()}"])
        elif not is_rule(line):
            cells = [_text(cell) for cell in re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))]
            if any(cells):
                yield Row(number, cells)


def _text(cell: str) -> str:
    cell = re.sub(r"<br ?/?>", "\n", cell).strip()
    found = _MARKUP.fullmatch(cell)
    return re.sub(r"\\([_*#|\[\]])", r"\1", found["text"] or found["link"] if found else cell)
