"""How bytes become text: every reader gets plain UTF-8, whatever the encoding or compression."""

import codecs
import gzip
import io
import os
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ._files import MAX_UNPACKED_BYTES, check_size
from ._utils import warn

MARKS = {  # the longer ones first, since they begin like the shorter
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
GZIP_MARK = b"\x1f\x8b"
CHUNK = 2**20  # bytes
SNIFFED_BYTES = 2**16  # by which a file's format is judged
ENCODING_BYTES = 200  # by which its encoding is
XML_DECLARATION = re.compile(rb"""<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)""")
ENCODING_OPTION = "--encoding (encoding= in Python)"
# Bytes that Windows-1252 lacks, or several accented letters in a row: another alphabet.
FOREIGN = re.compile(rb"[\x80-\xff]{3}|[\x00\x81\x8d\x8f\x90\x9d]")


def first_bytes(path: Path) -> bytes:
    """Return the start of a file, unpacked, and in UTF-8 if it is plainly another Unicode form."""
    with open(path, "rb") as file:
        start = file.read(SNIFFED_BYTES)
        with suppress(OSError, EOFError, zlib.error):  # the reader reports any damage
            start = _unpacked(file).read(SNIFFED_BYTES)
    # Binary formats have zero bytes too, but those that we know have none in their first two.
    if start.startswith(tuple(MARKS)) or 0 in start[:2]:
        encoding = _by_first_bytes(start[:ENCODING_BYTES], None)
        return start.decode(encoding or "utf-8", "replace").encode()
    return start


@contextmanager
def as_utf8(
    file: IO[bytes], given: str | None, limit: int | None = None, may_guess: bool = True
) -> Iterator[tuple[IO[bytes], str]]:
    """Yield the file, or else a temporary copy of it in UTF-8, and the encoding that it had.

    `limit` is the most bytes that it may unpack to. `may_guess` allows an undeclared code page.
    """
    limit = limit or MAX_UNPACKED_BYTES
    check_size(file.seek(0, os.SEEK_END), limit)
    content = _unpacked(file)
    encoding = _find_encoding(content, given, limit, may_guess)
    content.seek(0)
    start = content.read(CHUNK)
    content.seek(0)
    ends_with_returns = b"\r" in start and b"\n" not in start  # each line, as on old Macs
    if content is file and codecs.lookup(encoding).name == "utf-8" and not ends_with_returns:
        yield file, encoding
        return
    with tempfile.TemporaryFile() as utf8:
        text = io.TextIOWrapper(content, encoding, newline=None if ends_with_returns else "")
        shutil.copyfileobj(text, codecs.getwriter("utf-8")(utf8))
        text.detach()  # or it would close the file
        utf8.seek(0)
        yield utf8, encoding.removesuffix("-sig")


def _unpacked(file: IO[bytes]) -> Any:
    """Return the content of a file from its start."""
    file.seek(0)
    is_packed = file.read(2) == GZIP_MARK
    file.seek(0)
    return gzip.open(file) if is_packed else file


def _find_encoding(content: IO[bytes], given: str | None, limit: int, may_guess: bool) -> str:
    """Choose an encoding by the first bytes, and check that the whole file is in it."""
    encoding = _by_first_bytes(content.read(ENCODING_BYTES), given)
    content.seek(0)
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    try:
        while chunk := content.read(CHUNK):
            check_size(content.tell(), limit)
            if "\0" in decoder.decode(chunk):
                line = _line_of(content, chunk, max(chunk.find(0), 0))
                raise ValueError(f"line {line} holds a zero byte, so this is not a file of text.")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line = _line_of(content, bytes(error.object), error.start)
        if not may_guess:
            raise ValueError(f"line {line} is not {encoding or 'UTF-8'} text.") from None
        return _western_or_fail(error, line, encoding)
    return encoding or "utf-8"


def _by_first_bytes(start: bytes, given: str | None) -> str | None:
    """Trust a byte-order mark first, then the user, and then what the text shows or declares."""
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    if given:
        return given
    # In UTF-16, each Latin letter has a zero byte before it or after it.
    if start.count(0) > len(start) / 4:
        zeros_come_first = start[::2].count(0) > start[1::2].count(0)
        return "utf-16-be" if zeros_come_first else "utf-16-le"
    return _declared(start)


def _declared(start: bytes) -> str | None:
    """Return the code page that an XML declaration names."""
    match = XML_DECLARATION.match(start)
    if match is None:
        return None
    name = match[1].decode()
    # Programs declare these whatever they write, and real UTF-16 would not have matched.
    if re.match(r"(?i)utf|(us-)?ascii", name):
        return None
    try:
        "<".encode(name)
    except LookupError:
        raise ValueError(f"it declares the unknown encoding {name!r}.") from None
    return name


def _western_or_fail(error: UnicodeDecodeError, line: int, encoding: str | None) -> str:
    """Fall back on Windows-1252 with a warning, unless the text is plainly something else."""
    from charset_normalizer import from_bytes

    chunk = bytes(error.object)
    # Rows of digits would drown the few letters that tell code pages apart.
    words = re.findall(rb"[^\0-9,;\t\r\n]*[\x80-\xff][^\0-9,;\t\r\n]*", chunk)
    best = from_bytes(b" ".join(words)).best()
    likely = best.encoding if best and best.encoding != encoding else None
    hint = f"It looks like {likely}. " if likely else ""
    if encoding or FOREIGN.search(chunk):
        raise ValueError(
            f"line {line} is not {encoding or 'UTF-8'} text. {hint}If the file is text, name "
            f"its encoding with {ENCODING_OPTION}."
        ) from None
    sample = chunk[max(error.start - 10, 0) : error.end + 10]
    if not likely or sample.decode(likely, "replace") == sample.decode("cp1252"):
        hint = ""
    warn(
        f"Line {line} is not UTF-8, so the file was read as Windows-1252, which gives "
        f"{sample.decode('cp1252')!r}. {hint}If that is wrong, use {ENCODING_OPTION}."
    )
    return "cp1252"


def _line_of(content: IO[bytes], chunk: bytes, position: int) -> int:
    """Number the line of a place in the chunk that was just read."""
    size = content.tell() - len(chunk) + position
    content.seek(0)
    return content.read(max(size, 0)).count(b"\n") + 1
