"""The ways in which vendors and papers write labels, modified bases and repeats."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sequences.readers import Limits
from sequences.readers.oligos import clean_probe, pair_warning
from tests.samples import IUPAC
from tests.sequences.readers.writing import probes

BASES = "GACATCTATA"
SPACED = "GAC ATC TAT A"


def cleaned(text):
    return clean_probe(text, Limits(), lambda _: None)


@pytest.mark.parametrize("bases", [BASES, SPACED, BASES.lower()])
@pytest.mark.parametrize(
    "layout",
    [
        "5'-DIG {}-3'",
        "DIG {}",
        "dig-{}",
        "5'-Cy3-{}-3'",
        "5′ Cy5.5 – {} 3′",
        "Cy-5-{}",
        "{}-Cy5",
        "{}-CY-5",
        "{} MGB",
        "6FAM-{}-MGBNFQ",
        "VIC-{}-MGB-NFQ",
        "ABY-{}-QSY",
        "5-FAM-{}-TAMRA",
        "5(6)-FAM-{}-BHQ-3",
        "FAM-5'-{}-3'-BHQ1",
        "5'FAM:{}_BHQ2 3'",
        "5-{}-3",
        "Alexa Fluor 488-{}",
        "ATTO647N {} BBQ",
        "Digoxigenin-{}",
        "Biotin-TEG-{}",
        "NH2-(CH2)6-{}",
        "NH₂-C6-{}",
        "Texas Red-{}-invdT",
        "/56-FAM/{}/3IABkFQ/",
        "/5AmMC6/{}/3InvdT/",
        "/5DigN/{}/3Cy5Sp/",
        "/5rApp/{}/3SpC3/",
        "/5Biosg/{}/3MGBEc/",
        "[6FAM]{}[TAM]",
        "[DIG]{}[Btn]",
        "[AmC6]{}[Cyanine5]",
        "[AMCA]{}[MGBEQ]",
        "[6~FAM]{}[BHQ1a~Q]",
        "[AminoC6+DIG]{}[SpcC3]",
        "[DY547]{}[BMN-Q535]",
        "(Cy3){}(MGB)",
        "<FAM>{}",
        "{} (F)",
        "{} (reverse)",
        "5'-{}-3' (HPLC)",
        "{} (10)",
        "5'-d({})-3'",
    ],
)
def test_labels_and_remarks_at_the_ends_are_dropped(layout, bases):
    assert cleaned(layout.format(bases)) == BASES
    assert pair_warning(layout.format(bases)) == ""


@pytest.mark.parametrize("layout", ["{}GACATC", "GAC{}ATC", "GACATC{}"])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("[mA][mC]", "AC"),
        ("[mA]*[mU]*", "AT"),
        ("[rG][+T]", "GT"),
        ("(mA)", "A"),
        ("[mAmC]", "AC"),
        ("[2OMeA][2'-O-Me-C][2flU][2'-F-dG]", "ACTG"),
        ("[LNA-A][C-LNA][Gm]", "ACG"),
        ("{A}{C}", "AC"),
        ("+A+C", "AC"),
        ("/52MOErA//i2FC//32FU/", "ACT"),
        ("/5Me-dC//iFluorT//3ddC/", "CTC"),
        ("/5deoxyI//i6diPr//5Br-dU/", "NAT"),
        ("[5MedC][5mC][m6A]", "CCA"),
        ("[BtndT][Biotin-dT][BHQ1-dT][dT-FAM][FAM-T][T(BHQ1)]", "TTTTTT"),
        ("[dU][dI][I][INO]", "TNNN"),
        ("(N1)", "N"),
        ("(N1)(N1)", "NN"),
        ("(N:25252525)", "N"),
        ("(N2:50005000)(N2)", "RR"),
        ("(A/G)[CT]", "RY"),
        ("(T)15", "T" * 15),
        ("(T)₁₅", "T" * 15),
        ("d(T)15", "T" * 15),
        ("(dT)15", "T" * 15),
        ("[T]15", "T" * 15),
        ("(T)x15", "T" * 15),
        ("T{15}", "T" * 15),
        ("(T)12VN", "T" * 12 + "VN"),
        ("(N)6", "NNNNNN"),
        ("(GT)3", "GTGTGT"),
        ("(GTG)5", "GTG" * 5),
        ("(A/G)2", "RR"),
    ],
)
def test_modified_and_repeated_bases_are_bases_wherever_they_stand(layout, written, meant):
    assert cleaned(layout.format(written)) == layout.format(meant)
    assert cleaned(f"5'-[FAM]{layout.format(written)}-BHQ1-3'") == layout.format(meant)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("GGA CTA CHV GGG TWT CTA AR", "GGACTACHVGGGTWTCTAAR"),
        ("RGA TAM CCA DIG TTY", "RGATAMCCADNGTTY"),
        ("GTGYCAGCMG CCGCGGTAR", "GTGYCAGCMGCCGCGGTAR"),
        ("GTGYCAGCMG CCGAR", "GTGYCAGCMGCCGAR"),
        ("6FAMGACATCTATAMGBNFQ", "GACATCTATA"),
        ("5'-Cy3GACATCTATABHQ2-3'", "GACATCTATA"),
        ("NNNN-GACATCTATA", "NNNNGACATCTATA"),
        ("GAC(R)ATC", "GACRATC"),
        ("GAC ATC (N1)", "GACATCN"),
        ("rGrArC rArUrC", "GACATC"),
        ("GACATCTATA-ddC", "GACATCTATAC"),
        ("dT15-GACATC", "T" * 15 + "GACATC"),
        ("5'-GACATC(T)3'", "GACATCT"),
        ("FAM-GAC/ZEN/ATC-IBFQ", "GACATC"),
        ("FAM-GACAT-ZEN-CTATA-3IABkFQ", "GACATCTATA"),
        ("3'-Cy3-GACATC-DIG-5'", "CTACAG"),
    ],
)
def test_bases_that_resemble_labels_stay_bases(written, meant):
    assert cleaned(written) == meant


@pytest.mark.parametrize(
    ("written", "quoted"),
    [
        ("{} (R)", "(R)"),
        ("{}(R)", "(R)"),
        ("(S) {}", "(S)"),
        ("[B]{}", "[B]"),
        ("{} (A)", "(A)"),
        ("{} (AS)", "(AS)"),
        ("{} (R1)", "(R1)"),
        ("5'-{}-3' (R)", "3'"),
        ("{} R", "R"),
        ("{}-AS", "AS"),
        ("BMN-{}", "BMN"),
        ("BMN-GAC ATC TAT A", "BMN"),
        ("GAC ATC TAT A STD", "STD"),
        ("TAM GAC ATC TAT", "TAM"),
        ("GAY ATC TAT MGB", "MGB"),
        ("DIG{}", "DIG"),
        ("{}MGB", "MGB"),
        ("FAM-{}TAMRA", "TAMRA"),
        ("{}-Cy3'", "Cy3"),
        ("{}(N6)", "(N6)"),
        ("(T7){}", "(T7)"),
        ("{}(NNN)", "(NNN)"),
        ("{}[ACGU]", "[ACGU]"),
        ("{}[GT]5", "[GT]"),
        ("{}(15)", "(15)"),
        ("15(T){}", "15"),
        ("AMCA {}", "AMCA"),
        ("{} AMCA", "AMCA"),
        ("GAC ATC TAT DNA", "DNA"),
        ("[PsiU]{}", "PsiU"),
        ("/5Xyz-A/{}", "Xyz-A"),
        ("{}(T) 15", "15"),
        ("{}(T)n", "(T)n"),
        ("{}(T)12-18", "(T)12-18"),
        ("{}(T)999999999999", "limit"),
        ("{}T15", "(T)15"),
        ("{} (polyA)", "(polyA)"),
        ("(GC clamp){}", "(GC clamp)"),
        ("[dT15]{}", "[dT15]"),
        ("[2'-Amino-rU?]{}", "Amino"),
        ("/5Me-isodC/{}", "isodC"),
        ("{}dT", "small"),
        ("{}ddC", "small"),
        ("{}invdT", "small"),
        ("mAmC{}", "small"),
        ("{} (3'-5')", "backwards"),
        ("GAC[BHQ1]ATC", "[BHQ1]"),
        ("GACA/GATC", "“/”"),
    ],
)
def test_what_could_be_a_label_or_bases_gets_a_question(written, quoted):
    with pytest.raises(ValueError) as caught:
        cleaned(written.format(BASES))
    assert quoted in str(caught.value)


@pytest.mark.parametrize("layout", ["name,sequence\np,{}\n", "p,{}\n", "p\t{}\n", ">p\n{}\n"])
@pytest.mark.parametrize("written", ["DIG GACATCTATA", "5'-Cy3-GACATCTATA-3'", "GACATCTATA MGB", "GACATC(TA)2"])
def test_labels_are_understood_in_any_file(layout, written):
    assert probes(layout.format(written)) == {"p": BASES}


def test_probes_can_be_named_like_labels():
    assert probes("C3 GACATCTATA\nC6 CGTCAGTCCT\n") == {"C3": BASES, "C6": "CGTCAGTCCT"}


PIECES = [*"ACGTRNrmd ()[]{}/-*+'35:x", "DIG", "FAM", "15", "5'", "(T)", "[mA]", "N1", "٣", "ß", "\n"]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_bases_or_a_refusal(text):
    try:
        assert set(cleaned(text)) <= set(IUPAC)
    except ValueError as error:
        assert str(error).endswith(".")
