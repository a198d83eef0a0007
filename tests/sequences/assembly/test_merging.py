"""Trimming, merging and cutting, on the reads of one clone."""

import pytest

from labkit.exceptions import RequestError
from sequences.assembly.primers import NAMED_PRIMERS, PrimerPair, cut_to_insert, parse_primers
from sequences.assembly.reads import Read
from sequences.assembly.trimming import DOUBLE_PEAK, SINGLE_PEAK, WEAK_PEAK, trim
from tests.sequences.assembly.simulated import (
    SimulatedRead,
    amplicon,
    clean,
    clones_in,
    dna,
    failed,
    fasta,
    in_vector,
    mutated,
    named,
    pair,
    ragged,
    reading_of,
    relative,
    sequences_in,
    traces,
)

CLONE = dna(1450)
GOOD = pair(dna(1450, "good"))
INSERT = amplicon(dna(1400))
PRIMERS = parse_primers("27F 1492R")


def clone_of(*reads, **options):
    return clones_in(named(c1=reads, good=GOOD), **options)["c1"]


def test_a_pair_is_trimmed_and_merged():
    clone = clone_of(*pair(CLONE))
    assert (clone.outcome, clone.sequence, clone.overlap, clone.sequence_again) == ("merged", CLONE, 350, "")
    assert [(each.direction, each.length, each.good_start, each.good_length) for each in clone.reads] == [
        ("forward", 1075, 25, 900),
        ("reverse", 1075, 25, 900),
    ]
    assert clone.reads[0].quality == [6] + [50] * 36 + [6] * 6


@pytest.mark.parametrize(("forward", "reverse"), [(700, 600), (600, 700)])
def test_reads_that_do_not_meet_leave_a_gap_of_100_unread_bases(forward, reverse):
    clone = clone_of(pair(CLONE, forward)[0], pair(CLONE, reverse)[1])
    assert clone.sequence == CLONE[:forward] + "N" * 100 + CLONE[-reverse:]
    assert (clone.outcome, clone.overlap, clone.sequence_again) == ("gap", 0, "middle")


@pytest.mark.parametrize(("length", "outcome"), [(736, "merged"), (732, "gap")])
def test_an_overlap_needs_20_bases(length, outcome):
    assert clone_of(*pair(CLONE, length)).outcome == outcome


def test_one_good_read_makes_a_partial_clone_on_the_forward_strand():
    clone = clone_of(failed(), pair(CLONE)[1])
    assert (clone.outcome, clone.sequence, clone.sequence_again) == ("partial", CLONE[-900:], "forward")
    assert [each.outcome for each in clone.reads] == ["failed", "used"]


def test_failed_reads_make_no_clone():
    reading = reading_of(named(c1=(failed(), ragged(CLONE[:99])), good=GOOD))
    assert [record.name for record in reading.records] == ["good"]
    assert "c1_F, c1_R" in reading.report.warnings[0]
    assert reading.assembled.assembly.clones[0].sequence_again == "both"


def test_a_read_is_not_good_for_being_long_and_mediocre():
    assert clone_of(clean(CLONE[:900], 18)).outcome == "failed"


def test_a_poor_base_is_ambiguous_unless_the_other_read_has_it():
    forward, reverse = pair(CLONE, make=clean)
    for place in (300, 700):
        forward = forward.with_base(place, mutated(CLONE, [place])[place], 8)
    assert clone_of(forward, reverse).sequence == CLONE[:300] + "N" + CLONE[301:]


def test_a_few_uncalled_bases_do_not_cut_a_read_in_two():
    forward = SimulatedRead(CLONE[:200] + "NNNNNN" + CLONE[206:900], [50] * 200 + [1] * 6 + [50] * 694)
    assert clone_of(forward).sequence == forward.bases


def test_two_poor_bases_that_agree_are_believed():
    forward, reverse = pair(CLONE, make=clean)
    reverse = reverse.with_base(749, reverse.bases[749], 15)
    assert clone_of(forward.with_base(700, CLONE[700], 15), reverse).sequence == CLONE


@pytest.mark.parametrize("wrong", ["", "TT"], ids=["a lost base", "an added base"])
@pytest.mark.parametrize("end", [0, 1])
def test_an_indel_is_settled_by_the_better_read(wrong, end):
    reads = list(pair(CLONE, make=clean))
    reads[end] = reads[end].with_base(700, wrong, 12).with_base(699, reads[end].bases[699], 12)
    assert clone_of(*reads).sequence == CLONE


@pytest.mark.parametrize("scores", [[58, 55, 55, 10], [10, 55, 55, 58]])
def test_a_run_of_one_base_is_as_long_as_the_surer_read_says(scores):
    clone = CLONE[:700] + "CAAAC" + CLONE[705:]
    forward = SimulatedRead(clone[:701] + "A" + clone[701:900], [58] * 701 + scores + [58] * 196)
    assert clone_of(forward, pair(clone, make=clean)[1]).sequence == clone


@pytest.mark.parametrize("place", [700, 898])
@pytest.mark.parametrize("write", [dict, fasta], ids=["equal qualities", "no qualities"])
def test_a_base_on_which_equal_reads_disagree_is_ambiguous(write, place):
    clone = CLONE[:place] + "A" + CLONE[place + 1 :]
    forward, reverse = pair(clone, make=clean)
    reads = named(c1=(forward.with_base(place, "G", 45), reverse))
    assert sequences_in(write(reads)) == {"c1": CLONE[:place] + "R" + CLONE[place + 1 :]}


def test_without_qualities_the_noise_after_each_read_is_dropped():
    def with_tail(bases):
        return clean(bases + dna(200, bases))

    assert sequences_in(fasta(named(c1=pair(CLONE, 1000, with_tail)))) == {"c1": CLONE}
    assert sequences_in(fasta(named(c1=pair(CLONE[:500], 500, with_tail)))) == {"c1": CLONE[:500]}


def test_without_qualities_ends_that_are_rich_in_ns_are_trimmed():
    reads = pair(CLONE, 600, lambda bases: clean(f"NNNANNCNN{bases}NNTNGNNN"))
    assert sequences_in(fasta(named(c1=reads))) == {"c1": CLONE[:600] + "N" * 100 + CLONE[-600:]}


def test_inner_reads_and_repeats_are_merged_in_any_order():
    forward, reverse = pair(CLONE, 600)
    reads = {"c1_1492R": reverse, "c1_27F": forward, "c1_515F": ragged(CLONE[520:950]), "c1_27F_2": ragged(CLONE[:500])}
    assert sequences_in(reads) == {"c1": CLONE}


def test_pieces_that_do_not_meet_are_ordered_by_their_primers():
    forward, reverse = pair(CLONE, 300)
    reads = {"c1_1492R": reverse, "c1_515F": ragged(CLONE[520:950]), "c1_27F": forward}
    assert sequences_in(reads) == {"c1": ("N" * 100).join([CLONE[:300], CLONE[520:950], CLONE[-300:]])}


@pytest.mark.parametrize(
    "other", [relative(CLONE), mutated(CLONE, range(600, 850, 50))], ids=["another genus", "five differences"]
)
def test_reads_that_overlap_and_disagree_are_a_mix_up(other):
    reading = reading_of(named(c1=(pair(CLONE)[0], pair(other)[1]), good=GOOD))
    assert [record.name for record in reading.records] == ["good"]
    assert reading.report.warnings[0].startswith("c1 is a likely mix-up")
    assert [each.outcome for each in reading.assembled.assembly.clones[0].reads] == ["mix_up", "mix_up"]


def test_a_short_overlap_that_differs_as_two_genes_do_is_a_mix_up():
    other = mutated(CLONE, [700, 704, 708, 712, 738, 742, 746])
    assert clone_of(pair(CLONE, 752)[0], pair(other, 752)[1]).outcome == "mix_up"


def test_without_qualities_a_base_that_only_one_read_has_is_ambiguous():
    clone = CLONE[:600] + "AC" + CLONE[602:]
    forward, reverse = pair(clone, make=clean)
    found = sequences_in(fasta(named(c1=(forward.with_base(600, "AG", 50), reverse))))
    assert found == {"c1": clone[:601] + "N" + clone[601:]}


def test_without_qualities_the_indels_of_a_decaying_read_are_no_mix_up():
    forward, reverse = pair(CLONE, make=clean)
    for place in range(880, 560, -15):
        forward = forward.with_base(place, 2 * CLONE[place], 50)
    assert clones_in(fasta(named(c1=(forward, reverse))))["c1"].outcome == "merged"


def test_poor_bases_that_differ_are_no_mix_up():
    forward, reverse = pair(CLONE, make=clean)
    for place in range(600, 850, 25):
        forward = forward.with_base(place, mutated(CLONE, [place])[place], 14)
    assert clone_of(forward, reverse).sequence == CLONE


def test_reads_that_are_long_enough_to_meet_and_share_nothing_are_a_mix_up():
    strangers = pair(CLONE)[0], pair(dna(1450, "other"))[1]
    clones = clones_in(named(c1=strangers, c2=pair(CLONE), c3=pair(relative(CLONE)), c4=pair(CLONE, 700)))
    assert [clone.outcome for clone in clones.values()] == ["mix_up", "merged", "merged", "gap"]


def test_the_lengths_of_unrelated_clones_only_raise_a_doubt():
    clone = clones_in(named(c1=pair(dna(2500)), c2=pair(CLONE), good=GOOD))["c1"]
    assert (clone.outcome, "Check that they are of one clone" in clone.notes[0]) == ("gap", True)


def test_two_reads_from_one_primer_that_share_nothing_are_a_mix_up():
    reads = {"c1_F_A01": pair(CLONE)[0], "c1_F_B01": ragged(dna(900, "other")), **named(good=GOOD)}
    assert clones_in(reads)["c1"].outcome == "mix_up"


@pytest.mark.parametrize("clean_start", [0, 200], ids=["throughout", "after an indel"])
def test_a_mixed_trace_fails(clean_start):
    scores = [50] * clean_start + [12 if clean_start else 30] * (900 - clean_start)
    mixed = SimulatedRead(CLONE[:900], scores, CLONE[:clean_start] + dna(900, "other"))
    clone = clones_in(traces(named(c1=(mixed, pair(CLONE)[1]))))["c1"]
    assert (clone.sequence, clone.reads[0].reason[:19]) == (CLONE[-900:], "It is a mixed trace")


@pytest.mark.parametrize(
    ("peaks", "fails"),
    [
        ([SINGLE_PEAK] * 600 + [DOUBLE_PEAK] * 300, True),
        ([SINGLE_PEAK] * 140 + [DOUBLE_PEAK] * 60 + [WEAK_PEAK] * 700, True),
        ([SINGLE_PEAK] * 850 + [DOUBLE_PEAK] * 50, False),
    ],
    ids=["mixed late", "mixed until the product ends", "a few double peaks"],
)
def test_double_peaks_are_counted_wherever_the_signal_is_strong(peaks, fails):
    assert bool(trim(Read("c1_F", CLONE[:900], bytes([40] * 900), peaks=bytes(peaks))).failure) == fails


def test_without_qualities_no_read_is_believed_for_its_place_alone():
    reads = clean(mutated(CLONE, [1150])[:1200]), pair(CLONE, make=clean)[1]
    assert sequences_in(fasta(named(c1=reads)))["c1"][1150] in "RYSWKM"


def test_two_poor_bases_that_differ_may_both_be_wrong():
    forward, reverse = pair(CLONE, make=clean)
    reads = forward.with_base(700, "A", 10), reverse.with_base(749, "G", 10)
    assert clone_of(*reads).sequence == CLONE[:700] + "N" + CLONE[701:]


def test_a_read_full_of_two_base_codes_is_mixed():
    bases = "".join("R" if place % 10 == 5 else base for place, base in enumerate(CLONE[:900]))
    assert "mixed" in clone_of(clean(bases)).reads[0].reason


@pytest.mark.parametrize("turned", [False, True])
def test_a_clone_is_cut_to_its_insert_in_either_orientation(turned):
    clone = clone_of(*pair(in_vector(INSERT, turned)), primers="27F/1492R")
    assert (clone.sequence, clone.complete, clone.primers_found) == (INSERT, True, 2)


@pytest.mark.parametrize(("mismatches", "found"), [([3, 15], 2), ([3, 8, 15], 1)])
def test_a_primer_may_have_two_mismatches(mismatches, found):
    assert cut_to_insert(in_vector(mutated(INSERT, mismatches)), PRIMERS).primers_found == found


def test_a_degenerate_base_is_no_mismatch():
    insert = mutated(INSERT[:11] + "A" + INSERT[12:], [3, 15])
    assert cut_to_insert(in_vector(insert), PRIMERS).sequence == insert


def test_a_gap_is_not_taken_for_a_primer():
    clone = clone_of(*pair(in_vector(INSERT), 500), primers="27F/1492R")
    assert (clone.sequence, clone.complete) == (INSERT[:410] + "N" * 100 + INSERT[-390:], False)
    assert cut_to_insert(CLONE[:500] + "N" * 100 + CLONE[-500:], PRIMERS).removed == 0


def test_one_read_is_cut_at_the_primer_that_it_reaches():
    clone = clone_of(pair(in_vector(INSERT, turned=True))[0], primers=["27F", "1492R"])
    assert (clone.outcome, clone.sequence, clone.complete) == ("partial", INSERT[-810:], False)


def test_one_read_can_cover_a_short_insert():
    short = amplicon(dna(400))
    clone = clone_of(ragged(in_vector(short)), primers="27F 1492R")
    assert (clone.outcome, clone.sequence, clone.sequence_again) == ("whole_read", short, "")


def test_a_primer_dimer_is_no_clone():
    assert clone_of(*pair(in_vector(amplicon(""))), primers="27F 1492R").outcome == "failed"


def test_finished_sequences_are_cut_too():
    assert sequences_in(f">a\n{in_vector(INSERT, turned=True)}\n", primers="27F 1492R") == {"a": INSERT}


def test_a_finished_sequence_with_an_unread_gap_is_not_complete():
    gapped = in_vector(INSERT[:500] + "N" * 100 + INSERT[-500:])
    records = reading_of(f">a\n{gapped}\n>b\n{in_vector(INSERT)}\n", primers="27F 1492R").records
    assert [record.complete for record in records] == [False, True]


def test_primers_that_point_away_from_each_other_bound_no_insert():
    insert = cut_to_insert(mutated(INSERT[-22:], [5]) + dna(50) + INSERT[:600], PRIMERS)
    assert (insert.sequence, insert.primers_found) == (INSERT[:600], 1)


def test_a_read_that_shares_nothing_with_a_whole_insert_is_a_mix_up():
    clone = clone_of(ragged(in_vector(amplicon(dna(400)))), ragged(dna(600, "other")), primers="27F 1492R")
    assert (clone.outcome, clone.sequence) == ("mix_up", "")


def test_primers_are_given_by_name_or_by_sequence():
    assert parse_primers(["27f", "5'-ggu uac cit gtt acg-3'"]) == PrimerPair(NAMED_PRIMERS["27F"], "GGTTACCNTGTTACG")
    for wrong in ("27F", "27F 1493R", "27F ACGT", 7):
        with pytest.raises(RequestError):
            parse_primers(wrong)


def vector_warnings(inserts, **options):
    reads = named(**{f"c{n}": pair(insert) for n, insert in enumerate(inserts)})
    return [line for line in reading_of(reads, **options).report.warnings if "vector" in line]


def test_flanks_that_look_like_vector_are_pointed_out():
    genes = [dna(1400, n) for n in range(4)]
    clones = [in_vector(amplicon(gene), n % 2) for n, gene in enumerate(genes)]
    assert "27F and 1492R" in vector_warnings(clones)[0]
    assert "share flanks" in vector_warnings(map(in_vector, genes))[0]
    assert not vector_warnings(clones, primers="27F 1492R")
    assert not vector_warnings(map(amplicon, genes))
    # Clones of one species share their ends, and the rest as well.
    assert not vector_warnings(mutated(CLONE, [400 + n]) for n in range(4))


def test_primers_that_are_not_found_are_pointed_out():
    clones = [in_vector(amplicon(dna(1400, n))) for n in range(3)]
    assert "not found in c3" in vector_warnings([*clones, in_vector(INSERT[20:])], primers="27F 1492R")[0]
    assert "found in no clone" in reading_of(named(good=GOOD), primers="NS1 NS8").report.warnings[0]


def test_the_reverse_read_may_already_be_turned():
    reads = named(c1=(clean(CLONE[:900]), clean(CLONE[550:])))
    assert sequences_in(reads) == sequences_in(fasta(reads)) == {"c1": CLONE}
