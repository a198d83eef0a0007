"""The column titles that labs and vendors use, without spaces, best first."""

import re
import unicodedata

_SEQUENCE = "sequence seq dnasequence nucleotidesequence dnaseq sequences sequenz secuencia sequenza sequentie sekvens"
_ANY_NAME = (
    "name sequencename seqname id sequenceid seqid identifier accession accessionnumber "
    "samplename sampleid sample label bezeichnung nom nombre nome naam"
)
_CLONE_NAME = "clonename cloneid clone clonenumber cloneno klon"
_DESCRIPTION = "description desc definition note notes comment comments remarks organism taxonomy beschreibung"
_POSITION = {
    "plate": "plate platename plateid sourceplate sourceplatename platenumber plateno platebarcode platte box".split(),
    "well": "well wellposition wellid sourcewell wellname welllocation wellno position pos".split(),
    "row": "row wellrow platerow".split(),
    "column": "column col wellcolumn platecolumn".split(),
}

CLONES = {
    "sequence": f"{_SEQUENCE} clonesequence insertsequence 16ssequence 18ssequence rrnasequence".split(),
    "name": f"{_CLONE_NAME} {_ANY_NAME} isolate strain".split(),
    "description": _DESCRIPTION.split(),
    "unavailable_reason": ["unavailablereason"],
    **_POSITION,
}
PROBES = {
    "sequence": f"{_SEQUENCE} probesequence oligosequence primersequence probeseq oligoseq".split(),
    "name": f"probename oligoname primername probeid oligoid {_ANY_NAME} probe oligo primer sonde".split(),
    "description": _DESCRIPTION.split(),
}
POSITIONS = {"name": f"{_CLONE_NAME} {_ANY_NAME}".split(), **_POSITION}


def simplified(title: str) -> str:
    """“Sequence (5'→3')” becomes “sequence”."""
    title = unicodedata.normalize("NFKD", title[:200]).lower()
    title = re.sub(r"\(.*?\)|\[.*?\]|5\W*(to)?\W*3|3\W*(to)?\W*5", "", title)
    return re.sub("[^a-z0-9]", "", title)


def runs_backwards(title: str) -> bool:
    return bool(re.search(r"3\W*(to)?\W*5", title[:200].lower()))
