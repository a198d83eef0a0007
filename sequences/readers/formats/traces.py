"""The files that a sequencer or a base caller writes: AB1 traces, PHD files and QUAL files. Biopython parses them."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sequences.assembly.trimming import DOUBLE_PEAK, SINGLE_PEAK, WEAK_PEAK
from sequences.readers.report import UnreadableError
from sequences.readers.text import TextFile
from sequences.readers.types import Record, SourceFile

# Real traces have under 1 MB, and fewer than 200 tags.
_LARGEST_TRACE, _MOST_TAGS = 2**23, 2000
_DIRECTORY, _TAG = struct.Struct(">16xHI4xI"), struct.Struct(">16xI8x")
_CHANNELS = ("DATA9", "DATA10", "DATA11", "DATA12")
# A peak must be at least as tall as the trace this many scans to either side. A neighbour's shoulder is not.
_PEAK_HALF_WIDTH = 3
# A second peak counts from this share of the first, which is the usual threshold for calling a heterozygote.
_SECOND_PEAK = 1 / 3
# Below this share of the read's tall peaks, the product has ended and the trace is noise.
_WEAK_SIGNAL = 0.2
_QUAL_START = re.compile(r"\s*>[^\n]*\n\s*\d\d?(?:[ \t]+\d\d?){9}[\d\s]*(?:>|$)")
_DAMAGED = "This {} is damaged or cut off. Download it again, or ask the facility for it."


@dataclass(frozen=True, slots=True)
class ReadRecord(Record):
    """A record from a format that has qualities. The fields are those of `assembly.reads.Read`."""

    qualities: bytes | None = None
    is_trace: bool = False
    peaks: bytes | None = None
    damage: str = ""


def is_ab1(file: SourceFile) -> bool:
    """A file that is only named like a trace is a damaged one, unless it holds FASTA or FASTQ."""
    head = file.head(8)
    return head.startswith(b"ABIF\0") or (_has_extension(file, "ab1|abi|ab") and not head.startswith((b">", b"@")))


def read_ab1(file: SourceFile) -> ReadRecord:
    """Read a trace. It is named after its file, since the sample's name inside often lacks the primer."""
    from Bio import SeqIO  # Slow to import.

    try:
        data = _checked_trace(file)
        with warnings.catch_warnings(action="ignore"):
            parsed = SeqIO.read(io.BytesIO(data), "abi")
        return from_biopython(file.name, file.stem, parsed)
    except Exception:  # Biopython passes on whatever struct, datetime or its own assertions raise.
        return ReadRecord(file.name, file.stem, is_trace=True, damage=_DAMAGED.format("trace"))


def _checked_trace(file: SourceFile) -> bytes:
    """Return the file's bytes. Biopython believes the directory, which in a damaged file can claim any size."""
    file.stream.seek(0)
    data = file.stream.read(_LARGEST_TRACE)
    tag_size, tags, start = _DIRECTORY.unpack_from(data)
    sizes = (_TAG.unpack_from(data, start + _TAG.size * tag)[0] for tag in range(tags))
    if tag_size != _TAG.size or tags > _MOST_TAGS or sum(sizes) > 2 * len(data):
        raise ValueError("The directory does not fit the file.")
    return data


def from_biopython(place: str, name: str, parsed: Any) -> ReadRecord:
    """Convert a SeqRecord that has qualities or comes from a trace."""
    bases, scores = str(parsed.seq).upper(), parsed.letter_annotations.get("phred_quality")
    tags = parsed.annotations.get("abif_raw")
    if tags is not None and not bases:
        return ReadRecord(place, name, is_trace=True, damage="This trace holds no called bases.")
    peaks = _classify_peaks(tags, len(bases)) if tags else None
    return ReadRecord(place, name, bases, qualities=bytes(scores) if scores else None, is_trace=bool(tags), peaks=peaks)


def _classify_peaks(tags: dict[str, Any], bases: int) -> bytes | None:
    """Say for each base whether the trace has a second peak there. Return None if the file has no peaks."""
    channels = [tags.get(name) for name in _CHANNELS]
    places = tags.get("PLOC2")
    if not all(isinstance(values, tuple) and values for values in (places, *channels)) or len(tags["PLOC2"]) != bases:
        return None
    scans = min(len(tags[name]) for name in _CHANNELS)
    signal = np.array([np.fromiter(tags[name], dtype=np.int32, count=scans) for name in _CHANNELS])
    before, heights, after = (
        signal[:, np.clip(np.array(places) + shift, 0, scans - 1)] for shift in (-_PEAK_HALF_WIDTH, 0, _PEAK_HALF_WIDTH)
    )
    tallest = heights.max(axis=0)
    others = np.where((heights >= before) & (heights >= after), heights, 0)
    others[heights.argmax(axis=0), np.arange(bases)] = 0
    kinds = np.where(others.max(axis=0) > _SECOND_PEAK * tallest, DOUBLE_PEAK, SINGLE_PEAK)
    kinds[tallest <= _WEAK_SIGNAL * np.sort(tallest)[bases * 9 // 10]] = WEAK_PEAK
    return kinds.astype(np.uint8).tobytes()


def is_phd(text: TextFile) -> bool:
    return text.head[0][1].startswith("BEGIN_SEQUENCE") or _has_extension(text.source, r"phd(\.\d+)?")


def read_phd(text: TextFile) -> Iterator[ReadRecord]:
    """Read phred's base calls. A file can hold several reads."""
    from Bio.Sequencing import Phd  # Slow to import.

    source, found = text.source, 0
    try:
        for parsed in Phd.parse(_as_handle(text)):
            scores = bytes(int(site[1]) for site in parsed.sites)
            yield ReadRecord(source.name, parsed.file_name, str(parsed.seq).upper(), qualities=scores, is_trace=True)
            found += 1
    except (ValueError, IndexError):
        found = 0
    if not found:
        yield ReadRecord(source.name, source.stem, is_trace=True, damage=_DAMAGED.format("PHD file"))


def is_qual(text: TextFile) -> bool:
    return _has_extension(text.source, "qual") or bool(_QUAL_START.match(text.opening[:20_000]))


def read_qual(text: TextFile) -> Iterator[tuple[str, bytes]]:
    """Yield each read's name and Phred scores."""
    from Bio.SeqIO.QualityIO import QualPhredIterator  # Slow to import.

    try:
        with warnings.catch_warnings(action="ignore"):
            lines = _as_handle(text)
            scores = [(each.id, bytes(each.letter_annotations["phred_quality"])) for each in QualPhredIterator(lines)]
    except (ValueError, IndexError) as error:
        raise UnreadableError(text.source.name, f"this file of qualities is damaged: {error}") from error
    yield from scores


def _as_handle(text: TextFile) -> io.StringIO:
    return io.StringIO("".join(f"{line.strip()}\n" for _, line in text.lines()))


def _has_extension(file: SourceFile, extensions: str) -> bool:
    return bool(re.search(rf"\.({extensions})(\.(gz|bz2|xz))?$", file.name, re.IGNORECASE))
