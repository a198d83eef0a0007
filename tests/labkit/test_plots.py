import io

import numpy as np
import pytest
from matplotlib.image import imread

from labkit import plots


def named(name, image="png"):
    with plots.chart(output := io.BytesIO(), image, 5, 1) as axes:
        axes.set_yticks([0], [name])
    return output.getvalue()


@pytest.mark.parametrize(("one", "other"), [("土壤", "细菌"), ("あい", "うえ"), ("토양", "세균")])
def test_east_asian_names_are_drawn_and_are_not_boxes(one, other):
    assert not np.array_equal(*(imread(io.BytesIO(named(name))) for name in (one, other)))
    assert b"NotoSansCJK" in named(one, "pdf")


@pytest.mark.parametrize(("name", "says_so"), [("é α 土", False), ("मिट्टी", True)])
def test_a_chart_says_when_its_fonts_lack_a_character(name, says_so):
    with plots.chart(io.BytesIO(), "png", 5, 1) as axes:
        axes.set_yticks([0], [name])
    assert ("fonts lack" in axes.figure.get_supxlabel()) == says_so


def test_a_chart_is_drawn_once_for_its_data_and_the_oldest_are_dropped(monkeypatch):
    monkeypatch.setattr(plots, "_MOST_KEPT_BYTES", 100)
    drawn = []

    @plots.cached_plot
    def draw(values, image):
        drawn.append((values[1000], image))
        return image.encode() * 15

    zeros, one = np.zeros(2000), np.eye(2000)[1000]
    for values, image in [(zeros, "png"), (zeros.copy(), "png"), (one, "png"), (one, "svg"), (zeros, "png")]:
        assert draw(values, image).startswith(image.encode())
    assert drawn == [(0, "png"), (1, "png"), (1, "svg"), (0, "png")]
