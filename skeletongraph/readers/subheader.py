"""Further lines of a header: units, or the questions, options and ids of a survey's export.

A line is judged against the columns below it. One cell that is like its column makes it data.
"""

import re
from collections import Counter
from functools import cache

from ..inputs.spaces.text.numerals import is_missing, is_number
from .numbers import is_word, mostly_numbers

_SYMBOL = (
    r"(?:[kMGcdmnpuµμ]?(?:m|g|s|[lL]|V|A|W|J|N|Pa|Hz|M|mol|bar|Wh|cal|U)|°[CF]?|deg ?C?|K|%|ppm|ppb"
    r"|h|hr|min|sec|d|days?|y|yrs?|years?|in|ft|lbs?|oz|mph|rpm|bpm|mmHg|dB|px|USD|EUR|[$€£]|count)"
    r"(?:\^?-?[123]|[²³])?"
)
UNIT = re.compile(rf"[(\[].*[)\]]|(?:1/)?{_SYMBOL}(?:[/·* ]{_SYMBOL})*")
QUALTRICS_ID = re.compile(r"""\{["']ImportId["']""")  # each cell of its third line
SURVEYMONKEY_WORDS = frozenset({"Response", "Open-Ended Response"})  # in its second line
NUMBER = "9"  # the shape of any number
# The share of values that occur once estimates the chance of a new one (Good and Turing).
MAX_CHANCE_OF_NEW = 0.1


class Body:
    """Rows of data, all equally long, by which the lines above them are judged."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._columns = list(zip(*rows, strict=True))
        self._shapes = cache(lambda j: Counter(map(_shape, self._columns[j])))

    def holds(self, cells: list[str]) -> bool:
        """Tell whether some cell is like those of its column, as in a row of data."""
        return any(
            _shape(cell) in self._shapes(j) and not self._is_tick_box(j)
            for j, cell in self._filled(cells)
        )

    def strangers(self, cells: list[str]) -> dict[int, str]:
        """Return the cells that are new to columns in which hardly anything is new."""
        return {
            j: cell
            for j, cell in self._filled(cells)
            if _shape(cell) not in self._shapes(j) and self._is_settled(j)
        }

    def is_header(self, names: list[str], cells: list[str]) -> bool:
        """Tell whether a line below the names surely belongs to them."""
        if is_qualtrics_ids(cells) or self.are_units(cells) or self._are_options(names, cells):
            return True
        if self.holds(cells):
            return False
        restated = [j for j, cell in self._filled(cells) if _letters(cell) == _letters(names[j])]
        strangers = self.strangers(cells)
        n_distinct = len(set(strangers.values()))  # "refused" twice is no pair of names
        has_question = any(cell.endswith(("?", ":", "\uff1f")) for cell in strangers.values())
        is_above_digits = any(NUMBER in self._shapes(j).most_common(1)[0][0] for j in strangers)
        if len(restated) >= 2:
            return True
        if restated or has_question:
            return n_distinct >= 2
        return is_above_digits and n_distinct >= 3

    def are_units(self, cells: list[str]) -> bool:
        """Tell whether a line has only units, or nothing, above columns of numbers."""
        words = (cell for j, cell in self._filled(cells) if mostly_numbers(self._columns[j]))
        are_units = (bool(UNIT.fullmatch(word)) and is_word(word) for word in words)
        return next(are_units, False) and all(are_units)

    def are_all_named(self, *lines: list[str]) -> bool:
        """Tell whether the lines together name each column in use. An index needs no name."""
        return all(
            any(cells[j] for cells in lines) or not any(column)
            for j, column in enumerate(self._columns[1:], 1)
        )

    def _are_options(self, names: list[str], cells: list[str]) -> bool:
        """Recognise a line that is blank above the respondents' ids, and names the answers."""
        if cells[0] or not names[0] or not self._columns or not all(self._columns[0]):
            return False
        filled = self._filled(cells)
        if any(cell in SURVEYMONKEY_WORDS and cell not in self._columns[j] for j, cell in filled):
            return True
        ids = self._columns[0]
        are_measured = any(is_number(cell) and not cell.isdigit() for cell in ids)
        if are_measured or len(set(ids)) < len(ids) or self.holds(cells):
            return False
        return len(self.strangers(cells)) >= 2 or any(not names[j] for j, _ in filled)

    def _filled(self, cells: list[str]) -> list[tuple[int, str]]:
        judged = cells[: len(self._columns)]
        return [(j, cell) for j, cell in enumerate(judged) if not is_missing(cell)]

    def _is_tick_box(self, j: int) -> bool:
        """A box that is ticked repeats its option, which may also head the column."""
        values = set(self._columns[j])
        return len(values) == 2 and "" in values

    def _is_settled(self, j: int) -> bool:
        counts = [count for shape, count in self._shapes(j).items() if shape]
        return max(counts, default=0) > 1 and counts.count(1) <= MAX_CHANCE_OF_NEW * sum(counts)


def is_qualtrics_ids(cells: list[str]) -> bool:
    return any(map(QUALTRICS_ID.match, cells))


def with_options(names: list[str], options: list[str]) -> list[str]:
    """Name the columns that share a question by their options, after it if those repeat."""
    questions: list[str] = []
    for name in names:
        questions.append(name or (questions[-1] if questions else ""))
    n_columns = Counter(q for q, option in zip(questions, options, strict=False) if option)
    n_uses = Counter([*names, *options])

    merged = list(names)
    for j, (question, option) in enumerate(zip(questions, options, strict=False)):
        if not option or option in SURVEYMONKEY_WORDS:
            continue
        if n_columns[question] > 1 or not names[j]:
            merged[j] = f"{question} - {option}" if n_uses[option] > 1 else option
    return merged


def _shape(cell: str) -> str:
    """Blur the digits, so that all numbers are alike, and so are dates, or ids such as S12."""
    if is_missing(cell):
        return ""
    return NUMBER if is_number(cell) else re.sub(r"\d+", NUMBER, cell)


def _letters(name: str) -> str:
    """Make "Start Date", "StartDate" and "start_date" the same."""
    return re.sub(r"[\s_]", "", name).casefold()
