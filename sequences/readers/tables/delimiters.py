"""Splits text into cells at tabs, commas, semicolons, bars or spaces, or as a Markdown table."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import dropwhile

from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.tables import Row, Table, cell_at, count_filled
from sequences.readers.tables.cell_types import holds_bases, resembles_sequence
from sequences.readers.tables.headers import Header
from sequences.readers.text import LINE_SAMPLE, TextFile
from sequences.readers.types import ReadContext

Lines = list[tuple[int, str]]
# How convincing some first rows are as the table that is wanted. None if they are no such table.
TableScore = tuple[int, ...] | None
TableScorer = Callable[[Table], TableScore]

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|"}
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
_NAMES = {mark: name for name, mark in DELIMITERS.items()} | {_TAB_RUNS: "tab", _BARE_TABS: "tab", _WHOLE: ""}
_DECLARATION = re.compile(r'"?sep=([^ "])"?[,;\t]*$', re.IGNORECASE)
_DECIMAL = re.compile(r'\s*"?[-+−]?[\d. ]*,\d+([Ee][-+]?\d+)? ?%?"?\s*')

_RULE = re.compile(r"(?=.*(-{3}|={3}|-.*\||\|.*-))[-=+|: \t]+")
_MARKUP = re.compile(r"(\*{1,3}|_{1,2}|`)(?P<text>.+)\1|\[(?P<link>[^]]+)]\(\S+\)")

_GROUP = re.compile(r"(?i)(5'-)?[ACGTURYN]+(-3')?")
# Tabs win if they split this share of the lines that the best other delimiter does.
_ENOUGH_TABS = 0.8
_CELLS_SAMPLED = 100
# Bases are spaced in threes or tens.
_GROUP_LENGTHS = (3, 10)
# A word this long that is mostly bases is not part of a name.
_SHORTEST_PRIMER = 12


def split_table(text: TextFile, context: ReadContext, fit: TableScorer | None = None) -> Table:
    """Split a text file into a table, at the separator that the user chose or else the likeliest one.

    `fit` scores each way of splitting the first rows. Without it, the one with the most even rows wins.
    """
    csv.field_size_limit(max(csv.field_size_limit(), context.limits.record_characters))
    declared = _DECLARATION.match(text.head[0][1].strip(" "))
    skipped = text.head[0][0] if declared else 0
    head = text.head[bool(declared) :]
    markdown = any("|" in line and _is_ruled_line(line) for _, line in head)
    first = context.choices.header_row or 0
    sample = [
        (number, line)
        for number, line in head
        if number >= first and not line.startswith(("# ", "##")) and not _is_ruled_line(line)
    ] or head
    quoted = 2 * sum(line.startswith('"') for _, line in sample) > len(sample)

    def table(way: str, lines: Iterable[tuple[int, str]], strict: bool = False) -> Table:
        way = _BARE_TABS if way == "\t" and not quoted and _has_bare_quotes(text, sample) else way
        rows = _markdown_rows(lines) if markdown and way == "|" else _split_rows(text, lines, way, strict)
        return Table(
            text.source, context, rows, separator=_NAMES.get(way, way if len(way) == 1 else "spaces"), quoted=quoted
        )

    if chosen := context.choices.separator:
        marks, spacings = (
            ([], _ways_to_split_at_spaces(quoted)[1:]) if chosen == "spaces" else ([[DELIMITERS[chosen]]], [])
        )
    elif declared or markdown:
        marks, spacings = [[declared[1] if declared else "|"]], []
    else:
        marks = _candidate_delimiters(text, sample)
        spacings = [] if any(_excludes_spaces(tie[0], sample) for tie in marks) else _ways_to_split_at_spaces(quoted)
    # A bar or a comma in a few names has to do better than spaces.
    if spacings and marks and _is_rare(marks[0][0], sample):
        marks, spacings = [], [*spacings[:1], *(mark for tie in marks for mark in tie), *spacings[1:]]
    judge = fit or _score_by_even_rows
    lined_up = bool(spacings) and _is_lined_up(text, sample)
    ways = _likeliest_ways(marks, spacings, lambda way: judge(table(way, head)), lined_up)
    if len(ways) > 1:
        table(ways[0], head).show()
        cause = f"this table's cells could be separated by a {_NAMES[ways[0]]} or by a {_NAMES[ways[1]]}."
        raise UnreadableError(text.source.name, f"{cause} Choose the separator.", asks="separator")
    return table(ways[0], ((number, line) for number, line in text.lines() if number > skipped), strict=True)


def _likeliest_ways(
    marks: list[list[str]], spacings: list[str], judge: Callable[[str], TableScore], lined_up: bool
) -> list[str]:
    """Return the best way to split, or several if they tie. Spaces count only if no delimiter gives a usable table."""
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


def _candidate_delimiters(text: TextFile, sample: Lines) -> list[list[str]]:
    """Return the delimiters that split most rows, likeliest first. Those that tie share a list."""
    lines = dict.fromkeys(DELIMITERS.values(), sample) | {
        ",": [(n, s) for n, s in sample if not _has_only_decimal_commas(s)]
    }
    widths = {mark: _widths(text, lines[mark], mark) for mark in lines}
    if any(_is_padding(mark, sample) for mark in ",;|"):
        widths["\t"] = []
    most = max(map(len, widths.values()))
    ties: dict[tuple[int, ...], list[str]] = {}
    for mark in DELIMITERS.values():
        if widths[mark] and 2 * len(widths[mark]) >= most:
            # Nobody types a tab as part of a name or a note.
            tabs = mark == "\t" and len(widths[mark]) >= _ENOUGH_TABS * most
            # Titles stand above a table, so the mark that goes on for longer is the table's.
            rank = (
                tabs,
                _commonest_count(widths[mark]),
                len(widths[mark]),
                max(n for n, line in lines[mark] if mark in line),
            )
            ties.setdefault(rank, []).append(_TAB_RUNS if mark == "\t" and _has_tab_runs(sample) else mark)
    return [ties[rank] for rank in sorted(ties, reverse=True)]


def _widths(text: TextFile, sample: Lines, way: str) -> list[int]:
    """Return the number of cells in each line that this way splits at all."""
    return [len(cells) for _, cells in _split_rows(text, sample, way, strict=False) if len(cells) > 1]


def _is_lined_up(text: TextFile, sample: Lines) -> bool:
    """Return whether runs of spaces give every line below the titles the same number of cells."""
    widths = (len(cells) for _, cells in _split_rows(text, sample, _LINED_UP, strict=False))
    below = list(dropwhile(lambda width: width == 1, widths))
    return len(set(below)) == 1 and 2 * len(below) >= len(sample)


def _commonest_count(widths: list[int]) -> int:
    """Return how many rows have the commonest width."""
    return max(Counter(widths).values(), default=0)


def _score_by_even_rows(table: Table) -> tuple[int, ...] | None:
    """Score a table by how many of its rows have the same width, or return None if few are split at all."""
    widths = [len(cells) for _, cells in table.head if len(cells) > 1]
    return (
        (_commonest_count(widths), max(widths))
        if (widths and 4 * len(widths) > len(table.head)) or table.separator == "tab"
        else None
    )


def _has_only_decimal_commas(line: str) -> bool:
    """Return whether a line is split by semicolons or tabs, and has commas only inside numbers."""
    cells = re.split(r"[;\t]", line[:LINE_SAMPLE])
    return len(cells) > 1 and all(_DECIMAL.fullmatch(cell) for cell in cells[:_CELLS_SAMPLED] if "," in cell)


def _is_padding(mark: str, sample: Lines) -> bool:
    """Return whether the tabs only follow this delimiter, to line up the columns."""
    lines = [line for _, line in sample if "\t" in line]
    return all(len(re.findall(r"\t+", line)) == line.count(f"{mark}\t") == line.count(mark) for line in lines)


def _has_tab_runs(sample: Lines) -> bool:
    """Return whether several tabs in a row only line up the columns, and do not mark empty cells."""
    rows = [cells for _, line in sample if count_filled(cells := [c.strip() for c in line.rstrip().split("\t")]) > 1]
    return len({count_filled(cells) for cells in rows}) == 1 and len({len(cells) for cells in rows}) > 1


def _is_rare(mark: str, sample: Lines) -> bool:
    """Return whether fewer than half of the lines have this delimiter, counting from the first that does."""
    has = [mark in line for _, line in sample]
    return mark in ",;|" and 2 * sum(has) < len(has) - has.index(True)


def _has_bare_quotes(text: TextFile, sample: Lines) -> bool:
    """Return whether the quotes in a tab-separated file are just text, which CSV's rules would choke on."""
    if len({line.count("\t") for _, line in sample}) > 1:
        return False
    try:
        list(_split_rows(text, sample, "\t", strict=True))
    except UnreadableError:
        return not any(cell.endswith('"') and cell[0] == '"' for _, line in sample for cell in line.split("\t"))
    return False


def _excludes_spaces(way: str, sample: Lines) -> bool:
    """Return whether this delimiter is so clearly in use that spaces need not be tried.

    Tabs are. A comma, semicolon or bar can be part of a name, but not with a space after it in every line.
    """
    if way in ("\t", _TAB_RUNS):
        return 2 * sum("\t" in line.strip() for _, line in sample) > len(sample)
    return all(f"{way} " in line for _, line in sample)


def _ways_to_split_at_spaces(quoted: bool) -> list[str]:
    """Return the ways to split at spaces that are worth trying."""
    return [_WHOLE, _WORDS] if quoted else [_WHOLE, _LINED_UP, _NAME_FIRST, _WORDS]


def _split_rows(text: TextFile, lines: Iterable[tuple[int, str]], way: str, strict: bool) -> Iterator[Row]:
    """Split lines into rows in one way. A badly closed quote is refused if `strict`, and else just ends the rows."""
    if way in _PATTERNS:
        pattern, most = _PATTERNS[way]
        for number, line in lines:
            if not _is_ruled_line(line):
                yield Row(number, re.split(pattern, line.strip(" " if way == _BARE_TABS else None), maxsplit=most))
        return
    mark = {_WHOLE: "\x1e", _WORDS: " "}.get(way, way)
    padding = re.compile(rf'(?<!")" +(?={re.escape(mark)}|$)')
    # R's write.table puts a backslash before a quote, where others double it.
    by_r = re.compile(rf'(?:(?:"(?:\\"|[^"])*+"|[^"{re.escape(mark)}]*+)(?:{re.escape(mark)}|$))*+')
    numbers: list[int] = []

    def feed() -> Iterator[str]:
        for number, line in lines:
            if not numbers and line.lstrip()[0] in "-=+|:" and _is_ruled_line(line):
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
                text.place(numbers[0]),
                f"a quote is not closed properly, or a cell is too long ({error}). "
                "Check the quotation marks in this row.",
            ) from error


def _is_ruled_line(line: str) -> bool:
    """Return whether a line is only a rule of dashes or equals signs, as drawn under a header."""
    return bool(_RULE.fullmatch(line[:LINE_SAMPLE]))


def _markdown_rows(lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    """Split a Markdown table into rows, without its markup. Prose around the table becomes comments."""
    for number, line in lines:
        if "|" not in line and not holds_bases(line) and len(line.split()) > 3:
            yield Row(number, [f"# {line.strip()}"])
        elif not _is_ruled_line(line):
            cells = [
                _without_markup(cell)
                for cell in re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
            ]
            if any(cells):
                yield Row(number, cells)


def _without_markup(cell: str) -> str:
    cell = re.sub(r"<br ?/?>", "\n", cell).strip()
    found = _MARKUP.fullmatch(cell)
    return re.sub(r"\\([_*#|\[\]])", r"\1", found["text"] or found["link"] if found else cell)


def split_cell_problem(table: Table, header: Header) -> str:
    """Return a question if a space seems to have split one cell over two columns, or else ""."""
    if table.separator != "spaces" or table.quoted:
        return ""
    rows = [cells for _, cells in table.head[header.start :]]
    for role, at in header.columns.items():
        if role in table.choices.columns:
            continue
        if role == "sequence":
            beside = [
                n for n in (at + 1, at - 1) if _sequence_continues(rows, at, n, bool(header.titles) and n > at, header)
            ]
        elif role in ("plate", "name") and header.titles and at + 1 not in header.columns.values():
            starts = {cells[at].lower() for cells in rows if len(cells) > at + 1}
            beside = [at + 1] if starts & {"plate", "box", "clone", "probe"} else []
        else:
            continue
        if beside:
            return (
                f"the {role} may continue in column {beside[0] + 1}. "
                "Separate the cells with tabs, or choose the columns."
            )
    return ""


def _sequence_continues(rows: list[list[str]], at: int, beside: int, titled: bool, header: Header) -> bool:
    """Return whether the column beside the sequences holds more of their bases, as in `ACG TAC GTA`."""
    pairs = [(cells[at], cells[beside]) for cells in rows if 0 <= beside < len(cells) > at and cells[beside]]
    words = [other.split()[0 if beside > at else -1] for _, other in pairs]
    if not words or not all(map(_GROUP.fullmatch, words)):
        return False
    firsts = [bases for bases, _ in pairs] if beside > at else words
    grouped = all(len(re.split(r"\W", first)[-1]) in _GROUP_LENGTHS for first in firsts)
    unused = beside not in header.columns.values()
    return (grouped or (titled and unused)) and any(word.upper().strip("RYN") for word in words)


def warn_of_split_name(table: Table, header: Header) -> None:
    """Warn if only one of the words before the bases is taken for the name, as in “EUB 338 GCTGCC”."""
    if table.separator != "spaces" or table.quoted or header.titles or table.choices.columns:
        return
    cells, name, sequence = (
        table.head[header.start].cells,
        header.columns.get("name"),
        header.columns.get("sequence", 0),
    )
    words = [*cells[:sequence], *re.findall(r"^\d+(?= )", cell_at(cells, sequence))]
    if name is not None and name < sequence and len(words) > 1:
        written, taken = excerpt(" ".join(words)), excerpt(cell_at(cells, name))
        table.report.warn(
            f"{table.name}: of “{written}”, only “{taken}” is used as the name. "
            "To keep all of it, separate the cells with tabs."
        )


def check_spaced_name(table: Table, name: str, bases: str) -> None:
    """Raise ValueError if a space leaves it unclear where the name ends and the bases start.

    In “clone A ACGTACGT”, the A would become a base. In “V4 GTGCCAGC, GGACTACC”, a primer would join the name.
    """
    if table.separator == "spaces" and not table.quoted and (found := re.match("([A-Za-z]{1,3}) [A-Za-z]{8}", bases)):
        raise ValueError(f"“{found[1]}” could be part of the name, or bases. Separate the cells with tabs.")
    if " " in name and "name" not in table.choices.columns and not table.sheet:
        for word in name.split()[1:]:
            if (word.isalpha() and holds_bases(word)) or (len(word) >= _SHORTEST_PRIMER and resembles_sequence(word)):
                raise ValueError("this line seems to hold two sequences. Give each its own row, or add a header.")
