"""The report on a file, and the errors that reading it can raise."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from labkit.wording import count

MOST_LISTED = 100
_MOST_TABLES = 20
_LONGEST_MESSAGE, _LONGEST_EXCERPT = 1000, 80


class Report:
    """Collects what there is to say about a file. Problems refuse it, warnings need a look, and notices only inform."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.problem_count = 0
        # Whether a problem ended the reading, so that other files may not have been seen.
        self.cut_short = False
        # The fields of `Choices` that could settle a problem, in the order in which they came up.
        self.open_choices: list[str] = []
        # The field of `Choices` that would overrule a guess that a warning is about.
        self.warning_asks = ""
        # Each table's first rows and how they were understood, ready for JSON.
        self.tables: list[dict[str, Any]] = []
        self._warnings: list[str] = []
        self._warning_count = 0
        self._advice: list[tuple[str, Callable[[], str], str]] = []
        self._notices: Counter[str] = Counter()
        self._cleaned: Counter[str] = Counter()

    def problem(self, place: str, cause: str, first: bool = False, asks: str = "") -> None:
        """Record something that refuses the file. Reading goes on, to find the other problems.

        `first` puts it at the top of the list. `asks` is the field of `Choices` that could settle it.
        """
        self.problem_count += 1
        self._ask(asks)
        if first or len(self.problems) < MOST_LISTED:
            self.problems.insert(0 if first else MOST_LISTED, printable(f"{place}: {cause}"))
            del self.problems[MOST_LISTED:]

    def advise_if_refused(self, place: str, advice: Callable[[], str], asks: str) -> None:
        """Keep advice about a choice, for the first problem within `place`. `advice` returns "" if it has none.

        Some problems only show once all records are read, so it is worked out when the file is refused.
        """
        if len(self._advice) < _MOST_TABLES:
            self._advice.append((printable(place), advice, asks))

    def _add_advice(self) -> None:
        for place, advice, asks in self._advice:
            within = [at for at, problem in enumerate(self.problems) if problem.startswith(f"{place}, ")]
            if within and asks not in self.open_choices and (sentence := advice()):
                self.problems[within[0]] += f" {printable(sentence)}"
                self._ask(asks)
        self._advice.clear()

    def _ask(self, choice: str) -> None:
        if choice and choice not in self.open_choices:
            self.open_choices.append(choice)

    @property
    def asks(self) -> str:
        """The first field of `Choices` that could settle a problem, or "" if none could."""
        return self.open_choices[0] if self.open_choices else ""

    def skip_unreadable_files(self) -> None:
        """Turn the problems so far into warnings, unless one of them ended the reading."""
        if not self.cut_short:
            for problem in _with_count_of_rest(self.problems, self.problem_count, "more problem"):
                self.warn(f"Skipped {problem}")
            self.problems, self.problem_count, self.open_choices = [], 0, []

    def add_table(self, preview: dict[str, Any]) -> None:
        """Keep a table's preview. Once the list is full, its last place goes to the table with the first problem."""
        if len(self.tables) < _MOST_TABLES or not self.problem_count:
            self.tables[_MOST_TABLES - 1 :] = [preview]

    def warn(self, text: str, asks: str = "") -> None:
        """Record something that may be a mistake. `asks` is the field of `Choices` that could settle it."""
        self.warning_asks = self.warning_asks or asks
        self._warning_count += 1
        if len(self._warnings) < MOST_LISTED:
            self._warnings.append(printable(text))

    def notice(self, text: str) -> None:
        """Record how something was understood. The same notice is shown only once."""
        self._notices[printable(text)] += 1

    def cleaned(self, what: str) -> None:
        """Count one more record that was changed as `what` says, such as "Read U as T"."""
        self._cleaned[printable(what)] += 1

    @property
    def warnings(self) -> list[str]:
        return _with_count_of_rest(self._warnings, self._warning_count, "more warning")

    @property
    def notices(self) -> list[str]:
        cleaned = [f"{what} ({count(records, 'record')})." for what, records in self._cleaned.items()]
        return _with_count_of_rest(list(self._notices)[:MOST_LISTED], len(self._notices), "more notice") + cleaned

    def refusal(self) -> str:
        """Return the problems, one to a line, with any advice on the choices that could settle them."""
        self._add_advice()
        return "\n".join(_with_count_of_rest(self.problems, self.problem_count, "more problem"))


class ReadError(Exception):
    """A file was refused. The message lists its problems, one to a line, and `report` has the rest."""

    def __init__(self, report: Report) -> None:
        super().__init__(report.refusal())
        self.report = report


class UnreadableError(Exception):
    """A problem that ends the reading of one file."""

    def __init__(self, place: str, cause: str, asks: str = "") -> None:
        super().__init__(f"{place}: {cause}")
        self.place, self.cause, self.asks = place, cause, asks


class NoTableError(UnreadableError):
    """A sheet or a file holds none of the wanted records. That is a problem only if no other sheet or file does."""


class OverLimitError(UnreadableError):
    """A limit was passed. This ends all reading, also of an archive's other files."""


def _with_count_of_rest(shown: list[str], total: int, noun: str) -> list[str]:
    return shown + [f"… and {count(total - len(shown), noun)}."] * (total > len(shown))


def excerpt(text: str) -> str:
    """Return as much of a file's text as a message should quote."""
    return text[:_LONGEST_EXCERPT]


def printable(text: str) -> str:
    """Shorten a message and escape its control characters, which it may have quoted from a file.

    Messages end up in terminals, and in PostgreSQL, which stores no NUL.
    """
    if len(text) > _LONGEST_MESSAGE:
        text = f"{text[: _LONGEST_MESSAGE // 2]} … {text[-_LONGEST_MESSAGE // 2 :]}"
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
