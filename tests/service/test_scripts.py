"""Which Python and installer `scripts/run` takes. Stand-ins claim the versions, and install nothing."""

import shutil
import subprocess
import sys

import pytest

from tests.samples import ROOT

STAND_IN = """#!/bin/sh
case "$1 $2" in
    "-c "*) exec "{real}" -S -c "import sys; sys.version_info = (3, {minor}, 0); $2" ;;
    "-m venv") mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
    "-m pip") [ "$3" = --version ] || exit {pip_status} ;;
    *) echo 3.{minor} ;;
esac
"""


def run(folder, pythons, pip_status=0, uv_status=None):
    shutil.copytree(ROOT / "scripts", folder / "scripts")
    for name in ("requirements.txt", "pyproject.toml"):
        (folder / name).touch()
    (programs := folder / "bin").mkdir()
    for name in ("cat", "cksum", "cp", "dirname", "mkdir"):
        (programs / name).symlink_to(shutil.which(name))
    for name, minor in pythons.items():
        (path := programs / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(STAND_IN.format(real=sys.executable, minor=minor, pip_status=pip_status))
        path.chmod(0o755)
    if uv_status is not None:
        (programs / "uv").write_text(f"#!/bin/sh\nexit {uv_status}\n")
        (programs / "uv").chmod(0o755)
    return subprocess.run([folder / "scripts/run"], env={"PATH": str(programs)}, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("pythons", "taken"),
    [
        ({"python3": 15, "python3.14": 14}, "3.14"),
        ({"python3": 9, "python3.11": 11}, "3.11"),
        ({"python3": 12, "python3.14": 14}, "3.12"),
        ({"../.venv/bin/python": 15, "python3.13": 13}, "3.13"),
    ],
)
def test_it_takes_a_python_that_has_wheels(tmp_path, pythons, taken):
    assert run(tmp_path, pythons).stdout.strip() == taken


@pytest.mark.parametrize(("minor", "words"), [(10, "3.13 or 3.14"), (15, "3.13 or 3.14"), (12, "Alpine")])
def test_it_says_what_works_when_it_cannot_install(tmp_path, minor, words):
    done = run(tmp_path, {"python3": minor}, pip_status=1)
    assert (done.returncode, done.stdout, words in done.stderr) == (1, "", True)


@pytest.mark.parametrize(("uv", "pip", "status"), [(0, 1, 0), (1, 0, 0), (1, 1, 1)])
def test_it_takes_uv_where_that_is_there_and_falls_back_on_pip(tmp_path, uv, pip, status):
    done = run(tmp_path, {"python3": 12}, pip_status=pip, uv_status=uv)
    assert (done.returncode, "Trying pip" in done.stderr) == (status, bool(uv))
