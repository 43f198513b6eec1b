"""Numbers as people write them: with either decimal mark, digits in groups, and a unit."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...._utils import Array

_GAP_SIGNS = ("", "?", ".", "..", "-", "--", "\u2013", "\u2014")
_GAP_WORDS = ("na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "\\n")  # \N is MySQL's
MISSING = frozenset(_GAP_SIGNS + _GAP_WORDS)
OTHER_MARK = {".": ",", ",": "."}
MINUS = "\u2212"
POINT_CURRENCIES = frozenset("$£¥₹")  # whose users write a decimal point
VOTING_CELLS = 200  # of each column, on whether it holds numbers and on their decimal mark
_SPACES = " '\u2019\u00a0\u202f\u2009"
_CURRENCY = r"(?:US|R|A|C)?\$|[€£¥₹₩₽]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr|zł"
# A single letter needs a space before it, as 10m may be a code or mean millions.
_UNIT = r"%|°[CF]|[kcm]m|[km]g|m[lL]|lbs|m²|(?<= )[gm]"
AMOUNT = re.compile(
    r"(?P<outer_sign>[-+(\u2212]?) ?"
    rf"(?P<currency>{_CURRENCY}|)\s?"
    r"(?P<inner_sign>[-(\u2212]?)"
    r"(?P<digits>[\d.,][\d.,' \u00a0\u202f]*?) ?"
    rf"(?P<suffix>{_CURRENCY}|{_UNIT}|)"
    r"(?P<closing>\)?)"
)


def _pattern(mark: str) -> re.Pattern[str]:
    """Match a number that has `mark` as its decimal mark."""
    gap = f"[{OTHER_MARK[mark]}{_SPACES}]"
    thousands = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+"  # 1,234,567
    lakhs = rf"[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"  # 12,34,567, as in India
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    fraction = r"(?:[.]\d*)?" if mark == "." else r"(?:,\d+)?"
    sign = f"[-+{MINUS}]?"
    exponent = r"(?:[eE][-+]?\d+)?"
    return re.compile(rf"{sign}(?:{whole}{fraction}|[{mark}]\d+){exponent}")


_NUMBER = {mark: _pattern(mark) for mark in OTHER_MARK}
PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")


Cells: TypeAlias = Sequence[str] | Array


def is_number(cell: str) -> bool:
    if PLAIN.fullmatch(cell):  # quicker than the full patterns
        return True
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def parse(cells: Any, mark: str) -> Array:
    """Convert stripped cells, with NaN for each that is no number."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = pa.array(cells, pa.string())
    matches = pc.match_substring_regex(cells, f"^(?:{_NUMBER[mark].pattern})$")
    numbers = pc.if_else(matches, cells, None)
    numbers = pc.replace_substring_regex(numbers, f"[+{OTHER_MARK[mark]}{_SPACES}]", "")
    numbers = pc.replace_substring(numbers, mark, ".")
    numbers = pc.replace_substring(numbers, MINUS, "-")
    return numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)


def decimal_mark(columns: Mapping[str, Cells]) -> str | None:
    """Find the table's decimal mark from the numbers that can be read in only one way."""
    votes = Counter[str]()
    for cells in islice(columns.values(), VOTING_CELLS):
        marked = (cell for cell in cells if "." in cell or "," in cell)
        for cell in islice(marked, VOTING_CELLS):
            marks = possible_marks(cell)
            if len(marks) == 1:
                votes[marks[0]] += 1
    if not votes:
        return None
    winner, _ = votes.most_common(1)[0]
    return winner


def possible_marks(cell: str) -> list[str]:
    """Return the decimal marks with which the cell is a number."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


class Amounts(NamedTuple):
    """Texts such as "($1,200.50)", taken apart. The decimal mark is still open."""

    digits: list[str]  # empty for a gap or a word
    signs: Array
    units: set[str]  # with "" if some number has none
    words: list[str]  # the texts that are neither amounts nor gaps

    def mark(self) -> str | None:
        """Return the decimal mark, if the digits show it or else the currency does."""
        shown = decimal_mark({"": self.digits})
        return shown or ("." if self.units & POINT_CURRENCIES else None)

    def values(self, mark: str) -> Array:
        return self.signs * parse(self.digits, mark)


def split_amounts(texts: Iterable[str]) -> Amounts:
    digits = []
    signs = []
    units = set()
    words = []
    for text in map(str.strip, texts):
        amount = _split_amount(text)
        if amount:
            units.add(amount[2])
        elif not is_missing(text):
            words.append(text)
        signs.append(amount[0] if amount else 1)
        digits.append(amount[1] if amount else "")
    return Amounts(digits, np.array(signs), units, words)


def _split_amount(text: str) -> tuple[int, str, str] | None:
    """Return the sign, the digits and the unit, if the text is an amount."""
    if is_number(text):
        return 1, text, ""
    match = AMOUNT.fullmatch(text)
    if match is None or not is_number(match["digits"]):
        return None
    sign = match["outer_sign"] + match["inner_sign"]
    is_bracketed = "(" in sign  # as accountants write a negative amount
    if is_bracketed != bool(match["closing"]):
        return None
    return 1 if sign in ("", "+") else -1, match["digits"], match["currency"] + match["suffix"]
