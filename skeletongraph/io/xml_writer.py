"""XML written line by line. A tree of elements for every value takes several times as long."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

from .._files import MAX_XML_BYTES, PathLike, atomic, check_size
from .._utils import Array
from .export import to_text

DECLARATION = "<?xml version='1.0' encoding='UTF-8'?>\n"
# In an attribute, a parser would turn the white space into blanks.
IN_ATTRIBUTES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#09;"}


def quoted(text: str) -> str:
    """Make any text the value of an attribute."""
    return f'"{escape(text, IN_ATTRIBUTES)}"'


def value_lines(column: Array, before: str, after: str, *, in_attribute: bool) -> list[str]:
    """Put each value between two pieces of markup. A missing value gets an empty string."""
    texts = to_text(column)
    if column.dtype.kind == "O":  # numbers need no escapes
        entities = IN_ATTRIBUTES if in_attribute else {}
        texts = [text and escape(text, entities) for text in texts]
    return ["" if text is None else f"{before}{text}{after}\n" for text in texts]


def write_xml(parts: Iterable[str], path: PathLike) -> None:
    with atomic(path) as file:
        file.write(DECLARATION.encode())
        file.writelines(part.encode() for part in parts)
        check_size(file.tell(), MAX_XML_BYTES, f"Cannot write {path}: it")
