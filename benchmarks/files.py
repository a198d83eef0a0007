"""The command on large files: against seqkit, as the input grows, in each format, and past the limits."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import tempfile
import zipfile
from pathlib import Path

from Bio import SeqIO

from benchmarks.measure import data_folder, process, row, table
from tests.harness import COMMAND


def bombs(scratch: Path) -> dict[str, Path]:
    """Small files that unpack to 4 GiB."""
    block, blocks = b">a\n" + b"A" * (2**24 - 3), 256
    member = tarfile.TarInfo("a.fasta")
    member.size = len(block) * blocks
    contents = {
        "a gzip": gzip.compress(block) * blocks,
        "a bzip2": bz2.compress(block) * blocks,
        "an xz": lzma.compress(block) * blocks,
        "a tar.gz": gzip.compress(member.tobuf()) + gzip.compress(block) * blocks,
    }
    paths = {f"{what} of 4 GiB": scratch / what for what in [*contents, "a ZIP", "an ODS"]}
    for what, content in contents.items():
        (scratch / what).write_bytes(content)
    for what, name in (("a ZIP", "a.fasta"), ("an ODS", "content.xml")):
        with zipfile.ZipFile(scratch / what, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
            if what == "an ODS":
                packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            with packed.open(name, "w", force_zip64=True) as entry:
                entry.writelines([block] * blocks)
    return paths


def formats(library: Path, probes: Path, scratch: Path) -> None:
    records = list(SeqIO.parse(io.StringIO(gzip.decompress(library.read_bytes()).decode()), "fasta"))
    width = max(map(len, records))
    for record in records:
        record.annotations["molecule_type"] = "DNA"
        record.seq += "-" * (width - len(record))
    table(f"{len(records):,} clones as", "`matrix` s", "Ratio to the first", "Peak MiB")
    first = None
    for form in ("fasta", "clustal", "phylip-relaxed", "nexus", "stockholm", "pir"):
        SeqIO.write(records, path := scratch / form, form)
        cost = process([*COMMAND, "matrix", path, probes])
        first = first or cost
        assert cost.output == first.output, f"{form} gives another matrix."
        row(form, cost.seconds, cost.seconds / first.seconds, round(cost.mebibytes))


def main(data: Path, scratch: Path) -> None:
    small, large, probes = data / "bacteria-5000.fasta.gz", data / "bacteria-50000.fasta.gz", data / "bacteria-40.csv"
    pairs = [line.split(",") for line in probes.read_text().split()[1:]]
    (patterns := scratch / "probes.fasta").write_text("".join(f">{name}\n{bases}\n" for name, bases in pairs))
    (degenerate := scratch / "degenerate.csv").write_text("".join(f"{name},NN{bases}NNRYNN\n" for name, bases in pairs))

    ours = process([*COMMAND, "matrix", large, probes], times=3)
    seqkit = process(["seqkit", "locate", "-j1", "-f", patterns, large])
    sites = {tuple(line.split(b"\t")[:2]) for line in seqkit.output.splitlines()[1:]}
    assert len(sites) == ours.output.count(b",1"), "seqkit disagrees."
    costs = {
        "`matrix`, 50,000 × 40": ours,
        "`seqkit locate -j1`, the same": seqkit,
        "`matrix`, 5,000 × 40": process([*COMMAND, "matrix", small, probes], times=3),
        "`matrix`, 50,000 × 40 degenerate probes": process([*COMMAND, "matrix", large, degenerate], times=3),
    }
    for what, bomb in bombs(scratch).items():
        costs[f"Refusing {what}"] = process([*COMMAND, "matrix", bomb, probes], status=2)
    table("Command", "Seconds", "Ratio to the first", "Peak MiB")
    for name, cost in costs.items():
        row(name, cost.seconds, cost.seconds / ours.seconds, round(cost.mebibytes))
    formats(small, probes, scratch)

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
