"""Users' text in places that cannot hold every character."""

import re

# XML 1.0 forbids most of these outright, and parsers turn a carriage return into a line feed.
_CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
_ESCAPED = re.compile(r"_x([0-9A-F]{4})_")
# An underscore that would begin an escape, once its neighbours are escaped, is escaped too.
_TO_ESCAPE = re.compile(rf"{_CONTROL}|_(?=x[0-9A-F]{{4}})")


def escape(text: str) -> str:
    """Write control characters as ``_x0001_``, as spreadsheets do. `unescape` is the inverse."""
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def printable(text: str) -> str:
    r"""Show control characters as ``\x01``, for text that is only looked at."""
    return re.sub(_CONTROL, lambda match: ascii(match[0])[1:-1], text)
