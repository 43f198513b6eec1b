"""Text files as plain UTF-8, whatever their encoding or compression."""

import codecs
import gzip
import io
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from .._utils import warn
from ..io.files import MAX_UNPACKED_BYTES, check_size
from .source import option

MARKS = {  # the longer ones first, since they begin like the shorter
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
GZIP_MARK = b"\x1f\x8b"
CHUNK = 2**20  # bytes
# Bytes that Windows-1252 lacks, or several accented letters in a row: another alphabet.
FOREIGN = re.compile(rb"[\x80-\xff]{3}|[\x00\x81\x8d\x8f\x90\x9d]")


@contextmanager
def as_utf8(file: IO[bytes], given: str | None) -> Iterator[tuple[IO[bytes], str]]:
    """Yield the file, or else a temporary copy of it in UTF-8, and the encoding that it had."""
    packed = file.read(2) == GZIP_MARK
    check_size(file.seek(0, os.SEEK_END))
    file.seek(0)
    content: Any = gzip.open(file) if packed else file  # noqa: SIM115
    encoding = _find_encoding(content, given)
    content.seek(0)
    if not packed and codecs.lookup(encoding).name == "utf-8":
        yield file, encoding
        return
    with tempfile.TemporaryFile() as utf8:
        text = io.TextIOWrapper(content, encoding, newline="")
        shutil.copyfileobj(text, codecs.getwriter("utf-8")(utf8))
        utf8.seek(0)
        yield utf8, encoding.removesuffix("-sig")


def _find_encoding(content: IO[bytes], given: str | None) -> str:
    """Choose an encoding by the first bytes, and check that the whole file is in it."""
    encoding = _by_first_bytes(content.read(200), given)
    content.seek(0)
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    try:
        while chunk := content.read(CHUNK):
            check_size(content.tell(), MAX_UNPACKED_BYTES)
            if "\0" in decoder.decode(chunk):
                line = _line_of(content, chunk, max(chunk.find(0), 0))
                raise ValueError(f"line {line} holds a zero byte, so this is not a table of text.")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return _western_or_fail(content, error, encoding)
    return encoding or "utf-8"


def _by_first_bytes(start: bytes, given: str | None) -> str | None:
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    # In UTF-16, each Latin letter has a zero byte before it or after it.
    if given is None and start.count(0) > len(start) / 4:
        zeros_come_first = start[::2].count(0) > start[1::2].count(0)
        return "utf-16-be" if zeros_come_first else "utf-16-le"
    return given


def _western_or_fail(content: IO[bytes], error: UnicodeDecodeError, encoding: str | None) -> str:
    """Fall back on Windows-1252 with a warning, unless the text is plainly something else."""
    from charset_normalizer import from_bytes

    chunk = bytes(error.object)
    line = _line_of(content, chunk, error.start)
    # Rows of digits would drown the few letters that tell code pages apart.
    words = re.findall(rb"[^\0-9,;\t\r\n]*[\x80-\xff][^\0-9,;\t\r\n]*", chunk)
    best = from_bytes(b" ".join(words)).best()
    likely = best.encoding if best and best.encoding != encoding else None
    hint = f"It looks like {likely}. " if likely else ""
    if encoding or FOREIGN.search(chunk):
        raise ValueError(
            f"line {line} is not {encoding or 'UTF-8'} text. {hint}If the file is a table, name "
            f"its encoding with {option('encoding')}."
        ) from None
    sample = chunk[max(error.start - 10, 0) : error.end + 10]
    if not likely or sample.decode(likely, "replace") == sample.decode("cp1252"):
        hint = ""
    warn(
        f"Line {line} is not UTF-8, so the file was read as Windows-1252, which gives "
        f"{sample.decode('cp1252')!r}. {hint}If that is wrong, use {option('encoding')}."
    )
    return "cp1252"


def _line_of(content: IO[bytes], chunk: bytes, position: int) -> int:
    """Number the line of a place in the chunk that was just read."""
    size = content.tell() - len(chunk) + position
    content.seek(0)
    return content.read(max(size, 0)).count(b"\n") + 1
