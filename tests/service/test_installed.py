"""The wheel, installed outside the checkout."""

import subprocess
import sys
import sysconfig
import venv
from configparser import ConfigParser
from pathlib import Path

import pytest
import requests

from tests.harness import Service, alive, wait_for
from tests.samples import CLONES, PROBES, ROOT

SELECT = f"import clonetools; print(len(clonetools.select({str(CLONES)!r}, {str(PROBES)!r}, size=4).selected))"
NEIGHBOUR = "raise SystemExit('The neighbour was executed.')"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A virtual environment, into which pip builds and installs the wheel. It borrows the dependencies, to be quick."""
    venv.create(place := tmp_path_factory.mktemp("installed") / "venv")
    install = [sys.executable, "-m", "pip", "--python", place / "bin/python", "install", "--no-compile", "--no-deps"]
    subprocess.run([*install, ROOT], check=True, capture_output=True)
    (site_packages(place) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    source = python(place, "/", "-c", "import selection; print(selection.__file__)").stdout
    assert Path(source).is_relative_to(site_packages(place))
    return place


def site_packages(place):
    return next(place.glob("lib/*/site-packages"))


def python(place, folder, *arguments):
    return subprocess.run([place / "bin/python", *arguments], cwd=folder, capture_output=True, text=True)


def test_it_serves_the_example_as_the_shipped_systemd_unit_starts_it(installed, tmp_path):
    (unit := ConfigParser()).read(ROOT / "deploy/clonetools.service")
    program, command = unit["Service"]["ExecStart"].replace("/opt/clonetools", str(installed)).split()
    assert (command, unit["Service"]["Environment"].partition("=")[0]) == ("serve", "CLONETOOLS_HOME")
    with Service(tmp_path / "home", [program]).start("--example") as service:
        assert "Plate map" in service.request("GET", "runs/1/export/?as=report").text
        assert "clonetools/lab.css" in requests.get(f"{service.url}/admin/").text
        assert requests.get(f"{service.url}/static/clonetools/lab.css").ok
        # With this mode, systemd sends SIGTERM to `serve` alone, and kills whatever outlives it.
        assert unit["Service"]["KillMode"] == "mixed"
        processes = service.processes()
        assert service.stop() == 0
        wait_for(lambda: not alive(processes), 10)


def test_the_wheel_claims_only_four_names(installed):
    names = {path.name for path in site_packages(installed).iterdir() if path.suffix not in (".dist-info", ".pth")}
    assert names == {"clonetools", "labkit", "selection", "sequences"}


def test_a_script_may_be_called_design(installed, tmp_path):
    clones = ROOT / "clonetools/example/soil-500.fasta.gz"
    code = f"import clonetools; print(len(clonetools.design({str(clones)!r}, count=2).probes))"
    (tmp_path / "design.py").write_text(code)
    done = python(installed, tmp_path, "design.py")
    assert done.stdout == "2\n", done.stderr


def test_a_neighbour_called_design_or_fingerprints_is_not_executed(installed, tmp_path):
    for name in ("design.py", "fingerprints.py"):
        (tmp_path / name).write_text(NEIGHBOUR)
    (tmp_path / "sequences").mkdir()  # A folder of data is no package.
    (tmp_path / "script.py").write_text(f"from clonetools import *\n{SELECT}")
    done = python(installed, tmp_path, "script.py")
    assert done.stdout == "4\n", done.stderr


@pytest.mark.parametrize(
    ("file", "content", "arguments"),
    [
        ("selection.py", SELECT, ["selection.py"]),
        ("sequences.py", NEIGHBOUR, ["-c", SELECT]),
        ("sequences.py", "", ["-c", f"import sequences; {SELECT}"]),
        ("labkit/__init__.py", NEIGHBOUR, ["-c", SELECT]),
        ("selection.py", NEIGHBOUR, ["-m", "clonetools", "select", CLONES, PROBES, "--size", "4"]),
    ],
    ids=["the script itself", "a neighbour", "already imported", "a package", "the command"],
)
def test_a_file_that_shadows_a_package_is_named(installed, tmp_path, file, content, arguments):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text(content)
    last_line = python(installed, tmp_path, *arguments).stderr.splitlines()[-1]
    assert f"{tmp_path / file.partition('/')[0]} has the same name" in last_line
    assert "Rename it" in last_line


def test_a_shadow_that_is_not_in_the_way_stays_the_users_own(installed, tmp_path):
    (tmp_path / "selection.py").write_text("print('mine')")
    code = f"import clonetools; clonetools.matrix({str(CLONES)!r}, {str(PROBES)!r}); print('done'); import selection"
    assert python(installed, tmp_path, "-c", code).stdout == "done\nmine\n"
