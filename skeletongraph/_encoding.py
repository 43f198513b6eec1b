"""How bytes become text: every reader gets plain UTF-8, whatever the encoding or compression."""

import gzip
import io
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ._files import MAX_UNPACKED_BYTES, check_size
from ._utils import warn

GZIP_MARK = b"\x1f\x8b"
MARK = re.compile(rb"^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)")  # of byte order
SNIFFED_BYTES = 2**16  # by which a file's format is judged
ENCODING_OPTION = "--encoding (encoding= in Python)"
WIDE = ("utf_16", "utf_32", "utf_16_le", "utf_16_be")  # in which a line break has a zero byte
NARROW = ("utf_8", "cp1252")
FOREIGN = re.compile(rb"[\x80-\xff]{3}")  # so many accents in a row are another alphabet


def first_bytes(path: Path) -> bytes:
    """Return the start of a file, unpacked, with its Latin letters as they are in ASCII."""
    with open(path, "rb") as file:
        start = file.read(SNIFFED_BYTES)
        with suppress(OSError, EOFError, zlib.error):  # the reader reports any damage
            start = _unpacked(file).read(SNIFFED_BYTES)
    is_wide = start[:2] in (b"\xff\xfe", b"\xfe\xff") or 0 in start[:2]
    return MARK.sub(b"", start.replace(b"\0", b"") if is_wide else start)


def as_utf8(
    file: IO[bytes], encoding: str | None, limit: int = 0, narrow: Sequence[str] = NARROW
) -> tuple[IO[bytes], str]:
    """Return a file's text in UTF-8, and the encoding that it had. `limit` is in bytes."""
    limit = limit or MAX_UNPACKED_BYTES
    check_size(file.seek(0, io.SEEK_END), limit)
    unpacked = _unpacked(file)
    while unpacked is not file and unpacked.read(SNIFFED_BYTES):
        check_size(unpacked.tell(), limit)
    content = _unpacked(file).read()
    is_wide = content.count(0, 0, SNIFFED_BYTES) >= max(content.count(b"\n", 0, SNIFFED_BYTES), 1)
    encoding = encoding or _find_encoding(content, WIDE if is_wide else narrow)
    try:
        text = content.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"it is not {encoding} text ({error}). Check {ENCODING_OPTION}.") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"line {line} holds a zero byte, so this is not a file of text.")
    is_from_mac = "\r" in text and "\r\n" not in text and text.count("\r") > text.count("\n")
    if unpacked is file and encoding == "utf-8" and text[:1] != "\ufeff" and not is_from_mac:
        file.seek(0)
        return file, encoding  # which spares the memory
    lines = text.replace("\r", "\n") if is_from_mac else text
    return io.BytesIO(lines.removeprefix("\ufeff").encode()), encoding


def _find_encoding(content: bytes, forms: Sequence[str]) -> str:
    from charset_normalizer import from_bytes

    # Tables look messy to it, so it is asked for every reading, and valid UTF-8 always wins.
    matches = from_bytes(content, cp_isolation=[*forms], threshold=99, preemptive_behaviour=False)
    if not content or any("utf_8" in match.could_be_from_charset for match in matches):
        return "utf-8"
    best = matches.best()
    if best is None or (best.encoding == "cp1252" and FOREIGN.search(content)):
        raise ValueError(f"it is no Unicode or Western text. If it is text, use {ENCODING_OPTION}.")
    if best.encoding == "cp1252":
        word = re.findall(r"\w{0,9}[^\0-\x7f]\w{0,9}", str(best))[0]
        warn(f"Read {word!r} as Windows-1252. If that is wrong, use {ENCODING_OPTION}.")
    return best.encoding.replace("_", "-")


def _unpacked(file: IO[bytes]) -> Any:
    """Return the content of a file from its start."""
    file.seek(0)
    is_packed = file.read(2) == GZIP_MARK
    file.seek(0)
    return gzip.open(file) if is_packed else file
