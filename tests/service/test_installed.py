import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import requests

from tests.harness import Service
from tests.samples import ROOT


def test_it_serves_the_example_when_installed_outside_the_checkout(tmp_path):
    """pip builds a wheel and installs that. The dependencies are borrowed, to keep this quick."""
    venv.create(place := tmp_path / "venv")
    install = [sys.executable, "-m", "pip", "--python", place / "bin/python", "install", "--quiet", "--no-deps", ROOT]
    subprocess.run(install, check=True, capture_output=True)
    packages = next(place.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    source = subprocess.check_output(
        [place / "bin/python", "-c", "import selection; print(selection.__file__)"], cwd="/", text=True
    )
    assert Path(source).is_relative_to(packages)

    with Service(tmp_path / "home", [place / "bin/clonetools"]).start("--example", from_nothing=True) as service:
        assert "Plate map" in service.request("GET", "runs/1/export/?as=report").text
        assert "clonetools/lab.css" in requests.get(f"{service.url}/admin/").text
        assert requests.get(f"{service.url}/static/clonetools/lab.css").ok
