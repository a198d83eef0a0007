from labkit import clock
from labkit.clock import Clock


def test_the_parts_of_a_work_have_one_grace_between_them(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "time", type("Time", (), {"monotonic": lambda: now[0]}))
    whole = Clock(10)
    assert whole.share(0.5, grace=1).left() == 6
    now[0] = 10.5
    late = whole.share().share(grace=1)
    assert (late.left(), late.expired(), whole.interrupted) == (0.5, False, False)
    now[0] = 11
    assert whole.share().share(grace=1).expired()
    assert whole.interrupted
