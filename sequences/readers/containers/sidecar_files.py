"""Skips the files that lie beside an archive's data: metadata, reports, pictures and the like."""

import re
from pathlib import PurePosixPath

from sequences.readers import unsupported
from sequences.readers.report import Report, UnreadableError
from sequences.readers.types import SourceFile

_SYSTEM_FILE = re.compile(r"(^|/)(__MACOSX/|\.[^/.][^/]*$|Thumbs\.db$|desktop\.ini$|~\$)", re.IGNORECASE)
_QUALITIES = {r"\.(phd(\.\d+)?|qual)$": "Skipped a file of quality scores"}
_SKIPPED = {
    r"\.n(hr|in|sq|db|ot|tf|to|js)$": "Skipped a file of a BLAST database",
    r"^[0-9a-f-]{36}/(provenance|annotations)/": "Skipped a file of QIIME's provenance",
}
_METADATA_FILE = re.compile(
    r"(read_?me|licen[cs]e|md5|sha\d+sum|checksum).*|version|manifest(\.txt)?"
    r"|.*\.(ya?ml|jsonl?|toml|ini|bib|log|md5|sha\d+|fai|gzi|dict|gff3?|gtf|bed|nwk|tree?)",
    re.IGNORECASE,
)
# A clone can be named MD5.
_RECORD_START = re.compile(rb"\s*((>.*\s+)?[ACGTUNacgtun-]{10,}|LOCUS  )")
_BASES = re.compile(rb"[ACGTU]{10}|[acgtu]{20}")
_BYTES_SEARCHED = 2**16


def is_system_file(path: str) -> bool:
    """Return whether an operating system or an editor made this file, as with .DS_Store and Thumbs.db."""
    return bool(_SYSTEM_FILE.search(path))


class SidecarFiles:
    """Decides which of one archive's files to skip. Some can only be judged once all the others have been seen."""

    def __init__(self, report: Report, reads_qualities: bool) -> None:
        self._report = report
        self._skipped = _SKIPPED if reads_qualities else _QUALITIES | _SKIPPED
        # The stems of the files that were read.
        self.read: set[str] = set()
        self._traces: list[tuple[str, str]] = []
        self._others: list[unsupported.UnsupportedFormatError] = []

    def skips_name(self, path: str) -> bool:
        """Return whether a file is skipped for its name alone, and report it if so."""
        for pattern, what in self._skipped.items():
            if re.search(pattern, path, re.IGNORECASE):
                self._report.cleaned(what)
                return True
        return False

    def skips_metadata(self, path: str, file: SourceFile) -> bool:
        """Return whether a file is skipped as a README, a checksum or the like, and report it if so."""
        head = file.head(_BYTES_SEARCHED)
        # Among NCBI's tables, a gene's symbol such as GATA would pass for bases.
        if found := re.search(r"(^|/)ncbi_dataset/.*\.(faa|tsv)$", path):
            self._report.notice(f"Skipped {file.name}, which is {'protein' if found[2] == 'faa' else 'a report'}.")
        elif not _METADATA_FILE.fullmatch(PurePosixPath(path).name) or _RECORD_START.match(head):
            return False
        elif _BASES.search(head):
            self._report.warn(
                f"{file.name}: skipped, because its name is that of a report or the like. "
                "It has bases in it, so rename it if it should be read."
            )
        else:
            self._report.notice(f"Skipped {file.name}.")
        return True

    def refused(self, file: SourceFile, error: UnreadableError) -> None:
        """Report a file that could not be read, or leave that to `settle` if it may only lie beside the data."""
        if error.cause == unsupported.TRACE:
            self._traces.append((file.name, file.stem))
        elif not (isinstance(error, unsupported.UnsupportedFormatError) and error.is_extra):
            self._report.problem(error.place, error.cause)
        else:
            self._others.append(error.with_traceback(None))

    def settle(self) -> None:
        """Report the files that `refused` held back: as skipped if the data was found, and else as problems."""
        # Sequencing facilities send each read both as a trace and as text, and add a report.
        for name, stem in self._traces:
            # Some name the text after the whole trace, as in A01.ab1.seq.
            if stem in self.read or f"{stem}.ab1" in self.read:
                self._report.cleaned("Skipped the raw trace beside a sequence file")
            else:
                self._report.problem(name, unsupported.TRACE)
        for error in self._others:
            if self.read:
                self._report.warn(f"{error.place}: skipped, because it is {error.what}.")
            else:
                self._report.problem(error.place, error.cause)
