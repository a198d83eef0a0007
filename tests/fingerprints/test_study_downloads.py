"""The tables for other tools, read by those tools in the way that the manual gives."""

import re
import subprocess
import sys

import biom
import pytest
import skbio

import clonetools
from clonetools.contrib.fingerprints.studies.output_tables import TAB_SEPARATED
from clonetools.interface.files import in_memory
from labkit.spreadsheets import csv_lines
from tests.samples import ROOT

NAMES = ["01", "+N", "a;b", "a b", 'Plot "7" #2', "taxonomy", "id", "Säure"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Sample n has n + 1 clones of one kind, and one of another."""
    clones = {f"c{at}-{n}": (name, at, n == 0) for at, name in enumerate(NAMES) for n in range(at + 2)}
    sheet = [(clone, name, "wet" if at < 4 else "dry", -at / 2) for clone, (name, at, _) in clones.items()]
    result = clonetools.cluster(
        {clone: {"p": int(rare), "q": 1} for clone, (*_, rare) in clones.items()},
        samples=in_memory("".join(csv_lines([("clone", "sample", "group", "cold"), *sheet])), "samples.csv"),
        known={"123": {"p": 0, "q": 1}, "Bacillus; sp.": {"p": 1, "q": 1}},
    )
    for name, lines in TAB_SEPARATED.items():
        (tmp_path / f"{name}.tsv").write_text("".join(lines(result)), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_biom_and_scikit_bio_read_the_counts_and_the_samples(folder):
    counts, samples = biom.load_table("counts.tsv"), skbio.metadata.SampleMetadata.load("samples.tsv")
    assert counts.matrix_data.toarray().tolist() == [list(range(1, 9)), [1] * 8]
    assert list(counts.ids()) == list(samples.ids)
    assert list(samples.ids) == ["01", "'+N", "a b", "a b-2", "Plot 7 2", "taxonomy-2", "id-2", "Säure"]
    assert samples.to_dataframe()["cold"].tolist() == [-at / 2 for at in range(8)]
    assert [row["taxonomy"] for row in counts.metadata(axis="observation")] == ["clone 123", "Bacillus sp."]


def test_biom_converts_the_counts_for_qiime(folder):
    words = ["convert", "-i", "counts.tsv", "-o", "counts.biom", "--to-hdf5", "--table-type", "OTU table"]
    subprocess.run([sys.executable, "-c", "from biom.cli import cli; cli()", *words], check=True)
    assert biom.load_table("counts.biom").sum("sample").tolist() == list(range(2, 10))


def test_the_recipe_in_the_manual_runs(folder):
    (recipe,) = re.findall(r"```python\n(import biom.*?)```", (ROOT / "docs/studies.md").read_text(), re.DOTALL)
    exec(recipe, found := {})
    # Bray-Curtis between 1 and 1 of 2, and 8 and 1 of 9.
    assert found["distances"]["01", "Säure"] == pytest.approx(8 / 9 - 1 / 2)
    assert (found["test"]["sample size"], found["test"]["number of groups"]) == (8, 2)
    assert found["names"].loc["cluster-2", "Taxon"] == "Bacillus sp."
