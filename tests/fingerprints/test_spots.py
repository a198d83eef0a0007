"""Spot maps, and what may and may not be pooled."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from clonetools.cli import main
from clonetools.contrib.fingerprints.readers import read_spot_map
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.spreadsheets import csv_lines
from sequences.readers import ReadError
from tests.fingerprints.arrays import as_table, simulated
from tests.fingerprints.test_readers import CONTROLS, read, refusal, values

GAL = 'ATF\t1.0\n2\t5\n"Type=GenePix ArrayList V1.0"\n"Block1=500, 500, 150, 2, 300, 1, 300"\n'
GAL += "Block\tColumn\tRow\tName\tID\n1\t1\t1\tctl\t1\n1\t2\t1\t\tx\n"


def spot_map(text, name="map.csv"):
    return read_spot_map(io.BytesIO(text.encode()), name).spots


def mapped(signals, map_text, controls=CONTROLS):
    return read(signals, names=["p1.csv"], controls=controls, spot_map=spot_map(map_text))


@pytest.mark.parametrize(
    ("signals", "map_text"),
    [
        ("Block,Row,Column,Signal\n1,1,1,5\n2,1,1,6\n", "Block,Row,Column,Clone\n2,1,1,x\n1,1,1,ctl\n"),
        ("Row,Column,Signal\n1,1,5\n1,2,6\n", GAL),
        ("Block;Row;Col;Mean\n1;A;01;5\n1;B;1.0;6\n", "Row,Column,Clone\n1,1,ctl\n2,1,x\n"),
        ("Row,Column,Signal\n0,0,5\n0,1,6\n", "Clone,Column,Row\nctl,0,0\nx,1,0\nempty,2,0\n"),
        ("Plate,Well,Signal\nPlate 1,A1,5\nPlate 2,a01,6\n", "Plate,Well,Clone\n1,A01,ctl\n02,A01,x\n"),
        ("Plate,Row,Column,Signal\nP,A,1,5\nQ,A,1,6\n", "Well,Clone\nP:A01,ctl\nQ:A01,x\n"),
        ("Plate,Well,Signal\nP,1,5\nQ,1,6\n", "Plate,Well,Clone\nP,1,ctl\nQ,1,x\n"),
        ("Name,Signal\nA1,5\nA2,6\n", "Well,Clone\nA01,ctl\nA02,x\n"),
        ("Spot,Signal\n1,5\n2,6\n", "Spot No.,Clone\n1,ctl\n2,x\n"),
        ("ID,Signal\n1,5\n2,6\n", "ID,Clone\n1,ctl\n2,x\n"),
        (" ,Area,Mean,Min\n1,9,5,0\n2,9,6,0\n", "Spot,Clone\n1,ctl\n2,x\n"),
        ("Block,Row,Column,p1\n1,1,1,5\n1,1,2,6\n", GAL),
        ("Spot,p1\n1,5\n2,6\n", "Spot,Clone\n1,ctl\n2,x\n"),
        ("Row,Column,Probe,Signal\n1,1,p1,5\n1,2,p1,6\n", GAL),
        ("Block\tColumn\tRow\tF635 Median\tB635\n1\t1\t1\t6\t1\n1\t2\t1\t7\t1\n", GAL),
        (
            "Meta Row,Meta Column,Row,Column,Signal\n1,1,1,1,5\n1,2,1,1,6\n",
            "Meta Row,Meta Column,Row,Column,Clone\n1,1,1,1,ctl\n1,2,1,1,x\n",
        ),
        ("Row,Column,Signal\n1,1,4\n1,2,6\n1,3,6\n", "Row,Column,Clone\n1,1,ctl\n1,2,ctl\n1,3,x\n"),
        ("clone,p1\nctl,5\nx,6\n", GAL),
        ("Block,Row,Column,Signal\n1.00e+00,1.00e+00,1.00e+00,5\n1.00e+00,1.00e+00,2.00e+00,6\n", GAL),
        ("Spot,Signal\n1.00,5\n1.2E+01,6\n", "Spot,Clone\n1,ctl\n12,x\n"),
    ],
)
def test_a_map_names_the_spots_however_their_positions_are_written(signals, map_text):
    reading = mapped(signals, map_text)
    assert (reading.signals.probes, values(reading), reading.report.warnings) == (["p1"], {"ctl": [5], "x": [6]}, [])


@pytest.mark.parametrize(
    ("signals", "grids"),
    [
        ("Plate,Well,Signal\nP,A1,5\nQ,B3,6\nQ,B1,7\n", "P,1,2,3\nA,ctl,,\n\nQ,1,2,3\nA,,,\nB,-,,s1\n"),
        ("Row,Column,Signal\n1,1,5\n2,3,6\n1,2,7\n", ",1,2,3\nA,ctl,empty,\nB,,,s1\n"),
    ],
)
def test_a_map_can_be_drawn_as_grids(signals, grids):
    reading = mapped(signals, grids)
    assert (values(reading), reading.report.warnings) == ({"ctl": [5], "s1": [6]}, [])


def test_a_pick_list_names_the_controls_and_other_wells_are_unknown_clones():
    picks = "Clone,Source Plate,Source Well,Destination Plate,Destination Well\nctl,Soil,A02,Controls,A01\n"
    reading = mapped("Plate,Well,Signal\nControls,A1,5\nSoil,A1,6\nSoil,A2,7\n", picks)
    assert values(reading) == {"ctl": [5], "Soil_A01": [6], "Soil_A02": [7]}
    assert reading.wells["Soil_A02"] == ("Soil", "A02")


def test_spots_that_only_the_map_or_only_the_signals_have_are_warned_of():
    reading = mapped("Row,Column,Name,Signal\n1,1,old,5\n9,9,,6\n", GAL)
    assert values(reading) == {"ctl": [5]}
    assert [warning[:33] for warning in reading.report.warnings] == [
        "The spot map lacks 1 spot of the ",
        "The signals lack 1 spot of the sp",
        "The signals and the spot map name",
    ]


@pytest.mark.parametrize(
    ("signals", "map_text", "words"),
    [
        ("Row,Column,Signal\n1,1,5\n", "Row,Column,Clone\n1,1,ctl\n1,1,x\n", "row 1, column 1 holds both ctl and x"),
        ("Row,Column,Signal\n1,1,5\n", "Clone,Colour\nctl,red\n", "expected a spot map"),
        ("Row,Column,Signal\n1,1,5\n", "Row,Column,Clone\n1,1,ctl\n1,two?,x\n", "line 3 (x): this row has no valid"),
        ("Row,Column,Signal\n1,1,5\n", "Plate,Well,Clone\nP,A1,ctl\n", "the signals give them by row and column"),
        ("Row,Column,Signal\n1,1,5\n", "Block,Row,Column,Clone\n1,1,1,ctl\n2,1,1,x\n", "the map has several blocks"),
        ("Block,Row,Column,Signal\n1,1,1,5\n2,1,1,6\n", "Row,Column,Clone\n1,1,ctl\n", "signals have several blocks"),
        ("Row,Column,Signal\n7,7,5\n", GAL, "a clone at none of these positions"),
        ("Row,Column,Signal\n1,1,5\n1,2,5\n1,1,6\n", GAL, "row 1, column 1 has 2 signals with p1"),
        ("Membrane,Row,Column,Signal\nM1,1,1,5\nM2,1,1,6\n", GAL, "column “Membrane” (M1, M2)"),
    ],
)
def test_a_map_that_does_not_fit_is_refused_with_the_cause(signals, map_text, words):
    with pytest.raises(ReadError) as caught:
        mapped(signals, map_text)
    assert words in str(caught.value)


@pytest.mark.parametrize("text", ["Block,Row,Column,Signal\n1,1,1,5\n", "Plate,Well,Signal\nP,A1,5\n"])
def test_positions_without_a_map_ask_for_one(text):
    assert refusal(text, names=["p1.csv"], controls=CONTROLS).report.asks == "spots"


def test_a_gal_in_the_archive_names_results_that_have_no_names():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("array.gal", GAL)
        archive.writestr("p1.gpr", "Block\tColumn\tRow\tName\tID\tF635 Median\n1\t1\t1\t\t\t5\n1\t2\t1\t\t\t6\n")
    assert values(read(packed.getvalue(), controls=CONTROLS)) == {"ctl": [5], "x": [6]}


@pytest.mark.parametrize("titles", ["Plate,Name,Signal", "Plate,Name,p1"])
def test_wells_of_different_plates_are_different_clones(titles):
    reading = read(f"{titles}\nC,ctl,1\nP1,A1,2\nP2,A1,3\nP2,A2,4\n", names=["p1.csv"], controls=CONTROLS)
    assert values(reading) == {"ctl": [1], "P1_A01": [2], "P2_A01": [3], "P2_A02": [4]}
    assert reading.wells["P2_A02"] == ("P2", "A02")


def test_other_names_on_several_plates_are_kept_apart_with_a_warning_and_only_controls_pooled():
    reading = read("Plate,Name,Signal\nP1,ctl,2\nP2,ctl,4\nP1,x7,5\nP2,x7,6\nP2,x8,7\n", controls=CONTROLS)
    assert values(reading) == {"ctl": [3], "P1_x7": [5], "P2_x7": [6], "x8": [7]}
    assert ["several plates" in warning for warning in reading.report.warnings] == [True, True]


def test_a_control_that_is_named_like_a_well_of_every_plate_is_not_guessed():
    text = "Plate,Name,Signal\nP1,A1,2\nP2,A1,4\nP1,A2,5\n"
    assert "named like a well" in str(refusal(text, controls=Fingerprints(["p1"], {"A1": "1"})))


@pytest.mark.parametrize("signal", ["Signal", "p1"])
@pytest.mark.parametrize("title", ["Membrane", "Slide ID", "Channel", "Dye", "Scan", "Exposure (h)", "Date", "Measure"])
def test_rows_that_differ_in_array_channel_scan_or_measure_are_refused_with_that_cause(title, signal):
    text = f"{title},Name,{signal}\n1,ctl,5\n1,x,5\n2,ctl,6\n2,x,6\n"
    assert f"differ in the column “{title}” (1, 2), so they are not replicates" in str(refusal(text, controls=CONTROLS))


def test_rows_that_a_column_of_any_title_calls_background_are_no_replicates():
    text = "Name,Type,Signal\nctl,Spot,50\nctl,Background,6\n"
    assert "“Type” (Spot, Background), so they are not replicates" in str(refusal(text, controls=CONTROLS))


def test_a_channel_can_be_chosen_from_a_column():
    text = "Channel,Name,Signal\n700,ctl,5\n800,ctl,60\n"
    assert [refusal(text, channel=channel).channels for channel in ("", "600")] == [["700", "800"]] * 2
    assert values(read(text, channel="800 nm")) == {"ctl": [60]}


@pytest.mark.parametrize(("title", "warned"), [("Operator", True), ("Replicate", False)])
def test_replicates_that_differ_in_a_column_of_unknown_meaning_are_warned_of(title, warned):
    warnings = read(f"{title},Name,Signal\na,ctl,5\na,x,5\nb,ctl,6\nb,x,6\n").report.warnings
    assert [f"“{title}” (a, b)" in warning for warning in warnings] == [True] * warned


def test_two_scans_of_a_probe_and_two_sheets_are_not_replicates():
    scans = ["Name,Signal\nctl,5\n"] * 2
    for names in (["monday/p1.csv", "friday/p1.csv"], ["p1 first.csv", "p1 redo.csv"]):
        assert "Two scans of a probe" in str(refusal(*scans, names=names, controls=CONTROLS))
    book, saved = Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("Background")):
        sheet.append(["clone", "p1", "p2"])
        sheet.append(["ctl", 1, 2])
    book.save(saved)
    assert refusal(saved.getvalue()).report.asks == "sheet"


def table_of(array, label_titles, labels, values):
    rows = (",".join(map(str, [*label, *row])) for label, row in zip(labels, values.tolist(), strict=True))
    return "\n".join([",".join([label_titles, *array.signals.probes]), *rows])


def test_replicates_that_disagree_are_named_and_noise_is_not():
    array = simulated(contrast=10, signal_spread=0.15)
    names = [[name] for name in array.signals.clones] * 2
    twice = np.vstack([array.signals.values] * 2) * np.random.default_rng(0).lognormal(0, 0.15, (168, 30))
    assert read(table_of(array, "clone", names, twice)).report.warnings == []
    twice[30] = twice[31]
    (warning,) = read(table_of(array, "clone", names, twice)).report.warnings
    assert "The replicate spots of 1 of 84 clones disagree" in warning and "Most of all: s6 (" in warning


def membrane(grid):
    """Yield each position of 2 × 2 blocks of 6 × 6 spots, with what the grid of 12 × 12 has there."""
    for (row, column), value in np.ndenumerate(grid):
        yield (row // 6 * 2 + column // 6 + 1, row % 6 + 1, column % 6 + 1), value


@pytest.mark.parametrize(
    ("move", "probes", "words"),
    [
        (lambda grid: grid, 10, None),
        (lambda grid: np.random.default_rng(0).permutation(grid.ravel()).reshape(12, 12), 10, None),
        (lambda grid: grid[::-1, ::-1], 10, "and 5 more) far better if the spot map is turned by 180°."),
        (lambda grid: grid[::-1, ::-1], 1, "1 probe (p0) far better if the spot map is turned by 180°."),
        (np.fliplr, 10, "is mirrored left to right."),
        (np.flipud, 10, "is mirrored top to bottom."),
        (np.transpose, 10, "is read with its rows as columns."),
        (lambda grid: np.rot90(grid, -1), 10, "is turned by 90° clockwise."),
        (lambda grid: np.roll(grid, 1, axis=1), 10, "is shifted 1 column to the right."),
        (lambda grid: np.roll(grid, -1, axis=0), 10, "is shifted 1 row up."),
    ],
)  # fmt: skip
def test_a_map_that_fits_far_better_when_moved_is_said_to(move, probes, words):
    array = simulated(controls=48, samples=96, probes=10)
    grid = np.random.default_rng(1).permutation(144).reshape(12, 12)
    map_rows = (f"{b},{r},{c},{array.signals.clones[clone]}" for (b, r, c), clone in membrane(grid))
    positions, clones = zip(*membrane(grid), strict=True)
    measured = array.signals.values[list(clones)]
    measured[:, :probes] = array.signals.values[[clone for _, clone in membrane(move(grid))], :probes]
    signals = table_of(array, "Block,Row,Column", positions, measured)
    warnings = mapped(signals, "\n".join(["Block,Row,Column,Clone", *map_rows]), array.controls).report.warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_the_command_calls_the_same_by_position_as_by_name(tmp_path, capsys, monkeypatch):
    array, positions = simulated(probes=10), [divmod(at, 12) for at in range(84)]
    monkeypatch.chdir(tmp_path)
    Path("controls.csv").write_text("".join(csv_lines(array.controls.rows())))
    Path("named.csv").write_text(as_table(array.signals))
    spots = ((*position, name) for position, name in zip(positions, array.signals.clones, strict=True))
    Path("map.csv").write_text("".join(csv_lines([("y", "x", "Clone"), *spots])))
    for probe, signals in zip(array.signals.probes, array.signals.values.T.tolist(), strict=True):
        rows = ((*position, signal) for position, signal in zip(positions, signals, strict=True))
        Path(f"{probe}.txt").write_text("".join(csv_lines([("Row", "Column", "Signal"), *rows])))
    command = ["call", *(f"{probe}.txt" for probe in array.signals.probes), "controls.csv"]
    assert main(["call", "named.csv", "controls.csv"]) == 0
    by_name = capsys.readouterr().out
    for more, flag in (([], "--spots"), (["--spots", "map.csv"], "--spot-columns")):
        assert (main([*command, *more]), flag in capsys.readouterr().err) == (2, True)
    assert main([*command, "--spots", "map.csv", "--spot-columns", "row=y,column=x"]) == 0
    assert capsys.readouterr().out == by_name
