"""Chooses the PostgreSQL programs that run a home's database.

In order, they are those that CLONETOOLS_POSTGRES_BIN names, conda-forge's from the cache, conda-forge's
newly downloaded, those installed on the machine, and those that release 1.1 left behind.
"""

import os
import re
import shutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from clonetools.exceptions import ServiceError
from clonetools.postgres import cache, legacy
from clonetools.postgres.account import SystemAccount

SETTING = "CLONETOOLS_POSTGRES_BIN"
OLDEST_MAJOR = 15
# Where the packages of Debian, Red Hat, SUSE, Homebrew and Postgres.app put them, and `make install`.
_SYSTEM_FOLDERS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "usr/lib/postgresql[0-9]*/bin",
    "opt/homebrew/opt/postgresql*/bin",
    "Applications/Postgres.app/Contents/Versions/*/bin",
    "usr/local/pgsql/bin",
    "usr/bin",
)


@dataclass(frozen=True)
class Programs:
    """A folder with `postgres` and `initdb`, and their version."""

    folder: Path
    major: int
    minor: int

    def __str__(self) -> str:
        return f"PostgreSQL {self.major}.{self.minor} in {self.folder}"

    def can_serve(self, data_major: int | None) -> bool:
        """Return whether they can open a data folder of this major version, or with None, create a new one."""
        return self.major >= OLDEST_MAJOR and data_major in (None, self.major)


def inspect(folder: Path, account: SystemAccount) -> Programs | None:
    """Return the programs in a folder, or None unless they are there and the account can run them."""
    if not os.path.isfile(folder / "initdb"):
        return None
    version = re.search(r"\(PostgreSQL\) (\d+)(?:\.(\d+))?", account.output_of(folder / "postgres", "-V") or "")
    return Programs(folder, int(version[1]), int(version[2] or 0)) if version else None


def choose(data_major: int | None, account: SystemAccount) -> Programs:
    """Return the programs for a data folder of this major version, or with None, for a new one.

    This downloads them if need be. If nothing fits, it raises `ServiceError`, which says what to install or set.
    """
    if os.environ.get(SETTING):
        return _from_setting(data_major, account)
    major = data_major or cache.MAJOR
    if cached := _best(cache.program_folders(), major, account):
        return cached
    failure = ""
    if major == cache.MAJOR:
        try:
            return download(account)
        except cache.DownloadError as error:
            failure = f"{error}\n"
    installed = _best(_system_folders(), data_major, account)
    if not (fallback := installed or _best(legacy.program_folders(account), data_major, account)):
        raise ServiceError(failure + _advice(data_major))
    if failure:
        origin = "which is installed on this machine" if installed else "which came with an earlier CloneTools"
        print(f"{failure}CloneTools uses {fallback} instead, {origin}.", file=sys.stderr)
    return fallback


def download(account: SystemAccount) -> Programs:
    """Download conda-forge's newest minor release into the cache, unless it is there, and return it."""
    folder = cache.download(account)
    if not (programs := inspect(folder, account)):
        raise cache.DownloadError(f"{account} cannot run the programs in {folder}. {cache.ADVICE}")
    return programs


def _from_setting(data_major: int | None, account: SystemAccount) -> Programs:
    """Return the programs in the folder that the setting names. Raises `ServiceError` if they cannot serve."""
    folder = Path(os.environ[SETTING]).expanduser().absolute()
    if not (programs := inspect(folder, account) or inspect(folder / "bin", account)):
        raise ServiceError(
            f"{SETTING} must name a folder with the programs postgres and initdb, which {account} can run. "
            f"{folder} is not such a folder."
        )
    if programs.major < OLDEST_MAJOR:
        raise ServiceError(f"{SETTING} names {programs}, but CloneTools needs PostgreSQL {OLDEST_MAJOR} or newer.")
    if not programs.can_serve(data_major):
        raise ServiceError(
            f"{SETTING} names {programs}, but this home's database is from PostgreSQL {data_major}. "
            f"Nothing was changed. Unset it, or name the programs of PostgreSQL {data_major}. {_HOW_TO_MOVE}"
        )
    return programs


def _best(folders: Iterable[Path], data_major: int | None, account: SystemAccount) -> Programs | None:
    """Return the newest programs that can serve. Of equals, the first wins."""
    found = (inspect(folder, account) for folder in folders)
    fitting = [programs for programs in found if programs and programs.can_serve(data_major)]
    # A new home that starts on the major version that CloneTools downloads can move to that build later.
    return max(fitting, key=lambda each: (each.major == cache.MAJOR, each.major, each.minor), default=None)


def _system_folders() -> list[Path]:
    on_path = shutil.which("postgres")
    usual = [folder for pattern in _SYSTEM_FOLDERS for folder in Path("/").glob(pattern)]
    return [Path(on_path).resolve().parent, *usual] if on_path else usual


_HOW_TO_MOVE = (
    "To change the major version, run `clonetools backup` on the old one, "
    "then `clonetools restore` in a new CLONETOOLS_HOME."
)


def _advice(data_major: int | None) -> str:
    """Say what to install or set when no programs fit."""
    if data_major is None:
        return (
            f"This machine has no PostgreSQL {OLDEST_MAJOR} or newer either. Connect it to conda-forge and start "
            f"again, or install PostgreSQL (on Debian and Ubuntu, `apt install postgresql`), or set {SETTING} to "
            "the folder with the programs postgres and initdb."
        )
    return (
        f"This home's database is from PostgreSQL {data_major}, and this machine has no programs of that version "
        f"that CloneTools can use. Nothing was changed. Install them (on Debian and Ubuntu, `apt install "
        f"postgresql-{data_major}`), or set {SETTING} to the folder with their postgres and initdb. "
        + ("Or connect the machine to conda-forge, and start again." if data_major == cache.MAJOR else _HOW_TO_MOVE)
    )
