"""Users' text in places that cannot hold every character."""

import math
import re

# XML 1.0 forbids most of these outright, and parsers turn a carriage return into a line feed.
_CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
_ESCAPED = re.compile(r"_x([0-9A-F]{4})_")
# An underscore that would begin an escape, once its neighbours are escaped, is escaped too.
_TO_ESCAPE = re.compile(rf"{_CONTROL}|_(?=x[0-9A-F]{{4}})")


def escape(text: str) -> str:
    """Write control characters as ``_x0001_``, as spreadsheets do. `unescape` is the inverse."""
    if text.isprintable() and "_x" not in text:  # many times as fast as the search
        return text
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def printable(text: str) -> str:
    r"""Show control characters as ``\x01``, for text that is only looked at."""
    return re.sub(_CONTROL, lambda match: ascii(match[0])[1:-1], text)


def amounts(one: float, other: float) -> tuple[str, str]:
    """Write two numbers with two digits each, or with as many as show how they differ."""
    step = abs(one - other)

    def written(value: float) -> str:
        if not value or not math.isfinite(value):
            return f"{value + 0:g}"
        scale = min(abs(value), 5 * step or math.inf)
        decimals = 1 - math.floor(math.log10(scale))
        if not -12 < decimals < 9:
            return f"{value:.6g}"
        text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text

    return written(one), written(other)
