"""What an archive holds beside its records: metadata, reports, traces and quality scores."""

import re
from pathlib import PurePosixPath

from sequences.readers import foreign
from sequences.readers.report import Report, UnreadableError
from sequences.readers.source import Source

_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.][^/]*$|Thumbs\.db$|desktop\.ini$|~\$)", re.IGNORECASE)
_SKIPPED = {
    r"\.(phd(\.\d+)?|qual)$": "Skipped a file of quality scores",
    r"\.n(hr|in|sq|db|ot|tf|to|js)$": "Skipped a file of a BLAST database",
    r"^[0-9a-f-]{36}/(provenance|annotations)/": "Skipped a file of QIIME's provenance",
}
_PAPERWORK = re.compile(
    r"(read_?me|licen[cs]e|md5|sha\d+sum|checksum).*|version|manifest(\.txt)?"
    r"|.*\.(ya?ml|jsonl?|toml|ini|bib|log|md5|sha\d+|fai|gzi|dict|gff3?|gtf|bed|nwk|tree?)",
    re.IGNORECASE,
)
# A clone can be named MD5.
_RECORD_START = re.compile(rb"\s*((>.*\s+)?[ACGTUNacgtun-]{10,}|LOCUS  )")
_BASES = re.compile(rb"[ACGTU]{10}|[acgtu]{20}")


def is_clutter(path: str) -> bool:
    return bool(_CLUTTER.search(path))


class Extras:
    """Serves one archive. Whether a file is an extra can depend on those that come after it."""

    def __init__(self, report: Report) -> None:
        self._report = report
        # The stems of the files that were read.
        self.read: set[str] = set()
        self._traces: list[tuple[str, str]] = []
        self._others: list[foreign.ForeignError] = []

    def skips_name(self, path: str) -> bool:
        for pattern, what in _SKIPPED.items():
            if re.search(pattern, path, re.IGNORECASE):
                self._report.cleaned(what)
                return True
        return False

    def skips_paperwork(self, path: str, file: Source) -> bool:
        head = file.head(2**16)
        # Among NCBI's tables, a gene's symbol such as GATA would pass for bases.
        if found := re.search(r"(^|/)ncbi_dataset/.*\.(faa|tsv)$", path):
            self._report.notice(f"Skipped {file.name}, which is {'protein' if found[2] == 'faa' else 'a report'}.")
        elif not _PAPERWORK.fullmatch(PurePosixPath(path).name) or _RECORD_START.match(head):
            return False
        elif _BASES.search(head):
            self._report.warn(f"{file.name}: skipped by its name, though it has bases in it.")
        else:
            self._report.notice(f"Skipped {file.name}.")
        return True

    def refused(self, file: Source, error: UnreadableError) -> None:
        if error.cause == foreign.TRACE:
            self._traces.append((file.name, file.stem))
        elif not (isinstance(error, foreign.ForeignError) and error.is_extra):
            self._report.problem(error.place, error.cause)
        else:
            self._others.append(error.with_traceback(None))

    def settle(self) -> None:
        # Sequencing facilities send each read both as a trace and as text, and add a report.
        for name, stem in self._traces:
            # Some name the text after the whole trace, as in A01.ab1.seq.
            if stem in self.read or f"{stem}.ab1" in self.read:
                self._report.cleaned("Skipped the raw trace beside a sequence file")
            else:
                self._report.problem(name, foreign.TRACE)
        for error in self._others:
            if self.read:
                self._report.warn(f"{error.place}: skipped, because it is {error.what}.")
            else:
                self._report.problem(error.place, error.cause)
