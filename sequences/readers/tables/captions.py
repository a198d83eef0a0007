"""Which of the texts around a plate's wells is the plate's name."""

import re

from sequences.readers.tables.cells import suspicion
from sequences.readers.tables.titles import NAMES, simplified

_UNNAMED_SHEET = re.compile(r"(Sheet|Tabelle|Feuil(le)?|Hoja|Foglio|Blad|Planilha|Ark|Лист) ?\d*", re.IGNORECASE)
_AXES = re.compile(r"((row|col|column|well|position|letter|plate|map|layout|unnamed0)s?)*|x|rc")
_KEY = re.compile(r"(?i)((plate|box|array|rack)( ?(name|id|label|barcode|no\.?|number))?|barcode)\s*[:=\t]\s*([^\t]+)")
_NUMBERED = re.compile(r"(?i)(plate|box|array).{0,3}\d|^(plate|box|array) [A-Z]$")
# A plate's size, a freezer's temperature, or a remark such as “Date:”.
_NO_NAME = re.compile(r"(?i)\W*(96|384)\W*wells?( plates?)?\W*|-\d\d ?°?C?|.*:")


def sheet_name(sheet: str) -> str:
    """Nothing if the spreadsheet gave it."""
    return "" if _UNNAMED_SHEET.fullmatch(sheet) else sheet


def is_code(text: str) -> bool:
    """Such as “Plate 2” or “SB07”."""
    return bool(_NUMBERED.search(text) or re.fullmatch(r"\S*\d\S*", text)) and not suspicion(text, "plate")


def in_corner(cell: str) -> str:
    """Nothing if it only says what the grid holds, as “Row” and “Sample” do."""
    simple = simplified(cell)
    generic = (_AXES.fullmatch(simple) or simple in NAMES) and not re.search(r"[^\W\x00-\x7f]", cell)
    return "" if generic else cell


def line_of(cells: list[str]) -> str:
    return "\t".join(filter(None, cells))


def stated(lines: list[str]) -> str:
    """The first plate that is called one, as in “Plate: Soil” or “Plate 2”."""
    lines = [line.lstrip("# ").strip("*") for line in lines]
    keyed = [found[5].strip() for line in lines if (found := _KEY.match(line))]
    return next(iter(keyed or [text for text in captions(lines) if _NUMBERED.search(text)]), "")


def captions(lines: list[str]) -> list[str]:
    """Those that could be names, likeliest first."""
    texts = [re.sub(r"^#+ |^\*\*|\*\*$", "", line.partition("\t")[0]) for line in lines]
    texts = [text for text in texts if text and not _NO_NAME.fullmatch(text)]
    return sorted(texts, key=lambda text: (bool(suspicion(text, "plate")), not is_code(text)))
