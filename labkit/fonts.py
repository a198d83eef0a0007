"""The fonts for charts, chosen to draw names in most scripts."""

from functools import cache

from matplotlib import font_manager
from noto_cjk_sans_jp_regular import FONT_PATH

# The second has Chinese, Japanese and Korean.
FAMILIES = ["DejaVu Sans", "Noto Sans CJK JP", "sans-serif"]

font_manager.fontManager.addfont(str(FONT_PATH))


@cache
def _drawable() -> frozenset[int]:
    paths = [font_manager.findfont(FAMILIES[0]), str(FONT_PATH)]
    return frozenset(code for path in paths for code in font_manager.get_font(path).get_charmap())


def can_draw(text: str) -> bool:
    """Return whether the fonts have every character of the text."""
    return all(letter.isascii() or ord(letter) in _drawable() for letter in text)
