"""From a fresh checkout to the printed password, and the size on disk, beside an earlier commit.

Every start has an empty home and empty caches. The checkout is HEAD, without uncommitted changes.
"""

import argparse
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import row, table

ROOT = Path(__file__).parent.parent


def mebibytes(folder: Path) -> int:
    return int(subprocess.check_output(["du", "-sm", folder]).split()[0]) if folder.exists() else 0


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def first_start(commit: str, path: str) -> tuple[float, float, int, int]:
    """Return the seconds to the password, the processor's seconds, and the MiB of `.venv` and of the cache."""
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        variables = {"PATH": path, "PYTHONPATH": "", "PIP_NO_CACHE_DIR": "1", "UV_NO_CACHE": "1"}
        variables |= {"CLONETOOLS_HOME": str(folder / "home"), "CLONETOOLS_CACHE": str(folder / "cache")}
        command = [folder / "scripts/run", "serve", "--example", "--port", "0"]
        start, used_before = time.perf_counter(), processor_seconds()
        with subprocess.Popen(command, env=os.environ | variables, stdout=subprocess.PIPE, text=True) as service:
            assert any("Password:" in line for line in service.stdout)
            seconds = time.perf_counter() - start
            service.terminate()
        return seconds, processor_seconds() - used_before, mebibytes(folder / ".venv"), mebibytes(folder / "cache")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the commit to compare with")
    parser.add_argument("--times", type=int, default=3)
    arguments = parser.parse_args()
    without_uv = os.pathsep.join(each for each in os.get_exec_path() if not shutil.which("uv", path=each))
    cases = {arguments.baseline: (arguments.baseline, without_uv), "With pip": ("HEAD", without_uv)}
    if shutil.which("uv"):
        cases["With uv"] = ("HEAD", os.environ["PATH"])
    rounds = []
    for _ in range(arguments.times):
        rounds.append({name: first_start(*case) for name, case in cases.items()})
        print(rounds[-1], file=sys.stderr)
    medians = {name: [statistics.median(each[name][i] for each in rounds) for i in range(4)] for name in cases}
    baseline = medians[arguments.baseline]
    table("", "Seconds", "Ratio", "Processor seconds", "Ratio", ".venv, MiB", "PostgreSQL's cache, MiB")
    for name, (seconds, used, *sizes) in medians.items():
        row(name, seconds, seconds / baseline[0], used, used / baseline[1], *sizes)


if __name__ == "__main__":
    main()
