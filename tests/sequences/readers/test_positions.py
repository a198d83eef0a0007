import pytest

from sequences.readers import read_clones, read_controls, read_positions
from tests.sequences.readers.writing import chosen, positions, refusal, workbook, zipped

ACROSS = list(range(1, 13))
PLACED = {"a": ("P1", "A02"), "b": ("P2", "B01")}


def csv(*rows):
    return "".join(",".join(str(cell or "") for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "content",
    [
        "a,P1,A2\nb,P2,01B\n",
        "a P1 A2\nb P2 B1\n",
        "a,P1:A02\nb,P2:B01\n",
        *(f"Clone\tLocation\na\tP1{mark}A02\nb\tP2{mark}b1\n" for mark in (":", " ", "-", "_", "/", ".", ", ", "")),
        "Sample,SrcRackLabel,Source Position,DestRackLabel,Dest Position\na,P1,A2,D,A1\nb,P2,B1,D,A2\n",
        "Clone,Plate (destination),Plate (source),Row,Col\na,D,P1,1,2\nb,D,P2,B,1\n",
        "Well,Well Position,Sample Name,Plate\n2,A2,a,P1\n13,B1,b,P2\n",
        "Source Plate Name,Source Plate Barcode,Source Well,Sample Name,Sample ID\n,P1,A2,,a\n,P2,B1,,b\n",
        "Name,Source,SourceWell,Dest,DestWell\na,P1,A2,D,A1\nb,P2,B1,D,A2\n",
        "RecordId,TRackBC,TLabwareId,TPositionId,SampleID\n1,P1,Cos_96,A2,a\n2,P2,Cos_96,B1,b\n",
        "Insert,Plate,Well\na,P1,A2\nb,P2,B1\n",
        '"clone" "plate" "well"\n"1" "a" "P1" "A2"\n"2" "b" "P2" "B1"\n',
        zipped({"P1.csv": "clone,well\na,A2\n", "P2.csv": "clone,well\nb,B1\n"}),
        workbook({"P1": [["clone", "well"], ["a", "A2"]], "P2": [["clone", "well"], ["b", "B1"]]}),
        csv(["P1", *ACROSS], ["A", "empty", "a"], ["B"], [], ["P2", *ACROSS], ["A"], ["B", "b"]),
        csv(["Freezer 3"], ["Plate: P1"], ["", *ACROSS], ["A", "", "a"], ["Plate ID", "P2"], ["", *ACROSS], ["B", "b"]),
        csv(
            ["P1", *[""] * 13, "P2"],
            ["", *ACROSS, "", "", *ACROSS],
            ["A", "", "a", *[""] * 11, "A"],
            ["B", *[""] * 13, "B", "b"],
        ),
        csv(["P1", *"ABCDEFGH"], [1], [2, "a"], ["P2", *"ABCDEFGH"], [1, "", "b"]),
        workbook({"P1": [[None, *ACROSS], ["A", None, "a"]], "P2": [["Row", *ACROSS], ["A"], ["B", "b"]]}),
    ],
    ids=lambda content: ascii(content[:20]) if isinstance(content, str) else "bytes",
)
def test_positions_as_people_write_them(content):
    assert positions(content) == PLACED


def test_a_grid_of_384_wells():
    wells = {f"{row}{column}x": ("Big", f"{row}{column:02}") for row in "ABCDEFGHIJKLMNOP" for column in range(1, 25)}
    rows = [[row, *(f"{row}{column}x" for column in range(1, 25))] for row in "ABCDEFGHIJKLMNOP"]
    assert positions(workbook([["Big", *range(1, 25)], *rows])) == wells


def test_clones_in_a_grid_can_be_named_by_numbers():
    assert positions(csv(["P1", *ACROSS], ["A", 1, 2, 3], ["B", 13]))["13"] == ("P1", "B01")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["", *ACROSS], ["A", "a"], ["", *ACROSS], ["A", "b"]], "has no name"),
        ([["P1", *ACROSS], ["A", "a"], ["", "b"], ["C", "c"]], "no row letter"),
        ([["P1", *ACROSS], ["A", "a"], ["P2"], ["A", "b"]], "own row of numbers"),
        ([["a", "A1", "P1"], ["b", "A2", "P1"]], "column 2 or in column 3"),
        ([["P1", "A1", "c1"], ["P2", "A2", "c2"]], "column 2 or in column 3"),
        ([["clone", "well"], ["a", "A01:P1"]], "either part"),
        ([["clone", "plate", "well"], ["a", "P1", "P2:A01"]], "not on the plate"),
        ([["clone", "Destination Plate", "Destination Well"], ["a", "D", "A1"]], "needs the columns"),
    ],
)
def test_what_could_be_misplaced_is_refused(rows, words):
    assert words in str(refusal(read_positions, csv(*rows)))


def test_a_name_beside_the_grid_is_not_dropped_in_silence():
    (warning,) = chosen(read_positions, csv(["P1", 1, 2, 3], ["A", "a", "b", "c", "d"])).report.warnings
    assert "line 2, column 5: skipped “d”" in warning


def test_numbered_wells_need_the_users_word():
    table = "clone,plate,well\na,P,2\nb,P,96\n"
    assert refusal(read_positions, table).report.asks == "wells_by"
    assert positions(table, wells_by="row") == {"a": ("P", "A02"), "b": ("P", "H12")}
    assert positions(table, wells_by="column") == {"a": ("P", "B01"), "b": ("P", "H12")}
    assert refusal(read_positions, table + "c,P,97\n", wells_by="row").report.asks == "plate_size"
    assert positions(table, wells_by="column", plate_size=384)["b"] == ("P", "P06")


def test_a_merged_plate_counts_for_each_of_its_rows():
    rows = [["Freezer"], ["plate", "well", "clone"], ["P1", "A1", "a"], [None, "A2", "b"], ["P2", "A1", "c"]]
    assert positions(workbook(rows, merge=["A1:C1", "A3:A4"]))["b"] == ("P1", "A02")


def test_clones_get_their_sheets_name_only_if_each_plate_has_a_sheet():
    one, two = ([["name", "sequence", "well"], [name, "ACGTA", "A1"]] for name in "ab")
    assert positions(workbook({"Soil": one, "Root": two}), read_clones) == {"a": ("Soil", "A01"), "b": ("Root", "A01")}
    assert positions(workbook({"Clones": one, "Notes": [["From May"]]}), read_clones) == {"a": ("", "A01")}


def test_a_location_that_is_no_well_is_ignored():
    assert positions("name,sequence,location\na,ACGTA,Riverside\n", read_clones) == {"a": ("", "")}


@pytest.mark.parametrize(
    ("content", "places"),
    [
        ("clone 1\nb|2;x\n", {"clone 1": ("", ""), "b|2;x": ("", "")}),
        ("Clone\n#12\n'-b\n", {"#12": ("", ""), "-b": ("", "")}),
        ("a,A1\nb,A2\n", {"a": ("", "A01"), "b": ("", "A02")}),
        ("Well,Clone,Plate\nA2,a,P1\nB1,b,P2\n", PLACED),
        (
            "Clone,Source Plate,Source Well,Destination Plate,Destination Well,Note\na,F,H1,P1,A02,\nb,,,P2,B01,x\n",
            PLACED,
        ),
        ("Clone,Source Plate,Source Well\na,F,H1\n", {"a": ("", "")}),
        ("Clone,Plate,Well,Array plate,Array well\na,F,H1,,\n", {"a": ("", "")}),
        ("Clone,Plate,Well,Array well\na,F,H1,A1\n", {"a": ("", "A01")}),
        ("name,sequence,description,plate,well,unavailable_reason\na,ACGT,,F,H01,\n", {"a": ("", "")}),
        (">a [plate=F] [well=H01]\nACGT\n", {"a": ("", "")}),
        (csv(["", *ACROSS], ["A", "", "a"]), {"a": ("", "A02")}),
    ],
)
def test_controls_get_their_place_on_the_array_and_never_in_the_freezer(content, places):
    assert positions(content, read_controls) == places


def test_either_all_controls_have_a_well_or_none():
    assert "line 3 (b): this control has no well" in str(refusal(read_controls, "clone,well\na,A1\nb,\n"))


@pytest.mark.parametrize(
    "content",
    [
        "P1,1,2\nA,,a\nB,b,\n",
        "P1,1,2,3,7\nA,,a,,\nB,b,,,\n",
        'P1\n"1"\t"2"\t"3"\n"A"\tNA\t"a"\tNA\n"B"\t"b"\tNA\tNA\n',
        "P1\n   1  2  3\nA  -  a  -\nB  b  -  -\n",
        "Clone,Container Name,Tube Position\na,P1,R1C2\nb,P1,R2C1\nempty,P1,C1\nempty,P1,C2\n",
    ],
)
def test_small_grids_and_other_ways_to_write_a_well(content):
    assert positions(content) == {"a": ("P1", "A02"), "b": ("P1", "B01")}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("P1 1  2  3\nA     a\nB  b  c  d\n", "which of this row's wells"),
        ("clone,well\na,R1C2\n", "a row and a column"),
    ],
)
def test_a_well_is_never_guessed(content, words):
    assert words in str(refusal(read_positions, content))


def drawn(plate, corner=""):
    return [[corner, 1, 2, 3], ["A", "", "a"]] if plate == 1 else [[corner, 1, 2, 3], ["B", "b"]]


@pytest.mark.parametrize(
    "content",
    [
        csv(["P1"], ["-80C"], *drawn(1), ["P2"], ["2024-03-01"], *drawn(2)),
        csv(["P1"], *drawn(1, "Sample"), ["P2"], *drawn(2, "R/C")),
        csv(["Barcode:", "P1"], *drawn(1), ["Barcode:", "P2"], *drawn(2)),
        csv(["P1"], *drawn(1), ["", 1, 2, 3], ["P2"], *drawn(2), ["", 1, 2, 3]),
        csv(["P1", 2, 3, 4], ["A", "a"], *drawn(2, "P2")),
        "Plate,Row,1,2,3\nP1,A,,a\n,B\nP2,A\nP2,B,b\n",
        ",,1,2,3\nP1,A,,a\n,,1,2,3\nP2,B,b\n",
        ",P1,,,P2\n,1,2,3,1,2,3\nA,,a\nB,,,,b\n",
        ",P1,,,,P2\n,1,2,3,,1,2,3\nA,,a\nB,,,,,b\n",
        "## P1\n| |1|2|3|\n|-|-|-|-|\n|A| |a| |\n\n## P2\n| |1|2|3|\n|-|-|-|-|\n|B|b| | |\n",
        "clone,plate,well,,,1,2,3\na,P1,A2,,A,,a\nb,P2,B1,,B\n",
        workbook({"P1": [["96-well"], *drawn(1)], "P2": [["Soil"], *drawn(2)]}),
        workbook({"Sheet1": [["P1"], *drawn(1)], "Sheet2": [["P2"], *drawn(2)]}),
        workbook(
            {
                "Sheet1": [["Plate: P1"], ["clone", "well"], ["a", "A2"]],
                "Roots": [["Plate", "P2"], ["clone", "well"], ["b", "B1"]],
            }
        ),
    ],
    ids=lambda content: ascii(content[:20]) if isinstance(content, str) else "bytes",
)
def test_a_plates_name_is_found_among_what_stands_around_it(content):
    assert positions(content) == PLACED
    assert chosen(read_positions, content).report.warnings == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (csv(["Soil"], ["by Ann"], *drawn(1), ["Root"], *drawn(2)), "guessed to be “by Ann”"),
        (csv(["Our map"], *drawn(1), ["Plate 1"], *drawn(2), ["Plate 2"]), "skipped “Plate 2”"),
        (csv(["Soil"], *drawn(1), ["Soil"], *drawn(2)), "read as one plate"),
        (workbook({"Soil": [["Lib16S"], *drawn(1)], "Root": drawn(2)}), "guessed to be “Soil”"),
        (workbook({"Sheet1": drawn(1), "Notes": [["From May"]]}), "guessed to be “sample”"),
        ("P1,1,2,3\nA,000,001\n", "“000” is read as a well with no clone"),
        ("plate,well,clone\nP1,A1,a\nP1,A2,\nthe rest is lost,see Ann\n", "line 4: skipped “the rest is lost"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_guess_about_a_plate_gets_a_warning(content, words):
    (warning,) = chosen(read_positions, content).report.warnings
    assert words in warning


def test_a_second_plate_in_a_list_does_not_get_the_first_ones_name():
    content = "Plate 1\nwell,clone\nA1,a\nPlate 2\nA2,b\n"
    assert "line 4: another plate seems to start" in str(refusal(read_positions, content))


@pytest.mark.parametrize(
    ("reader", "rows"),
    [
        (read_positions, [['="Plate "&1'], *drawn(1)]),
        (read_positions, [['="Plate "&1'], ["clone", "well"], ["a", "A1"]]),
        (read_clones, [["=C1", "=D1"], ["a", "ACGTACGTAA"]]),
    ],
)
def test_a_formula_with_no_value_is_neither_a_plates_name_nor_a_header(reader, rows):
    assert "row 1: the cell is a formula with no saved value" in str(refusal(reader, workbook(rows)))
