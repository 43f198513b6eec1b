"""The escapes that GML and Pajek borrow from HTML, such as "&#235;" and "&euml;"."""

import html
import re

# Without its semicolon it is plain text, as in "salt&pepper" or "cut&copy".
ENTITY = re.compile(r"&#?\w+;")
# Programs in Java write a character beyond 65535 as the two halves that it has in UTF-16.
HALVES = re.compile(r"&#(5[56]\d{3});&#(5[67]\d{3});")


def from_entities(text: str) -> str:
    if "&" not in text:
        return text
    text = HALVES.sub(_joined, text)
    return ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _joined(halves: re.Match[str]) -> str:
    units = b"".join(int(half).to_bytes(2, "big") for half in halves.groups())
    return units.decode("utf-16-be", "replace")
