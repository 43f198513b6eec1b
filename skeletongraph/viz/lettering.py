"""Users' names as they are written on a picture."""

import re
import unicodedata

from .._text import printable

NAME_WIDTH = 18  # characters in a line of a name on a picture
NAME_LINES = 4  # of such a name
LEFT_TO_RIGHT = "\N{LEFT-TO-RIGHT MARK}"
RIGHT_TO_LEFT = "\N{RIGHT-TO-LEFT MARK}"
MARKS = {"L": LEFT_TO_RIGHT, "R": RIGHT_TO_LEFT, "AL": RIGHT_TO_LEFT}  # by a letter's Unicode class


def wrapped(name: str) -> str:
    """Break a name into a few short lines."""
    lines = _lines(printable(name))
    # Each line takes its direction from its own first letter, unless it is given the name's.
    if _has_right_to_left(name):
        lines = [_direction(name) + line for line in lines]
    text = "\n".join(lines[:NAME_LINES])
    if len(lines) > NAME_LINES:
        text += "\N{HORIZONTAL ELLIPSIS}"
    return text


def _lines(text: str) -> list[str]:
    """Break at spaces, after the underscores in a column's name, and inside overlong words."""
    lines = [""]
    for word in re.findall(rf"\s*(?:[^\s_]{{1,{NAME_WIDTH}}}_?|_)", " ".join(text.split())):
        if lines[-1] and len(lines[-1] + word) > NAME_WIDTH:
            lines.append(word.lstrip())
        else:
            lines[-1] += word
    return lines


def numbered(name: str, number: int) -> str:
    """Put a number after a name, and keep it out of any words that run the other way."""
    mark = _direction(name) if _has_right_to_left(name) else ""
    return f"{name}{mark} {number}".lstrip()


def _direction(text: str) -> str:
    """Return the invisible mark for the direction of a text's first letter."""
    for character in text:
        if mark := MARKS.get(unicodedata.bidirectional(character)):
            return mark
    return ""


def _has_right_to_left(text: str) -> bool:
    return any(_direction(character) == RIGHT_TO_LEFT for character in text)
