"""Shows how a file's tables were understood, and lets the user correct it. Its template is sequences/choices.html."""

from collections.abc import Iterator, Mapping
from typing import Any

from django import forms

from labkit.exceptions import RequestError
from sequences.readers import OPTIONS, Choices

_QUESTIONS = {
    "separator": "What separates the cells?",
    "wells_by": "How are the wells numbered?",
    "plate_size": "How many wells does a plate have?",
    "dots": "What do the dots mean?",
}
_ANSWERS = {
    "bar": "Vertical bar",
    "row": "By row: 2 is A02",
    "column": "By column: 2 is B01",
    "same": "The same base as in the first sequence",
}
_ROLES = {"unavailable_reason": "unavailable because", "retired_reason": "retired because"}


class ChoicesForm(forms.Form):
    """`report` has a reading's `asks`, `tables` and `problems`, and `chosen` is its choices' JSON. Gives `choices`."""

    def __init__(self, report: Mapping[str, Any] | None, chosen: Mapping[str, Any], data: Any = None) -> None:
        super().__init__(data, initial=dict(chosen))
        report = report or {}
        self.asks: str = report.get("asks", "")
        self.tables: list[dict[str, Any]] = report.get("tables", [])
        self._problems: list[str] = report.get("problems", [])
        self.table = _of_interest(self.tables, self._problems)
        table, open_questions = self.table or {}, {self.asks, *chosen}
        if len(sheets := table.get("sheets", [])) > 1 or (sheets and "sheet" in open_questions):
            self._choose("sheet", "Sheet", "Every sheet", [(sheet, sheet) for sheet in sheets])
        elif "sheet" in open_questions:
            self.fields["sheet"] = forms.CharField(label="Sheet", required=False)
        if table:
            found = f"row {table['header_row']}" if table["header_row"] else "none"
            rows = [(0, "There is no header"), *((row["number"], f"Row {row['number']}") for row in table["rows"])]
            guess = "Find it" if "header_row" in chosen else f"As found: {found}"
            self._choose("header_row", "Header row", guess, rows)
            open_questions |= set() if table["sheet"] else {"separator"}
        if open_questions & (wells := {"wells_by", "plate_size"}):
            open_questions |= wells
        for name, question in _QUESTIONS.items():
            if name in open_questions:
                answers = [(value, _ANSWERS.get(str(value), str(value).capitalize())) for value in OPTIONS[name]]
                found = "" if name in chosen else table.get(name, "")
                self._choose(name, question, f"As found: {found}" if found else "Not said", answers)
        self.questions = [self[name] for name in self.fields]
        self.roles = [self[name] for name in self._add_roles(table)]

    @property
    def has_choices(self) -> bool:
        return bool(self.fields)

    @property
    def other_tables(self) -> list[dict[str, Any]]:
        return [table for table in self.tables if table is not self.table]

    def _choose(self, name: str, label: str, unset: str, options: list[tuple[Any, str]]) -> None:
        # What was chosen through the API need not be among the rows shown.
        if name in self.initial and self.initial[name] not in dict(options):
            options = [*options, (self.initial[name], str(self.initial[name]))]
        self.fields[name] = forms.ChoiceField(label=label, required=False, choices=[("", unset), *options])

    def _add_roles(self, table: Mapping[str, Any]) -> Iterator[str]:
        """Add a field for each column's role, and yield the fields' names."""
        offered = [(role, _ROLES.get(role, role.replace("_", " ")).capitalize()) for role in table.get("roles", [])]
        for column in table["columns"] if offered else []:
            name, role = f"column_{column['number']}", column["role"]
            own = role in table["roles"]
            # In a table of clones by probes, each column with no other role is a probe's.
            unset = "A probe" if table["shape"] == "matrix" else "Ignore"
            self._choose(name, f"Role of column {column['number']}", unset, offered)
            self.fields[name].initial = role if own else ""
            self.fields[name].widget.attrs["aria-label"] = self.fields[name].label
            yield name

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return {}
        given = {field.name: self.cleaned_data[field.name] for field in self.questions}
        changed, table = set(self.changed_data), self.table or {}
        roles_given = changed - given.keys() or (self.asks == "columns" and changed <= {"sheet"})
        if "guess" in self.data:
            given = {}
        elif any(given[name] != table.get(name) for name in changed & {"sheet", "separator"}):
            # The roles on the page were those of other columns.
            given |= {} if "header_row" in changed else {"header_row": ""}
        else:
            if (roles_given or "header_row" in changed) and self._only_sheet_read():
                given["sheet"] = table["sheet"]
            several = len(self.tables) > 1 and not given.get("sheet")
            given["columns"] = self._columns(several) if roles_given else self.initial.get("columns")
        try:
            return {"choices": Choices.from_json(given)}
        except RequestError as error:
            raise forms.ValidationError(str(error)) from error

    def _only_sheet_read(self) -> bool:
        """Then the choices are not meant for the others, such as a sheet of notes, which they would not fit."""
        skipped = all(table["sheet"] and not table["shape"] for table in self.other_tables)
        return skipped and "sheet" in self.fields and not self._problems

    def _columns(self, several: bool) -> dict[str, int | str]:
        """Return the column that the user chose for each role, as the readers take it."""
        if not (self.table and self.roles):
            return {}
        columns = self.table["columns"]
        titles = [column["title"].casefold().replace(" ", "") for column in columns]
        # Other sheets may have their columns in another order, and further ones.
        lost = {*self.initial.get("columns", ()), *(field.initial for field in self.roles)}
        chosen: dict[str, int | str] = {role: 0 for role in self.table["roles"] if role in lost or not several}
        for column, title, field in zip(columns, titles, self.roles, strict=True):
            if role := self.cleaned_data[field.name]:
                if chosen.get(role):
                    raise forms.ValidationError(f"Only one column can be the {role.replace('_', ' ')}.")
                by_title = several and title and titles.count(title) == 1 and not title.endswith("…")
                chosen[role] = column["title"] if by_title else column["number"]
        return chosen


def _of_interest(tables: list[dict[str, Any]], problems: list[str]) -> dict[str, Any] | None:
    """The table with the first problem, or else the first that was read."""
    for problem in problems:
        for table in tables:
            if problem.startswith((f"{table['name']}:", f"{table['name']},")):
                return table
    return next((table for table in tables if table["shape"]), tables[0] if tables else None)
