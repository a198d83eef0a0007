"""Splits text into cells. The bytes say which separators are possible, and in which order."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import dropwhile

from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables.cells import Row, filled
from sequences.readers.tables.markdown import is_rule, markdown_rows
from sequences.readers.tables.table import Table
from sequences.readers.text import Text

Lines = list[tuple[int, str]]
# How convincing some first rows are as the table that is wanted. None if they are no such table.
Score = tuple[int, ...] | None
Fit = Callable[[Table], Score]

MARKS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|"}
# Text typed by hand: a cell to a line, columns lined up, a name and then the rest, or every word a cell.
_WHOLE, _LINED_UP, _NAME_FIRST, _WORDS, _TAB_RUNS = "whole", "lined up", "name first", "words", "tab runs"
# Many programs write tabs and no quotes, so a cell can start with one.
_BARE_TABS = "bare tabs"
_PATTERNS = {
    _LINED_UP: (r"\s{2,}|\t", 0),
    _NAME_FIRST: (r"\s+", 1),
    _TAB_RUNS: (r"\s*\t\s*", 0),
    _BARE_TABS: (r" *\t *", 0),
}
_NAMES = {mark: name for name, mark in MARKS.items()} | {_TAB_RUNS: "tab", _BARE_TABS: "tab", _WHOLE: ""}
_DECLARATION = re.compile(r'"?sep=([^ "])"?[,;\t]*$', re.IGNORECASE)
_DECIMAL = re.compile(r'\s*"?[-+−]?[\d. ]*,\d+([Ee][-+]?\d+)? ?%?"?\s*')


def split(text: Text, context: Context, fit: Fit | None = None) -> Table:
    csv.field_size_limit(max(csv.field_size_limit(), context.limits.record_characters))
    declared = _DECLARATION.match(text.head[0][1].strip(" "))
    skipped = text.head[0][0] if declared else 0
    head = text.head[bool(declared) :]
    markdown = any("|" in line and is_rule(line) for _, line in head)
    first = context.choices.header_row or 0
    sample = [
        (number, line)
        for number, line in head
        if number >= first and not line.startswith(("# ", "##")) and not is_rule(line)
    ] or head
    quoted = 2 * sum(line.startswith('"') for _, line in sample) > len(sample)

    def table(way: str, lines: Iterable[tuple[int, str]], strict: bool = False) -> Table:
        way = _BARE_TABS if way == "\t" and not quoted and _has_bare_quotes(text, sample) else way
        rows = markdown_rows(lines) if markdown and way == "|" else _rows(text, lines, way, strict)
        return Table(
            text.source, context, rows, separator=_NAMES.get(way, way if len(way) == 1 else "spaces"), quoted=quoted
        )

    if chosen := context.choices.separator:
        marks, spacings = ([], _spacings(quoted)[1:]) if chosen == "spaces" else ([[MARKS[chosen]]], [])
    elif declared or markdown:
        marks, spacings = [[declared[1] if declared else "|"]], []
    else:
        marks = _marks(text, sample)
        spacings = [] if any(_excludes_spaces(tie[0], sample) for tie in marks) else _spacings(quoted)
    # A bar or a comma in a few names has to do better than spaces.
    if spacings and marks and _is_rare(marks[0][0], sample):
        marks, spacings = [], [*spacings[:1], *(mark for tie in marks for mark in tie), *spacings[1:]]
    judge = fit or _evenness
    lined_up = bool(spacings) and _is_lined_up(text, sample)
    ways = _likeliest(marks, spacings, lambda way: judge(table(way, head)), lined_up)
    if len(ways) > 1:
        table(ways[0], head).show()
        cause = f"its cells could be separated by a {_NAMES[ways[0]]} or by a {_NAMES[ways[1]]}."
        raise UnreadableError(text.source.name, f"{cause} Choose the separator.", asks="separator")
    return table(ways[0], ((number, line) for number, line in text.lines() if number > skipped), strict=True)


def _likeliest(marks: list[list[str]], spacings: list[str], judge: Callable[[str], Score], lined_up: bool) -> list[str]:
    """Several only if marks tie. Spaces count only if no mark gives a table with anything good in it."""
    score = cache(judge)
    for convinces in (lambda way: any(score(way) or ()), score):
        for tie in marks:
            if fitting := list(filter(convinces, tie)):
                return fitting
        if scores := {way: score(way) or () for way in spacings if convinces(way)}:
            best = max(scores, key=scores.__getitem__)
            # Columns that line up in every row win, unless they fail outright where another way does not.
            pairs = zip(scores[best], scores.get(_LINED_UP, ()), strict=False)
            holds = lined_up and _LINED_UP in scores and all(ours or not theirs for theirs, ours in pairs)
            return [_LINED_UP if holds else best]
    return marks[0][:1] if marks else spacings[:1]


def _marks(text: Text, sample: Lines) -> list[list[str]]:
    """The separators that split most rows, likeliest first. Those that do equally well share a list."""
    lines = dict.fromkeys(MARKS.values(), sample) | {
        ",": [(n, s) for n, s in sample if not _has_only_decimal_commas(s)]
    }
    widths = {mark: _widths(text, lines[mark], mark) for mark in lines}
    if any(_is_padding(mark, sample) for mark in ",;|"):
        widths["\t"] = []
    most = max(map(len, widths.values()))
    ties: dict[tuple[int, ...], list[str]] = {}
    for mark in MARKS.values():
        if widths[mark] and 2 * len(widths[mark]) >= most:
            # Nobody types a tab as part of a name or a note.
            tabs = mark == "\t" and len(widths[mark]) >= 0.8 * most
            # Titles stand above a table, so the mark that goes on for longer is the table's.
            rank = tabs, _even(widths[mark]), len(widths[mark]), max(n for n, line in lines[mark] if mark in line)
            ties.setdefault(rank, []).append(_TAB_RUNS if mark == "\t" and _has_tab_runs(sample) else mark)
    return [ties[rank] for rank in sorted(ties, reverse=True)]


def _widths(text: Text, sample: Lines, way: str) -> list[int]:
    return [len(cells) for _, cells in _rows(text, sample, way, strict=False) if len(cells) > 1]


def _is_lined_up(text: Text, sample: Lines) -> bool:
    """Below any titles."""
    widths = (len(cells) for _, cells in _rows(text, sample, _LINED_UP, strict=False))
    below = list(dropwhile(lambda width: width == 1, widths))
    return len(set(below)) == 1 and 2 * len(below) >= len(sample)


def _even(widths: list[int]) -> int:
    return max(Counter(widths).values(), default=0)


def _evenness(table: Table) -> tuple[int, ...] | None:
    widths = [len(cells) for _, cells in table.head if len(cells) > 1]
    return (
        (_even(widths), max(widths))
        if (widths and 4 * len(widths) > len(table.head)) or table.separator == "tab"
        else None
    )


def _has_only_decimal_commas(line: str) -> bool:
    cells = re.split(r"[;\t]", line[:10_000])
    return len(cells) > 1 and all(_DECIMAL.fullmatch(cell) for cell in cells[:100] if "," in cell)


def _is_padding(mark: str, sample: Lines) -> bool:
    """Whether the tabs only follow another separator, to line up the columns."""
    lines = [line for _, line in sample if "\t" in line]
    return all(len(re.findall(r"\t+", line)) == line.count(f"{mark}\t") == line.count(mark) for line in lines)


def _has_tab_runs(sample: Lines) -> bool:
    """Whether tabs line up the columns, more of them after a short name, and mark no empty cells."""
    rows = [cells for _, line in sample if filled(cells := [c.strip() for c in line.rstrip().split("\t")]) > 1]
    return len({filled(cells) for cells in rows}) == 1 and len({len(cells) for cells in rows}) > 1


def _is_rare(mark: str, sample: Lines) -> bool:
    has = [mark in line for _, line in sample]
    return mark in ",;|" and 2 * sum(has) < len(has) - has.index(True)


def _has_bare_quotes(text: Text, sample: Lines) -> bool:
    """Whether the tabs give each line the same cells, and the quotes make no sense."""
    if len({line.count("\t") for _, line in sample}) > 1:
        return False
    try:
        list(_rows(text, sample, "\t", strict=True))
    except UnreadableError:
        return not any(cell.endswith('"') and cell[0] == '"' for _, line in sample for cell in line.split("\t"))
    return False


def _excludes_spaces(way: str, sample: Lines) -> bool:
    """Tabs do. Commas, semicolons and bars can be part of a name, but not with a space after them in every line."""
    if way in ("\t", _TAB_RUNS):
        return 2 * sum("\t" in line.strip() for _, line in sample) > len(sample)
    return all(f"{way} " in line for _, line in sample)


def _spacings(quoted: bool) -> list[str]:
    return [_WHOLE, _WORDS] if quoted else [_WHOLE, _LINED_UP, _NAME_FIRST, _WORDS]


def _rows(text: Text, lines: Iterable[tuple[int, str]], way: str, strict: bool) -> Iterator[Row]:
    """If not `strict`, bad quotes just end the rows: the separator is wrong, or the error comes again."""
    if way in _PATTERNS:
        pattern, most = _PATTERNS[way]
        for number, line in lines:
            if not is_rule(line):
                yield Row(number, re.split(pattern, line.strip(" " if way == _BARE_TABS else None), maxsplit=most))
        return
    mark = {_WHOLE: "\x1e", _WORDS: " "}.get(way, way)
    padding = re.compile(rf'(?<!")" +(?={re.escape(mark)}|$)')
    # R's write.table puts a backslash before a quote, where others double it.
    by_r = re.compile(rf'(?:(?:"(?:\\"|[^"])*+"|[^"{re.escape(mark)}]*+)(?:{re.escape(mark)}|$))*+')
    numbers: list[int] = []

    def feed() -> Iterator[str]:
        for number, line in lines:
            if not numbers and line.lstrip()[0] in "-=+|:" and is_rule(line):
                continue
            # Quotes mean nothing in a comment.
            if not numbers and line.startswith("# "):
                line = line.replace('"', "")
            numbers.append(number)
            if '\\"' in line and by_r.fullmatch(line):
                line = line.replace('\\"', '""')
            if way == _WORDS:
                line = " ".join(line.split())
            yield (padding.sub('"', line) if '" ' in line else line) + "\n"

    try:
        for cells in csv.reader(feed(), delimiter=mark, skipinitialspace=way != _WORDS, strict=strict):
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(numbers[0], cells)
            numbers.clear()
    except csv.Error as error:
        if strict:
            raise UnreadableError(
                text.place(numbers[0]), f"a quote is not closed properly, or a cell is too long ({error})."
            ) from error
