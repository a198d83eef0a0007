"""One table gives the same records, however it is written."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sequences.readers import ReadError, read_clones, read_positions, read_probes
from tests.sequences.readers.writing import TWO, chosen, clones, positions, probes, refusal

TITLES = {
    "name": ["name", "Name", "ID", "Sample ID", "Sequence Name"],
    "sequence": ["sequence", "Seq", "DNA sequence", "Sequence (5′ → 3′)"],
    "description": ["notes", "Description"],
    "plate": ["plate", "Source Plate", "Plate ID"],
    "well": ["well", "Well Position"],
    "other": ["Yield", "% FA", "Target group", "Ordered by"],
}
NAMES = ["c1", "clone 2", "007", "a,b", "x;y", "gi|5|x", 'the "best"', "Prøve µ", "1.10", "Plate 3", "#12", "A01", "NA"]
TEXTS = ["", "soil", "E. coli, K-12", "a; b; c", "1,5", "see name", "x | y", "5' end"]
ROWS = st.lists(
    st.fixed_dictionaries(
        {
            "name": st.sampled_from(NAMES),
            "sequence": st.text("ACGT", min_size=8, max_size=40),
            "description": st.sampled_from(TEXTS),
            "plate": st.sampled_from(["Plate 1", "Plate 2", "P3", "4"]),
            "well": st.sampled_from([f"{row}{column:02}" for row in "ABH" for column in (1, 2, 12)]),
            "other": st.sampled_from(TEXTS),
        }
    ),
    min_size=1,
    max_size=5,
    unique_by=(lambda row: row["name"], lambda row: row["well"]),
)


@st.composite
def written(draw, rows, roles):
    roles, group = draw(st.permutations(roles)), draw(st.sampled_from([3, 10, 100]))
    lines = [[draw(st.sampled_from(TITLES[role])) for role in roles]]
    for row in rows:
        spaced = " ".join(row["sequence"][at : at + group] for at in range(0, len(row["sequence"]), group))
        lines.append([spaced if role == "sequence" else row[role] for role in roles])
    mark, pad = draw(st.sampled_from([*"\t,;|", "Markdown"])), draw(st.sampled_from(["", " "]))
    text = io.StringIO()
    text.write(draw(st.sampled_from(["", "Our clones\n", "May 2020, by Ann\n\n", "# made by hand\n"])))
    if mark == "Markdown":
        lines.insert(1, ["---"] * len(roles))
        text.writelines("|" + "|".join(pad + c.replace("|", "\\|") + pad for c in cells) + "|\n" for cells in lines)
    else:
        quoting, empty = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])), draw(st.integers(0, 2))
        writer = csv.writer(text, delimiter=mark, quoting=quoting, lineterminator=draw(st.sampled_from(["\n", "\r\n"])))
        writer.writerows([pad + cell + pad for cell in cells] + [""] * empty for cells in lines)
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))


@settings(max_examples=200)
@given(ROWS, st.sampled_from([[], ["description"], ["plate", "well"], ["description", "plate", "well"]]), st.data())
def test_any_separator_titles_quoting_and_spacing_give_the_same_records(rows, more, data):
    roles = ["name", "sequence", *more]
    content = data.draw(written(rows, roles + ["other"] * data.draw(st.booleans())))
    for reader in (read_clones, read_probes)[: 2 - ("well" in roles)]:
        found = [[getattr(record, role) for role in roles] for record in chosen(reader, content).records]
        assert found == [[row[role] for role in roles] for row in rows]
    if "well" in roles:
        assert positions(content) == {row["name"]: (row["plate"], row["well"]) for row in rows}


@pytest.mark.parametrize(
    "content",
    [
        '"sequence"\n"a" "ACGTACGTAA"\n"b" "GGCCTTAAGC"\n',
        "sequence\tcount\na\tACGTACGTAA\t5\nb\tGGCCTTAAGC\t3\n",
        '"name","sequence"\n"1","a","ACGTACGTAA"\n"2","b","GGCCTTAAGC"\n',
        "| **Clone** | Sequence |\n|:--|:-:|\n| a | `ACGTACGTAA` |\n| b | `GGCCTTAAGC` |\n",
        "  name   sequence\n1    a ACGTACGTAA\n2    b GGCCTTAAGC\n",
        "All that we have so far:\n\nname | sequence\n-- | ---\na | ACGTACGTAA\nb | GGCCTTAAGC\n\nMore are to come.\n",
        "OTU ID\tRepresentative sequence\na\tACGTACGTAA\nb\tGGCCTTAAGC\n",
    ],
)
def test_tables_of_r_markdown_and_qiime(content):
    assert clones(content) == TWO


def test_a_tab_is_never_given_up_for_spaces():
    assert probes("Probe\tSequence used\nx\tGTGCCAGCAG CCGCGGTA\n") == {"x": "GTGCCAGCAGCCGCGGTA"}


def test_a_stray_quote_swallows_no_rows():
    assert "quote" in str(refusal(read_probes, 'name,sequence,note\na,ACGTA,"\nb,ACGTC,x\nc,ACGTG,"\n'))


@pytest.mark.parametrize("names", [("gi|1|x", "gi|2|x"), ("x;size=5", "y;size=3"), ("#1", "#2")])
@pytest.mark.parametrize("header", ["", "Probe   sequence\n"])
def test_marks_in_a_name_separate_nothing(header, names):
    meant = dict(zip(names, ["GRNGCNAGRR", "ACGTACGTAA"], strict=True))
    assert probes(header + "".join(f"{name}   {bases}\n" for name, bases in meant.items())) == meant


@pytest.mark.parametrize(
    "content",
    [
        "c1, soil, dry, CAAATGATCTTT\nc2, soil, TGTCCGATATGT\nc3, soil, TGTCCGATAAAA\n",
        "Sequence Name\nCGA TAT AG 1F\nATA CTG TG 2F\n",
    ],
)
def test_slipped_cells_lose_no_row_and_no_base(content):
    with pytest.raises(ReadError, match=r"line 1: this row has bases in it|may continue in column 2"):
        probes(content)


def test_two_columns_that_could_be_the_names_get_a_warning():
    (warning,) = chosen(read_probes, "Site,Tube,sequence\nsoil,T1,ACGTAC\nlake,T2,GGCCTA\n").report.warnings
    assert "“Site” is used for the names. If they are in “Tube”" in warning


@pytest.mark.parametrize("mark", ["\t", " ", ","])
def test_r_escapes_a_quote_with_a_backslash(mark):
    lines = [['"note"', '"sequence"'], ['"a"', r'"5\" \"deep\""', '"ACGTACGTAA"'], ['"b"', "NA", '"GGCCTTAAGC"']]
    first, _ = chosen(read_clones, "".join(mark.join(cells) + "\n" for cells in lines)).records
    assert (first.name, first.description, first.sequence) == ("a", '5" "deep"', TWO["a"])


@pytest.mark.parametrize(
    "content",
    [
        '"name","folder","sequence"\n"a","C:\\reads\\","ACGTACGTAA"\n"b","","GGCCTTAAGC"\n',
        'a\tACGTACGTAA\tIIII"IIIII\nb\tGGCCTTAAGC\t"IIIIIIIII\n',
        'name\tnote\tsequence\na\t"best" so far\tACGTACGTAA\nb\t\tGGCCTTAAGC\n',
        "|Clone|Sequence|\n|-|-|\n|*a*|ACGTA<br>CGTAA|\n|[b](clones/b.md)|GGCCTTAAGC|\n",
    ],
)
def test_quotes_and_markup_that_are_only_text(content):
    assert clones(content) == TWO


def test_a_bar_in_one_name_separates_nothing():
    content = "sequence reads\ngi|5|x ACGTACGTCC 7\na ACGTACGTAA 5\nb GGCCTTAAGC 3\n"
    assert clones(content) == {"gi|5|x": "ACGTACGTCC", **TWO}


def test_an_earlier_table_is_not_taken_for_titles():
    content = "name,sequence\na,ACGTACGTAA\n\nname,note,sequence\nb,,GGCCTTAAGC\n"
    assert "line 2: this row looks like data" in str(refusal(read_clones, content))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Sample,ASV,sequence\nsoil,A1,ACGTAC\nlake,A2,GGCCTA\n", "If they are in “ASV”"),
        (",Phylum,Genus\nACGTAC,Firmicutes,Bacillus\nGGCCTA,Proteobacteria,Vibrio\n", "If they are in “Genus”"),
        ("name,sequence,reads\na,ACGTAC,4\nb,GGCCTA,5\nTotal,,9\n", "line 4: skipped “Total 9”"),
    ],
)
def test_what_may_be_no_name_gets_a_warning(content, words):
    reading = chosen(read_probes, content)
    assert [record.sequence for record in reading.records] == ["ACGTAC", "GGCCTA"]
    assert [words in warning for warning in reading.report.warnings] == [True]


@pytest.mark.parametrize("reader", [clones, probes])
@pytest.mark.parametrize("title", ["", "Our samples\n", "Exported in May, by Ann\n", "Typed in, by hand\n"])
@pytest.mark.parametrize("layout", ["{}  {}\n", "{},{}\n", "{1}  {0}\n"])
def test_no_title_becomes_a_record_and_no_name_loses_a_word(reader, title, layout):
    meant = {"OTU 1": "ACGTACGTAA", "OTU 2": "GGCCTTAAGC", "OTU 3": "GGCCTTAAGG"}
    assert reader(title + "".join(layout.format(*row) for row in meant.items())) == meant


@pytest.mark.parametrize(("header", "names"), [("", ["031", "007"]), ("Bases,Tube\n", ["31", "7"])])
def test_numbers_that_are_no_counts_are_names(header, names):
    meant = dict(zip(names, TWO.values(), strict=True))
    assert clones(header + "".join(f"{bases},{name}\n" for name, bases in meant.items())) == meant


@pytest.mark.parametrize("title", ["# some notes", "Exported in May, by Ann"])
@pytest.mark.parametrize("mark", [",", "  "])
def test_a_title_is_no_header(title, mark):
    lines = [title, mark.join(["a", TWO["a"], "51.2", "x"]), mark.join(["b", TWO["b"], "48.0", "x"])]
    assert probes("\n".join(lines)) == TWO
    assert positions(title + "\na,P1,A1\nb,P1,A2\n".replace(",", mark)) == {"a": ("P1", "A01"), "b": ("P1", "A02")}


def test_a_first_clone_without_a_well_is_no_title():
    assert refusal(read_positions, "c1,P1,\nc2,P1,A2\n").report.asks == "columns"
