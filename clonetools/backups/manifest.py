"""A backup's table of contents. Every later release must be able to read what an earlier one wrote."""

import json
import zipfile
from dataclasses import asdict, dataclass

from clonetools.exceptions import ServiceError
from labkit.wording import count

NAME = "manifest.json"
FORMAT = 1


@dataclass(frozen=True)
class TableEntry:
    name: str
    columns: list[str]
    rows: int
    # The last id given out, so that a deleted record's id, and history, never goes to a new one.
    last_id: int | None


def entry_name(table: str) -> str:
    """Return the name of a table's file in the ZIP."""
    return f"tables/{table}.tsv"


@dataclass(frozen=True)
class Manifest:
    release: str
    created_at: str
    migrations: list[tuple[str, str]]
    tables: list[TableEntry]
    format: int = FORMAT

    def summary(self) -> str:
        """Return the main counts in words, such as "8 clones, 1 experiment, 2 runs, 1 user"."""
        rows = {table.name: table.rows for table in self.tables}
        nouns = {
            "sequences_clone": "clone",
            "selection_experiment": "experiment",
            "selection_run": "run",
            "auth_user": "user",
        }
        return ", ".join(count(rows.get(table, 0), noun) for table, noun in nouns.items())

    def write(self, archive: zipfile.ZipFile) -> None:
        archive.writestr(NAME, json.dumps(asdict(self), indent=1))

    @classmethod
    def read(cls, archive: zipfile.ZipFile) -> "Manifest":
        found = json.loads(archive.read(NAME))
        if found["format"] > FORMAT:
            raise ServiceError(f"{archive.filename} is from a newer release ({found['release']}). Upgrade CloneTools.")
        migrations = [(app, name) for app, name in found["migrations"]]
        return cls(
            found["release"], found["created_at"], migrations, [TableEntry(**table) for table in found["tables"]]
        )
