import gzip
import io
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook

from clonetools.contrib.fingerprints.readers import read_signals
from clonetools.contrib.fingerprints.tables import Fingerprints
from sequences.readers import Choices, Limits, ReadError

WIDE = {"a": [10.5, 2000], "b": [-3, None], "c": [0, 65535]}
CONTROLS = Fingerprints(["p1", "p2"], {"ctl": "10"})


def read(*contents, names=("signals.csv",), **options):
    data = [content.encode() if isinstance(content, str) else content for content in contents]
    return read_signals([(io.BytesIO(one), name) for one, name in zip(data, names, strict=True)], **options)


def values(reading):
    rows = reading.signals.values.tolist()
    return {c: [None if np.isnan(v) else v for v in row] for c, row in zip(reading.signals.clones, rows, strict=True)}


def refusal(*contents, **options):
    with pytest.raises(ReadError) as caught:
        read(*contents, **options)
    return caught.value


def genepix(*spots, channels=("635", "532")):
    """Each spot is a name, an ID, a signal and a flag. The second channel has twice the signal."""
    titles = ["Block", "Column", "Row", "Name", "ID"]
    for one in channels:
        titles += [f"F{one} Median", f"F{one} Mean", f"B{one} Median", f"F{one} Median - B{one}"]
    lines = ["ATF\t1.0", "2\t99  ", '"Type=GenePix Results 3"', '"Wavelengths=635\t532"']
    lines.append("\t".join(f'"{title}"' for title in [*titles, "Rgn R²", "Flags"]))
    for name, code, signal, flag in spots:
        cells = [1, 1, 1, f'"{name}"', f'"{code}"']
        for times in range(1, len(channels) + 1):
            cells += [f"{signal * times:6}", 1, "   50", signal * times - 50]
        lines.append("\t".join(map(str, [*cells, "Error", f"{flag:5}"])))
    return "\r\n".join(lines).encode("latin-1")


@pytest.mark.parametrize(
    "text",
    [
        "clone,p1,p2\na,10.5,2000\nb,-3,\nc,0,65535\n",
        "Array 7\n\nKlon;p1;p2\na;10,5;2.000\nb;−3;\nc;0;65.535\n",
        'clone,p1,p2\na,"10,5",2e3\nb,-3,NaN\nc,0,65535\n',
        'clone,p1,p2\na,10.5,"2,000"\nb,-3,#N/A\nc,0,"65,535"\n',
        '"p1" "p2"\n"a" 10.5 2000\n"b" -3 NA\n"c" 0 65535\n',
        "clone\tp1\tp2\na\t10,5\t2 000\nb\t-3\t\nc\t0\t65 535,0\nempty\t1\t1\n",
        "clone,probe,signal\na,p1,10.5\nb,p1,-3\nc,p2,65535\na,p2,2000\nc,p1,0\n",
        "Probe;Flag;Sample;Background;Intensity\np1;;a;1,5;12\np2;0;a;0;2000\np1;ok;b;5;2\np2;-50;b;0;9\n"
        "p1;100;c;7;7\np2;FALSE;c;0;65535\np2;1;c;0;oops\n",
    ],
)
def test_every_shape_and_way_of_writing_numbers_gives_the_same_signals(text):
    reading = read(text)
    assert (reading.signals.probes, values(reading)) == (["p1", "p2"], WIDE)


def test_a_workbook_gives_its_exact_numbers_whatever_it_shows():
    book, saved = Workbook(), io.BytesIO()
    for row in [["clone", "p1", "p2"], *([name, *row] for name, row in WIDE.items())]:
        book.active.append(row)
    book.active["B2"].number_format = book.active["C2"].number_format = "#,##0"
    book.save(saved)
    assert values(read(saved.getvalue())) == WIDE


@pytest.mark.parametrize(
    ("cells", "expected", "warned"),
    [
        ("1,234;987", [1234, 987], True),
        ("1.234;987", [1234, 987], True),
        ("1,234;1987", [1.234, 1987], False),
        ("1,234;12,500", [1.234, 12.5], False),
        ("1,234;0,987", [1.234, 0.987], False),
        ("1,234;1,234,567", [1234, 1234567], False),
    ],
)
def test_three_digits_after_a_mark_are_explained_by_the_other_numbers(cells, expected, warned):
    reading = read(f"clone;p1;p2\na;{cells}\n")
    assert (values(reading)["a"], bool(reading.report.warnings)) == (expected, warned)


def test_replicates_give_the_median_of_their_usable_spots():
    rows = ["a,p,1,", "a,p,900,", "a,p,3,", "a,p,5000,bad", "b,p,2,", "b,p,4,", "c,p,7,x"]
    reading = read("\n".join(["clone,probe,signal,flag", *rows]))
    assert values(reading) == {"a": [3], "b": [3], "c": [None]}
    assert "Combined the replicate spots of 2 clones, by their median." in reading.report.notices


def test_a_spot_without_its_background_is_empty_unless_none_has_one():
    assert values(read("clone,probe,signal,bg\na,p,9,2\nb,p,9,\n")) == {"a": [7], "b": [None]}
    assert values(read("clone,probe,signal,bg\na,p,9,\nb,p,8,\n")) == {"a": [9], "b": [8]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("clone,p1,p2\na,1,2\nb,3,high\n", "line 3 (b), column 3: “high” for p2"),
        ("clone,p1,p2\na,1_0,inf\nb,3,4\n", "“1_0” for p1 is not a signal"),
        ("clone,p1,p2\na,1,2\nb,3,1e999\n", "“1e999” for p2"),
        ("clone,probe,signal,background\na,p,1,2\nb,p,3,low\n", "line 3 (b), column 4: “low” is not a background"),
        ("clone,probe,signal\na,p,1\nb,,3\n", "line 3: this row has no probe's name"),
        ("clone,p1,p2\na,1,2\n,3,4\n", "line 3: this row has no clone's name"),
        ("clone,p1,p2\na,1,2\nb,3,5,4,5\nc,1,2\n", "line 3: this row has more cells"),
        ("clone;p1;p2;p3\na;1.5;2,5;1,234\n", "both decimal points and decimal commas"),
        ("probe,a,b\np1,1,2\n", "turn the table round"),
        ("clone,probe,signal\n", "there are no signals"),
        (">a\nACGT\n", "expected a table"),
        ("", "empty"),
    ],
)
def test_what_is_no_signal_is_refused_with_its_place(text, words):
    assert words in str(refusal(text))


def test_columns_with_titles_of_their_own_can_be_chosen():
    text = "who,what,how much\na,p1,5\na,p2,6\n"
    assert {"probe", "signal"} <= set(refusal(text).report.tables[0]["roles"])
    choices = Choices(columns={"name": 1, "probe": "what", "signal": 3, "well": 0})
    assert values(read(text, choices=choices)) == {"a": [5, 6]}
    for same in (text, text.partition("\n")[2]):
        assert values(read(same, choices=Choices(columns={"name": 1, "probe": 2, "signal": 3}))) == {"a": [5, 6]}


@pytest.mark.parametrize("limits", [Limits(clones=1), Limits(probes=1), Limits(unpacked_bytes=10)])
def test_the_limits_of_other_files_hold(limits):
    assert "limit" in str(refusal("clone,probe,signal\na,p1,1\nb,p2,2\n", limits=limits))


def test_genepix_files_are_one_probe_each_and_are_matched_by_name():
    first = genepix(("a", "1", 150, 0), ("b", "2", 60, -50), ("", "empty", 50, -75), ("c", "3", 30, 100))
    second = genepix(("c", "3", 1050, 0), ("a", "1", 250, -100), ("b", "2", 350, 0))
    reading = read(first, gzip.compress(second), names=["p1.gpr.txt", "scans/p2.gpr.gz"], channel="635")
    assert reading.signals.probes == ["p1", "p2"]
    assert values(reading) == {"a": [100, None], "b": [10, 300], "c": [-20, 1000]}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("p1.gpr", first)
        archive.writestr("p2.gpr", second)
    assert values(read(packed.getvalue(), channel="F532")) == {"a": [250, None], "b": [70, 650], "c": [10, 2050]}


def test_the_channel_is_asked_for_only_if_there_are_several():
    spot = "a", "1", 150, 0
    for channel in ("", "488"):
        error = refusal(genepix(spot), channel=channel)
        assert (error.report.asks, error.channels) == ("channel", ["635", "532"])
    assert values(read(genepix(spot, channels=["532"]))) == {"a": [100]}


@pytest.mark.parametrize("column", ["F532 Median", "F532 Median - B532"])
def test_a_chosen_genepix_column_loses_its_own_background_once(column):
    assert values(read(genepix(("a", "1", 150, 0)), choices=Choices(columns={"signal": column}))) == {"a": [250]}


def test_a_stray_byte_in_a_genepix_name_does_not_stop_the_file():
    assert values(read(genepix(("a\x01b", "1", 150, 0)), channel="635")) == {"a b": [100]}


def test_the_controls_tell_which_genepix_column_names_the_clones():
    file = genepix(("soil", "a", 150, 0), ("mud", "b", 150, 0))
    assert read(file, channel="635").signals.clones == ["soil", "mud"]
    assert read(file, channel="635", controls=Fingerprints([], {"A": ""})).signals.clones == ["a", "b"]


@pytest.mark.parametrize("name", ["Total", "Mean:", "AVERAGE", "Std dev"])
def test_a_summary_below_the_signals_is_no_sample(name):
    reading = read(f"clone,p1,p2\nmean-1,10,2000\nSD2,30,40\n{name},40,2040\n")
    assert values(reading) == {"mean-1": [10, 2000], "SD2": [30, 40]}
    assert f"line 4 ({name}): skipped as a summary" in " ".join(reading.report.warnings)


def test_a_spot_that_genepix_did_not_find_keeps_its_signal_unless_it_has_none():
    reading = read(genepix(("a", "1", 60, -50), ("b", "2", 0, -50), ("c", "3", 60, -75)), channel="635")
    assert values(reading) == {"a": [10], "b": [None], "c": [None]}
    assert "Kept the signals of 1 spot that GenePix flagged −50" in " ".join(reading.report.notices)


def test_name_and_id_are_judged_on_the_whole_file():
    spots = [(f"soil {at % 2}", f"s{at}", 150, 0) for at in range(300)]
    file = genepix(*spots, ("soil 1", "ctl", 150, 0))
    assert read(file, channel="635", controls=CONTROLS).signals.clones[-2:] == ["s299", "ctl"]


@pytest.mark.parametrize("placeholder", ["", "empty", "unknown", "soil clone"])
def test_a_spot_that_has_only_an_id_is_kept_under_it(placeholder):
    file = genepix(("ctl", "1", 150, 0), (placeholder, "2", 250, 0), (placeholder, "3", 350, 0), ("x", "4", 450, 0))
    assert values(read(file, channel="635", controls=CONTROLS)) == {"ctl": [100], "2": [200], "3": [300], "x": [400]}


def test_replicates_stay_together_where_every_spot_has_an_id_of_its_own():
    file = genepix(("ctl", "1", 150, 0), ("ctl", "2", 150, 0), ("x", "3", 250, 0), ("x", "4", 350, 0))
    assert values(read(file, channel="635", controls=CONTROLS)) == {"ctl": [100], "x": [250]}


@pytest.mark.parametrize(
    "text",
    [
        "probe,ctl\np1,5\np2,6\n",
        "clone,variable,value\nctl,p1,5\nctl,p2,6\n",
        "clone,name,value\nctl,p1,5\nctl,p2,6\n",
        "id,name,value\nctl,p1,5\nctl,p2,6\n",
        ",Var1,Var2,value\n1,ctl,p1,5\n2,ctl,p2,6\n",
        "Isolat,Attribute,Value\nctl,p1,5\nctl,p2,6\n",
        "Var1,Var2,Freq\nctl,p1,5\nctl,p2,6\n",
        ",level_0,level_1,0\n0,ctl,p1,5\n1,ctl,p2,6\n",
        "Name,Probe,Signal,Bkgnd.\nctl,p1,35,30\nctl,p2,46,40\n",
        "Name,Probe,Signal,Total,Area,Bkgnd.\nctl,p1,5,605,20,30\nctl,p2,6,806,20,40\n",
        "Name;Probe;Volume;Background;Sum\nctl;p1;5;3\u00a0000;3\u00a0005\nctl;p2;6;998;1\u00a0004\n",
        "Name;Probe;Volume;Background;Sum\nctl;p1;5;3.000;3.005\nctl;p2;6;998;1.004\n",
        "Name,Probe,Volume,Background,Volume + Background\nctl,p1,5,30,35\nctl,p2,6,40,46\n",
        "Name,Probe,Total,Signal,Bkg\nctl,p1,35,5,30\nctl,p2,46,6,40\n",
        "Name,Probe,Adj. Volume,Background\nctl,p1,5,30\nctl,p2,6,40\n",
        "Name,Probe,Volume,Background,Adj. Volume\nctl,p1,35,30,5\nctl,p2,46,40,6\n",
    ],
)
def test_columns_are_known_by_what_they_hold(text):
    reading = read(text, controls=CONTROLS)
    assert (reading.signals.probes, values(reading)) == (["p1", "p2"], {"ctl": [5, 6]})


def test_a_probes_file_under_unknown_titles_asks_for_its_columns():
    error = refusal("Label,Size,Brightness\nctl,4,5\n", names=["p1.csv"], controls=CONTROLS)
    assert (error.report.asks, "which of its columns is the signal" in str(error)) == ("columns", True)


def test_a_file_is_the_scan_of_the_probe_that_its_name_holds():
    files = ["Name,Mean\nctl,5\n"] * 4
    names = ["2024-05-02 p1_redo.csv", "p2.csv", "p2 old.csv", "p11.csv"]
    assert read(*files, names=names, controls=CONTROLS).signals.probes == ["p1", "p2", "p2 old", "p11"]
