"""Turns bytes into lines of text, whatever wrote them."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain

from labkit.text import visible
from sequences.readers.report import UnreadableError
from sequences.readers.types import ReadContext, SourceFile

_BLOCK = 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gbk"]
_UNDECODED = re.compile("[\udc80-\udcff]")
_FENCE = re.compile(r"^\ufeff?```\w* *$", re.MULTILINE)
_ODD_LINE_ENDS = re.compile("[\x0b\x85\u2028\u2029]")
# A format is told by this many lines that are not blank, among the first so many.
_HEAD_LINES, _LINES_SEARCHED = 200, 5000
_CODE_PAGE_SAMPLE = 100_000
# A line is cut to this many characters before a pattern is tried on it to tell a format or a separator.
LINE_SAMPLE = 10_000


class TextFile:
    """A file's text, decoded and with plain line ends. Beyond `head`, it can be read only once."""

    def __init__(self, source: SourceFile, context: ReadContext) -> None:
        self.source = source
        self._context = context
        self._code_page = ""
        self._rest = self._read_blocks()
        self.opening = next(self._rest, "")
        # The first lines, numbered and not blank, for telling the format.
        numbered = enumerate(self.opening.split("\n", _LINES_SEARCHED)[:_LINES_SEARCHED], 1)
        self.head = [(number, line) for number, line in numbered if line.strip()][:_HEAD_LINES]

    def place(self, line: int) -> str:
        return f"{self.source.name}, line {line}"

    def blocks(self) -> Iterator[str]:
        """Yield the text in blocks of whole lines."""
        return chain([self.opening], self._rest)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, with its number and without its line end."""
        start = 1
        for block in self.blocks():
            if not block.isspace():
                yield from ((n, line) for n, line in enumerate(block.split("\n"), start) if line and not line.isspace())
            start += block.count("\n")

    def _read_blocks(self) -> Iterator[str]:
        source, longest = self.source, self._context.limits.record_characters
        size, encoding = source.size(), _detect_encoding(source.head())
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
        line, pending, odd_ends, data = 1, "", True, b" "
        while data:
            data = source.stream.read(_BLOCK)
            source.advance(source.stream.tell() / max(size, 1))
            try:
                text = pending + decoder.decode(data, final=not data)
            except UnicodeError as error:
                raise UnreadableError(
                    source.name, f"this {encoding.upper()} text is cut off or damaged. Save it again as UTF-8."
                ) from error
            # Beside usual line ends, the odd ones are just spaces inside a line.
            if odd_ends := odd_ends and "\n" not in text.rstrip("\n"):
                text = _ODD_LINE_ENDS.sub("\n", text)
            if not data:
                text = text.rstrip("\x00\x1a") + "\n"
            if source.stream.tell() == size and data:
                pending = text
                continue
            end = text.rfind("\n") + 1
            block, pending = text[:end], text[end:]
            if (at := block.find("\x00")) >= 0:
                raise UnreadableError(
                    self.place(line + block.count("\n", 0, at)),
                    "this is not text, or was joined from files with different encodings. "
                    "Save it as FASTA, CSV or XLSX.",
                )
            if len(pending) > longest:
                raise UnreadableError(self.place(line), too_long_message(self._context))
            # Text that was copied from a README or a chat can still have its fence.
            if "`" in block:
                block = _FENCE.sub("", block)
            if block:
                yield block if block.isascii() else visible(self._decode_legacy_lines(block, line))
                line += block.count("\n")

    def _decode_legacy_lines(self, block: str, start: int) -> str:
        """Decode the lines that are not UTF-8 by a guessed code page. A joined file can have both sorts."""
        if not _UNDECODED.search(block):
            return block
        lines = block.split("\n")
        legacy = {
            at: line.encode(errors="surrogateescape").removeprefix(codecs.BOM_UTF8)
            for at, line in enumerate(lines)
            if _UNDECODED.search(line)
        }
        # GenePix always writes this code page, and a ² in a title.
        if start == 1 and block.startswith("ATF\t"):
            self._code_page = "cp1252"
        first = not self._code_page
        self._code_page = self._code_page or _guess_code_page(b"\n".join(legacy.values())[:_CODE_PAGE_SAMPLE])
        for at, raw in legacy.items():
            lines[at] = raw.decode(self._code_page, errors="replace")
        if first:
            at = min(legacy)
            sample = re.search(r"[^\s,;]{0,20}[^\x00-\x7f][^\s,;]{0,20}", lines[at])
            self._context.report.warn(
                f"{self.place(start + at)}: this text is not UTF-8, so its encoding was guessed ({self._code_page}). "
                f"If “{sample[0] if sample else ''}” looks wrong, save the file as UTF-8."
            )
        return "\n".join(lines)


def too_long_message(context: ReadContext) -> str:
    return f"this entry is far longer than the limit of {context.limits.clone_bases:,} bases for a clone."


def _detect_encoding(head: bytes) -> str:
    """Tell UTF-16 and UTF-32 by a byte-order mark or by their zeros. Anything else is tried as UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    # In UTF-16, every other byte of Latin text is zero, and hardly any of the rest.
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _guess_code_page(sample: bytes) -> str:
    # Detectors do badly on a stray µ or é, which is what most of these files have.
    if not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes  # Slow to import, and rarely needed.

    words = b" ".join(re.findall(rb"[^\s,;]{0,20}[\x80-\xff][^\s,;]*", sample))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
