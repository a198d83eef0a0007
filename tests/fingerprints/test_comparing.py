"""Comparing samples across arrays, without the database."""

import io
import json
from dataclasses import replace

import pandas as pd
import pytest

import clonetools
from clonetools.cli import main
from clonetools.contrib.fingerprints.calling import call
from clonetools.contrib.fingerprints.clustering import cluster
from clonetools.contrib.fingerprints.clustering.sequencing import Contradiction, ProbeAccuracy, check_sequences
from clonetools.contrib.fingerprints.readers import read_sample_sheet
from clonetools.contrib.fingerprints.simulation import simulate
from clonetools.contrib.fingerprints.studies import CalledArray, compare_samples, join
from clonetools.contrib.fingerprints.studies.output_tables import pick_rows, picks
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.exceptions import RequestError
from labkit.spreadsheets import csv_lines
from sequences.readers import Choices, ReadError
from tests.fingerprints.arrays import simulated
from tests.fingerprints.soils import CLEAN, EXAMPLE, found_counts, simulated_soils


def reading(text, **choices):
    return read_sample_sheet(io.BytesIO(text.encode()), "samples.csv", choices=Choices(**choices))


def table(**clones):
    return Fingerprints([f"p{at}" for at in range(len(next(iter(clones.values()))))], clones)


def array(name="A", **clones):
    return CalledArray(name, table(**clones))


def compared(sheet, *arrays, **options):
    return compare_samples(arrays, reading(sheet).sheet, **options)


@pytest.mark.parametrize("noise", [CLEAN, EXAMPLE])
def test_the_counts_are_the_true_ones_and_a_planted_difference_comes_first(noise):
    soils, arrays = simulated_soils(list(simulated(samples=30).truth.clones.values())[24:]), []
    for seed, clones in enumerate(soils.arrays, 1):
        controls = simulated(seed).controls
        calls = call(simulate(Fingerprints(controls.probes, {**controls.clones, **clones}), seed, noise), controls)
        arrays.append(CalledArray(f"array {seed}", Fingerprints(calls.probes, calls.fingerprints)))
    result = compared(soils.sheet, *arrays)
    assert (soils.true_counts() - found_counts(result)).total() <= (0 if noise is CLEAN else 0.03 * 768)
    assert (found_counts(result).total(), result.warnings) == (768, [])
    first = max(zip(result.abundances, result.clusters, strict=True), key=lambda pair: pair[0].difference)
    assert first[1].fingerprint == soils.planted


def test_each_sample_weighs_the_same_in_its_group_and_blank_or_unassigned_clones_are_not_counted():
    sheet = "clone,sample,group,pH\na,s1,wet,5\nb,s1,,5\nc,s1,,\nd,s2,wet,6\ne,s3,dry,7\nf,s3,dry,7\nx,s4,dry,8"
    result = compared(sheet, array(a="11", b="1N", c="00", d="11", e="00", f="NN", g="11"))
    common, rare = result.abundances
    assert (common.counts, rare.counts, result.unassigned) == ({"s1": 2, "s2": 1}, {"s1": 1, "s3": 1}, ["g"])
    assert (common.shares, rare.shares) == (pytest.approx({"wet": 5 / 6}), pytest.approx({"wet": 1 / 6, "dry": 1}))
    assert [common.difference, rare.difference] == pytest.approx([5 / 6, 5 / 6])
    assert [(s.name, s.clones, s.counted, s.clusters, s.unknown, s.details) for s in result.samples] == [
        ("s1", 3, 3, 2, 1, {"pH": "5"}),
        ("s2", 1, 1, 1, 0, {"pH": "6"}),
        ("s3", 2, 1, 1, 2, {"pH": "7"}),
    ]
    for words in ("no sample for 1 clone, which the counts leave out: g", "1 sample: s4", "no array has: x"):
        assert words in " ".join(result.warnings)


def test_probes_are_matched_by_sequence_whatever_their_names_order_and_strand():
    first = replace(array(a="10N"), sequences={"p0": "AAAC", "p1": "CCCA", "p2": "GATT"})
    second = replace(array("B", b="N10"), sequences={"p0": "AATC", "p1": "AAAC", "p2": "CCCA"})
    assert join([first, second]) == table(a="10N", b="10N")
    with pytest.raises(RequestError, match=r"Only “A” has p2 \(GATT\)\. Only “B” has p0 \(AATG\)"):
        join([first, replace(second, sequences=second.sequences | {"p0": "AATG"})])


def test_names_that_clash_are_refused():
    with pytest.raises(RequestError, match="“B” and “C” share the name of 1 clone: b"):
        join([array(a="1"), array("B", b="1"), array("C", c="1", b="0")])
    arrays = [replace(array(name, **{name: "1"}), wells={name: ("Plate 1", "A01")}) for name in "xy"]
    with pytest.raises(RequestError, match="its well A01 holds x on “x” and y on “y”"):
        compared("plate,sample\n1,soil", *arrays)
    assert compared("clone,sample\nx,soil\ny,soil", *arrays).unassigned == []


def test_a_clone_has_the_sample_of_its_name_or_else_its_well_or_else_its_plate():
    clones = dict.fromkeys(["P1_A01", "P1-a2", "P1:B03", "P10_A01", "P1_017", "c7", "soil_C12", "P1"], "1")
    sheet = "clone,plate,well,sample\n,p1,,plate\n,P1,A2,well\nP1:B03,,,name\n,Plate 02,,mapped"
    result = compared(sheet, replace(array(**clones), wells={"c7": ("2", "H12")}))
    assert result.members == {"plate": ["P1_A01", "P1_017"], "well": ["P1-a2"], "name": ["P1:B03"], "mapped": ["c7"]}
    assert (result.wells["P1-a2"], "soil_C12" in result.wells) == (("P1", "A02"), False)
    with pytest.raises(RequestError, match="nothing says which plates these clones are on: c1"):
        compared("plate,sample\nP1,soil", array(c1="1"))
    with pytest.raises(RequestError, match="only controls"):
        compared("plate,sample\nP1,soil", CalledArray("A", Fingerprints(["p0"], {})))


@pytest.mark.parametrize(("groups", "confounded"), [("xxyy", True), ("xyxy", False), ("xxxy", False), ("xxxx", False)])
def test_it_warns_of_groups_that_are_on_different_arrays(groups, confounded):
    sheet = "clone,sample,group\n" + "\n".join(f"{c},{c},{group}" for c, group in zip("abcd", groups, strict=True))
    warnings = compared(sheet, array(a="1", b="1"), array("B", c="1", d="1")).warnings
    assert ["confounded" in line and "“x” and “y”" in line for line in warnings] == [True] * confounded


def test_it_warns_of_a_probe_that_failed_on_one_array():
    result = compared("clone,sample\na,s\nb,s\nc,s", array(a="10", b="11"), array("B", c="1N"))
    assert result.warnings[0].startswith("“B” has no calls for 1 probe: p1.")
    assert result.samples[0].ambiguous == 1


@pytest.mark.parametrize(
    "text",
    [
        "Plate;Sample ID;Treatment\nP1;soil;wet\nP2;soil;\n;;\n",
        "Our soils\n\n#SampleID\tPlate name\tGroup\tName\nsoil\tP1\twet\tNorth\nsoil\tP2\twet\tNorth\n",
        '"","plate","sample","group"\n"1","P1","soil","wet"\n"2","P2","soil",NA\n"3","P3",NA,NA\n',
    ],
)
def test_sheets_as_people_save_them(text):
    sheet = reading(text).sheet
    assert (sheet.by_position, sheet.groups) == ({("P1", ""): "soil", ("P2", ""): "soil"}, {"soil": "wet"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("plate,sample\n1,a\nPlate 01,b", "line 3: the plate Plate 01 is from “b” here, but from “a” in samples.csv"),
        ("clone,sample,group\nc1,a,wet\nc2,a,dry", "line 3: the sample “a” is in the group “dry” here"),
        ("clone,sample\n,a", "line 2: the sample “a” has no clone or plate"),
        ("sample,group\na,wet", "expected a sample sheet"),
        ("plate,sample\n", "no samples"),
    ],
)
def test_bad_sheets_are_refused_with_the_cause(text, cause):
    with pytest.raises(ReadError, match=cause):
        reading(text)


def test_columns_can_be_chosen_and_doubts_are_told():
    read = reading("Box,Field,Crop,Note\n1,North,Rye,x\n2,North,Rye,y\n3,north,Oat,", columns={"sample": 2, "group": 3})
    assert (read.sheet.groups, read.sheet.details) == ({"North": "Rye", "north": "Oat"}, {})
    assert "Ignored the column “Note”" in read.report.notices[0]
    assert "“North”, “north” count as different samples" in read.report.warnings[0]


def test_sequences_are_checked_only_where_both_are_sure():
    called = table(right="111000", slip="011001", wrong="000111", partial="111000", short="111000", shy="N11000")
    known = table(right="111000", slip="111000", WRONG="111111", partial="???000", short="????00", shy="111000")
    check = check_sequences(called, known)
    assert (check.agreeing, check.unchecked) == (["right", "slip", "partial", "shy"], ["short"])
    assert check.contradictions == [Contradiction("wrong", 6, ["p0", "p1", "p2"])]
    assert check.probes[0] == ProbeAccuracy("p0", right=1, false_ones=0, false_zeros=1, unknown=1)
    assert check.probes[5] == ProbeAccuracy("p5", right=3, false_ones=1, false_zeros=0, unknown=0)


def test_only_clusters_without_a_sequenced_member_get_a_clone_to_sequence():
    clones = {"P2_A01": "1111", "P2_A02": "1111", "P2_B01": "0000", "P10_A01": "000N", "P2_C01": "1100", "x": "0011"}
    called, known = array(**clones), table(P2_A02="1111", P2_B01="1110")
    result = compared("plate,sample\nP2,s\nP10,s", called, known=known)
    assert {one.fingerprint: (one.to_sequence, one.sequenced) for one in result.clusters} == {
        "1111": ("", ["P2_A02"]),
        "0000": ("P10_A01", []),
        "1100": ("P2_C01", []),
        "0011": ("x", []),
    }
    rows = list(pick_rows(result, picks(result, result.clusters, called.fingerprints, result.sequences)))[1:]
    assert [row[:3] for row in rows] == [("P2", "C01", "P2_C01"), ("P10", "A01", "P10_A01"), ("", "", "x")]
    assert "suggests a wrong well" in cluster(called.fingerprints, known).warnings[0]


def test_the_command_and_the_function(tmp_path, capsys):
    files = {
        "one.csv": "".join(csv_lines(table(P1_A01="110", P1_A02="001", P2_A01="110").rows())),
        "two.csv": "clone,p2,p0,p1\nP3_A01,0,1,N\n",
        "samples.csv": "plate,sample,group\nP1,north,wet\nP2,south,dry\nP3,south,dry\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    one, two, samples = (str(tmp_path / name) for name in files)

    def printed(*options):
        assert main(["cluster", one, two, "--samples", samples, *options]) == 0
        return capsys.readouterr().out

    assert printed("--table", "counts").splitlines() == [
        "#OTU ID\tnorth\tsouth\ttaxonomy",
        "cluster-1\t1\t2\tUnassigned",
        "cluster-2\t1\t0\tUnassigned",
    ]
    assert "P3_A01,cluster-1,no,south,P3,A01,1,1,0" in printed().splitlines()
    clusters = pd.read_csv(io.StringIO(printed("--table", "clusters")))
    assert clusters[["difference", "share of wet", "share of dry"]].values.tolist() == [[0.5, 0.5, 1], [0.5, 0.5, 0]]
    assert json.loads(printed("--json"))["abundances"][0]["counts"] == {"north": 1, "south": 2}
    assert main(["cluster", one, one, "--samples", samples]) == 2
    assert "share the name of 3 clones" in capsys.readouterr().err

    result = clonetools.cluster([one, two], samples=pd.read_csv(samples, index_col="plate"))
    assert result.abundances[1].shares == {"wet": 0.5}
    assert len(clonetools.cluster([one, two]).clusters[0].clones) == 3
    with pytest.raises(clonetools.Error, match="do not have the same probes"):
        clonetools.cluster([one, io.StringIO("clone,p0,p1\nx,1,0")], samples=samples)
