from labkit.wording import group_alike


def test_many_alike_messages_become_one_and_none_is_lost():
    moves = [f"wells.csv, line {n}: c{n} moves from Box {n} A01 to Box 9 B0{n}." for n in range(1, 6)]
    skips = [f"wells.csv, line {n}: skipped “{text}”, because it has no name." for n, text in enumerate(["a b", "c"])]
    assert group_alike([moves[0], skips[0], *moves[1:], skips[1]]) == [
        (moves[0], moves[1:]),
        (skips[0], []),
        (skips[1], []),
    ]


def test_messages_without_common_words_are_not_alike():
    assert group_alike("ABCDE") == [(letter, []) for letter in "ABCDE"]
