"""The command on large files: against seqkit, as the input grows, and past the limits."""

import gzip
import json
import tempfile
import zipfile
from pathlib import Path

from benchmarks.measure import data_folder, process, row, table
from tests.harness import COMMAND


def main(data: Path, scratch: Path) -> None:
    small, large, probes = data / "bacteria-5000.fasta.gz", data / "bacteria-50000.fasta.gz", data / "bacteria-40.csv"
    pairs = [line.split(",") for line in probes.read_text().split()[1:]]
    (patterns := scratch / "probes.fasta").write_text("".join(f">{name}\n{bases}\n" for name, bases in pairs))
    (degenerate := scratch / "degenerate.csv").write_text("".join(f"{name},NN{bases}NNRYNN\n" for name, bases in pairs))
    with gzip.open(bomb := scratch / "bomb.gz", "wb", 1) as packed:
        packed.writelines(b">a\n" + b"A" * 2**24 for _ in range(256))
    archive = scratch / "bomb.zip"
    with (
        zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
        packed.open("a.fasta", "w", force_zip64=True) as entry,
    ):
        entry.writelines(b"\n" * 2**24 for _ in range(256))

    ours = process([*COMMAND, "matrix", large, probes], times=3)
    seqkit = process(["seqkit", "locate", "-j1", "-f", patterns, large])
    sites = {tuple(line.split(b"\t")[:2]) for line in seqkit.output.splitlines()[1:]}
    assert len(sites) == ours.output.count(b",1"), "seqkit disagrees."
    costs = {
        "`matrix`, 50,000 × 40": ours,
        "`seqkit locate -j1`, the same": seqkit,
        "`matrix`, 5,000 × 40": process([*COMMAND, "matrix", small, probes], times=3),
        "`matrix`, 50,000 × 40 degenerate probes": process([*COMMAND, "matrix", large, degenerate], times=3),
        "Refusing a gzip of 4 GiB": process([*COMMAND, "matrix", bomb, probes], status=2),
        "Refusing a ZIP of 4 GiB": process([*COMMAND, "matrix", archive, probes], status=2),
    }
    table("Command", "Seconds", "Ratio to the first", "Peak MiB")
    for name, cost in costs.items():
        row(name, cost.seconds, cost.seconds / ours.seconds, round(cost.mebibytes))

    table(
        "50,000 clones", "`exact-min` s", "Ratio to `matrix`", "Peak MiB", "`balanced` s", "Probes proven", "Peak MiB"
    )
    for known in json.loads((data / "expected.json").read_text()):
        if known["clones"] == large.name:
            files = [large, data / known["probes"]]
            select = [*COMMAND, "select", *files, "--size", known["size"], "--seed", 1, "--json"]
            matrix, exact = (
                process([*COMMAND, "matrix", *files], times=3),
                process([*select, "--algorithm", "exact-min"], times=3),
            )
            balanced = process([*select, "--algorithm", "balanced"])
            results = [json.loads(cost.output) for cost in (exact, balanced)]
            assert all(result["c_min"] == result["bound"] == known["best_c_min"] for result in results)
            row(
                f"{len(results[0]['degrees'])} probes, size {known['size']}",
                *(exact.seconds, exact.seconds / matrix.seconds, round(exact.mebibytes)),
                *(balanced.seconds, results[1]["proven_probes"], round(balanced.mebibytes)),
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(data_folder(__doc__), Path(folder))
