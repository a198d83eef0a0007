"""The column titles that labs, vendors and robots use for each role: simplified, and the likeliest first."""

import re
import unicodedata
from functools import lru_cache
from itertools import product


def _combinations(*parts: str) -> list[str]:
    """Join one word of each part, in every possible way. A hyphen stands for no word."""
    return ["".join(words).replace("-", "") for words in product(*map(str.split, parts))]


def _plates(whose: str) -> list[str]:
    """Return the titles for a plate that start with one of the words in `whose`."""
    return _combinations(whose, "plate rack labware box container", "- name id label barcode number no nr num code")


def _wells(whose: str) -> list[str]:
    """Return the titles for a well that start with one of the words in `whose`."""
    return _combinations(
        whose,
        "well position pos platewell plateposition tubeposition",
        "- id name position location no nr number index",
    )


_SEQUENCE = "sequence seq dnasequence nucleotidesequence dnaseq sequences sequenz secuencia sequenza sequentie sekvens"
_ANY_NAME = (
    "name sequencename seqname id sequenceid seqid identifier accession accessionnumber "
    "samplename sampleid sample label bezeichnung nom nombre nome naam"
)
_CLONE_NAME = "clonename cloneid clone clonenumber cloneno klon"
_LAST_NAMES = [
    *_combinations("otu asv zotu feature isolate strain control", "- id name"),
    "clones",
    "controls",
    "names",
]
_DESCRIPTION = "description desc definition note notes comment comments remarks organism taxonomy beschreibung"
_SOURCE = "source src from asp aspirate mother stock library freezer storage"
_DESTINATION = "destination dest dst target to disp dispense array"
_PLATE = "plate platename plateid sourceplate sourceplatename platenumber plateno platebarcode platte box".split()
_WELL = "well wellposition wellid sourcewell wellname welllocation wellno position pos".split()
_OTHER_PLATES = "sourcebarcode srcbarcode trackbc tlabwareid plaque placa".split()
# These count only above cells that are wells.
VAGUE_WELLS = _combinations(f"- {_SOURCE}", "location coordinate coordinates address slot")
_POSITION = {
    "plate": [*_PLATE, *_plates(f"{_SOURCE} - sample clone"), *_OTHER_PLATES],
    "well": [*_WELL, *_wells(f"{_SOURCE} - sample clone"), "plateandwell", "tpositionid", *VAGUE_WELLS],
    "row": "row wellrow platerow sourcerow".split(),
    "column": "column col wellcolumn wellcol platecolumn platecol sourcecolumn sourcecol".split(),
}

NAMES = [*f"{_CLONE_NAME} {_ANY_NAME} isolate strain".split(), *_LAST_NAMES]
CLONES = {
    "sequence": f"{_SEQUENCE} clonesequence insertsequence 16ssequence 18ssequence rrnasequence".split(),
    "name": NAMES,
    "description": _DESCRIPTION.split(),
    "unavailable_reason": ["unavailablereason"],
    "complete": "complete iscomplete fulllength completeinsert wholeinsert".split(),
    **_POSITION,
}
PROBES = {
    "sequence": f"{_SEQUENCE} probesequence oligosequence primersequence probeseq oligoseq".split(),
    "name": f"probename oligoname primername probeid oligoid {_ANY_NAME} probe oligo primer sonde".split(),
    "description": _DESCRIPTION.split(),
    "retired_reason": ["retiredreason"],
}
POSITIONS = {"name": NAMES, **_POSITION}
ON_THE_ARRAY = frozenset(
    [*_plates(_DESTINATION), *_wells(_DESTINATION), *_combinations(_DESTINATION, "row column col")]
)
CONTROLS = {
    "name": NAMES,
    "plate": [*_plates(f"{_DESTINATION} -"), "array", "platte"],
    "well": [*_wells(f"{_DESTINATION} -"), "plateandwell", "location", "spot"],
    "row": _combinations(f"{_DESTINATION} - well plate", "row"),
    "column": _combinations(f"{_DESTINATION} - well plate", "column col"),
}
# Sample sheets list short sequences under these, which are not clones.
TAGS = re.compile(r"[a-z0-9]*(barcode|index|primer|adapter)(sequence|seq|2)?")
_LONGEST_TITLE = 200
# What stands under these is never a name.
MEASURES = re.compile(
    r"well|plate|count|abund|reads|freq|total|length|size$|depth|coverage|conc|yield|percent|scale|amount"
    r"|^(gc|tm|mw|od|fa|bp|nt|len|n|sum)(content)?$"
)
_PROBES_TITLE = re.compile(
    r"(probe|oligo|oligonucleotide|primer|sonde|gene|genefamily|genecluster|marker|locus|loci|allele|snp|variant|kmer"
    r"|unitig|orthogroup|ortholog)s?(name|id|symbol|tag|no|number)?"
)
_CLONES_TITLE = re.compile(r"(clone|klon|colony|isolate|strain|sample|control|genome|otu|asv)s?(name|id|no|number)?")


@lru_cache(maxsize=4096)
def _simplify(title: str) -> str:
    # A footnote's mark is raised, or follows a bracket.
    title = re.sub(r"[ᵃᵇᶜᵈᵉ¹²³]+$|(?<=[)\]]) ?[a-z1-9](,[a-z1-9])?$", "", title)
    title = unicodedata.normalize("NFKD", title).lower()
    title = re.sub(r"^(.*)\((source|destination|array|freezer)\)$", r"\2\1", title)
    # “F635” and “F532” are no directions.
    title = re.sub(r"\(.*?\)|\[.*?\]|(?<!\d)(5\W*(to)?\W*3|3\W*(to)?\W*5)(?!\d)", "", title)
    return re.sub("[^a-z0-9]", "", title)


def simplify_title(title: str) -> str:
    """Reduce a title to its small letters and digits: “Sequence (5'→3')” becomes “sequence”."""
    title = title[:_LONGEST_TITLE]
    # Most cells are one plain word. With a 3 and a 5, it could hold a direction.
    if title.isascii() and title.isalnum() and not ("3" in title and "5" in title):
        return title.lower()
    return _simplify(title)


def is_probes_title(title: str) -> bool:
    """Return whether a title says that its column names probes or genes. In “Probe/Clone”, the first word counts."""
    return bool(_PROBES_TITLE.fullmatch(simplify_title(re.split(r"[\\/]", title)[0])))


def is_clones_title(title: str) -> bool:
    """Return whether a title says that its column names clones or the like, which “Name” and “ID” do not."""
    return bool(_CLONES_TITLE.fullmatch(simplify_title(re.split(r"[\\/]", title)[0])))


def runs_backwards(title: str) -> bool:
    """Return whether a title says that its sequences are written from 3' to 5'."""
    return bool(re.search(r"(?<!\d)3\W*(to)?\W*5(?!\d)", title[:_LONGEST_TITLE].lower()))
