import pytest

from sequences.assembly.names import has_both_directions, parse_names


def parsed(names, known=()):
    return [f"{each.clone}:{each.direction[:1]}" for each in parse_names(names, known)]


@pytest.mark.parametrize(
    ("forward", "reverse", "clone"),
    [
        ("c{n}_F", "c{n}_R", "c{n}"),
        ("c{n}.f", "c{n}.r", "c{n}"),
        ("c{n}F", "c{n}R", "c{n}"),
        ("{n}F", "{n}R", "{n}"),
        ("soil_{n}F", "soil_{n}R", "soil_{n}"),
        ("soil_c{n}f", "soil_c{n}r", "soil_c{n}"),
        ("clone {n} forward", "clone {n} reverse", "clone {n}"),
        ("clone_{n}-Fwd", "clone-{n}-Rev", "clone_{n}"),
        ("c{n}_F1", "c{n}_R1", "c{n}"),
        ("c{n}_27F", "c{n}_1492R", "c{n}"),
        ("c{n}_27-F", "c{n}_1492-R", "c{n}"),
        ("c{n}_16S-27F", "c{n}_16S-1492R", "c{n}_16S"),
        ("c{n}_Bac27f", "c{n}_Univ1492r", "c{n}"),
        ("c{n}_27Fmod", "c{n}_1492R(l)", "c{n}"),
        ("c{n}_27F-YM", "c{n}_1492R", "c{n}"),
        ("c{n}_M13F", "c{n}_M13R", "c{n}"),
        ("c{n}-M13F(-21)", "c{n}-M13R-pUC", "c{n}"),
        ("c{n}.M13F-47", "c{n}.M13R-48", "c{n}"),
        ("c{n}_M13-FP", "c{n}_M13-RP", "c{n}"),
        ("c{n}_M13uni-21", "c{n}_M13rev-29", "c{n}"),
        ("c{n}M13F", "c{n}M13R", "c{n}M13"),
        ("c{n}_T7", "c{n}_SP6", "c{n}"),
        ("c{n}_T7promoter", "c{n}_T7-term", "c{n}"),
        ("c{n}_pJET1.2F", "c{n}_pJET1.2R", "c{n}"),
        ("c{n}_ITS1F", "c{n}_ITS4", "c{n}"),
        ("c{n}_NS1", "c{n}_NS8", "c{n}"),
        ("CB01{n}-16s-rRNA-SeqF", "CB01{n}-16s-rRNA-SeqR", "CB01{n}-16s-rRNA"),
        ("F_c{n}", "R_c{n}", "c{n}"),
        ("27F_c{n}_A0{n}", "1492R_c{n}_B0{n}", "c{n}"),
        ("{n}__27F_2025-10-30_F0{n}", "{n}__1492R_2025-10-31_A1{n}", "{n}"),
        ("000{n}_3152510310339{n}_(3sm{n})_[16SF]", "001{n}_3152510310339{n}_(3sm{n})_[16SR]", "3sm{n}"),
        ("A0{n}_c{n}_F_00{n}", "B0{n}_c{n}_R_01{n}", "c{n}"),
        ("c{n}_A0{n}_M13F", "c{n}_F0{n}_M13R", "c{n}"),
        ("230101-04{n}_A0{n}_c{n}_27F", "230102-05{n}_C0{n}_c{n}_1492R", "c{n}"),
        ("H2501-00{n}_A0{n}_c{n}_27F", "H2501-01{n}_C0{n}_c{n}_1492R", "c{n}"),
        ("1st_BASE_456780{n}_c{n}_27F", "1st_BASE_456781{n}_c{n}_1492R", "c{n}"),
        ("JB000{n}_c{n}_F", "JB001{n}_c{n}_R", "c{n}"),
        ("c{n}_F_EF0123456{n}_EF0123456{n}", "c{n}_R_EF0123457{n}_EF0123457{n}", "c{n}"),
        ("c{n}_PREMIX_27F_Plate1_A0{n}", "c{n}_PREMIX_1492R_Plate2_A0{n}", "c{n}_PREMIX"),
        ("c{n}_27F_Smith", "c{n}_1492R_Smith", "c{n}"),
        # The lab's own names may look like wells, replicates and dates.
        ("P1_F0{n}_F", "P1_F0{n}_R", "P1_F0{n}"),
        ("F{n}_T7", "F{n}_SP6", "F{n}"),
        ("soil_R{n}_c1_F", "soil_R{n}_c1_R", "soil_R{n}_c1"),
        ("T3_c{n}_F", "T3_c{n}_R", "T3_c{n}"),
        ("20250101_c{n}_F", "20250101_c{n}_R", "20250101_c{n}"),
    ],
)
@pytest.mark.parametrize("clones", [1, 2, 6])
def test_reads_are_paired_as_facilities_name_them(forward, reverse, clone, clones):
    numbers = range(1, clones + 1)
    if clones == 1 and "Smith" in forward:
        clone += "_Smith"  # One pair cannot show that it is not the clone's name.
    names = [pattern.format(n=n) for n in numbers for pattern in (forward, reverse)]
    assert parsed(names) == [f"{clone.format(n=n)}:{end}" for n in numbers for end in "fr"]
    assert has_both_directions(names)


def test_the_clones_name_may_follow_the_primer():
    names = [f"Smith_{primer}_{n}" for n in (1, 2, 3) for primer in ("27F", "1492R")]
    assert parsed(names) == [f"Smith_{n}:{end}" for n in (1, 2, 3) for end in "fr"]


@pytest.mark.parametrize("pattern", ["P{plate}_{well}", "{plate}-{well}", "2025010{plate}_{well}", "{well}_P{plate}"])
def test_a_missing_read_does_not_merge_two_plates(pattern):
    clones = [pattern.format(plate=plate, well=well) for plate in (1, 2) for well in ("A01", "A02", "B01")]
    names = [f"{clone}_{end}" for clone in clones for end in "FR"][:-1]
    assert [each.clone for each in parse_names(names)] == [name[:-2] for name in names]


def test_a_clone_may_be_called_f_or_r():
    clones = [f"soil_{letter}" for letter in "AFGR"]
    assert (
        parsed([f"{clone}_{end}" for clone in clones for end in "FR"][:-1])
        == [f"{clone}:{end}" for clone in clones for end in "fr"][:-1]
    )


def test_repeats_and_inner_primers_join_their_clone():
    names = "c1_27F c1_1492R c1_515F c1_27F_repeat c1_rerun_1492R c1_27F_2 c1_F2 c2_27F c2_1492R".split()
    assert [each.clone for each in parse_names(names)] == ["c1"] * 7 + ["c2"] * 2


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["clone_1_F", "clone_2_R"], ["clone_1:f", "clone_2:r"]),
        (["lib_c1F", "lib_c2F", "lib_c3F"], ["lib_c1:f", "lib_c2:f", "lib_c3:f"]),
        (["7__27F_2025-11-20_A01"], ["7:f"]),
        (["7__27F_2025-11-20_A01", "9__1492R_2025-11-20_A01"], ["7:f", "9:r"]),
        (["P1_F1", "P1_F2", "P1_G1"], ["P1_F1:", "P1_F2:", "P1_G1:"]),
        (["P1_1D", "P1_1E", "P1_1F"], ["P1_1D:", "P1_1E:", "P1_1F:"]),
        (["soil_R1_a", "soil_R2_a"], ["soil_R1_a:", "soil_R2_a:"]),
    ],
)
def test_different_clones_are_not_paired(names, expected):
    assert parsed(names) == expected


def test_a_lone_read_finds_its_clone_in_the_library():
    assert parsed(["0004_31525110000001_(3sm6)_[16SF]"], {"3sm6", "3sm7"}) == ["3sm6:f"]
    assert parsed(["B05_c7_R"], {"c7"}) == ["c7:r"]


def test_accessions_are_not_taken_for_reads():
    assert not has_both_directions(["KF123456.1", "KR123456.1", "FR687000.1", "clone_F"])
