"""When two values are the same category, whatever their types and whichever file they are from."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ...._utils import Array, listing, warn

N_JUDGED_LISTS = 200
BOOLEANS = {"true": "1", "false": "0"}
WHOLE_NUMBER = re.compile(r"(\+|(?P<sign>-?))0*(?P<digits>[0-9]+)(\.0+)?")
CODE = re.compile(r"\d+(\.0+)?")  # whose zeros may matter, as in the diagnoses 410.0 and 410.00
POWER = re.compile(r"-?[0-9](\.[0-9]+)?e[-+][0-9]{2}")  # as R and Python print, unlike a code 1E3
FRACTION = re.compile(r"-?[0-9]*\.[0-9]+")
MOMENT = re.compile(r"(?P<day>\d{4}-\d\d-\d\d)[T ](?P<time>\d\d:\d\d:\d\d)(\.0+)?(Z|\+00:00)?")
# What word processors and web pages put in place of a plain character, or of nothing.
LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u202f", " ")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u2010\u2011\u2013\u2212", "-")
    | dict.fromkeys("\r\u00ad\u200b\u200e\u200f\ufeff", "")
)


def category_key(value: Any) -> str | None:
    """Return a text that two values share if they are one category. A gap or a blank has None.

    True, 1, 1.0, "01" and "TRUE" are one, as are a date and its midnight, and both Unicode forms
    of an accent. The texts "3.1" and "3.10" are two. A key is for comparing, not for showing.
    """
    text = category_text(value)
    if text is None:
        return None
    text = unicodedata.normalize("NFC", text.translate(LOOKALIKES).strip())
    if POWER.fullmatch(text):
        text = f"{Decimal(text):f}"
    if whole := WHOLE_NUMBER.fullmatch(text):
        return "0" if whole["digits"] == "0" else (whole["sign"] or "") + whole["digits"]
    if moment := MOMENT.fullmatch(text):
        return f"{moment['day']} {moment['time']}".removesuffix(" 00:00:00")
    return BOOLEANS.get(text.lower(), text)


def category_text(value: Any) -> str | None:
    """Write a value for people, and a whole number without decimals. A gap or a blank has None."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str):
        return str(value) if value.strip() else None
    if pd.isna(value) is True or value is np.ma.masked:
        return None
    if isinstance(value, Decimal):
        value = int(value) if value.is_finite() and value == int(value) else float(value)
    elif isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    elif isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    return str(value)


def distinct_texts(cells: pd.Series) -> tuple[Array, pd.Index]:
    """Return the position of each cell's category, or -1 for a gap or a blank, and their names.

    A categorical keeps its order, and other values are sorted. The name is the shortest spelling.
    """
    is_categorical = isinstance(cells.dtype, pd.CategoricalDtype)
    if is_categorical:
        if not cells.cat.ordered:
            cells = cells.cat.remove_unused_categories()
        which = cells.cat.codes
        found = cells.cat.categories
    else:
        if holds_lists_of_texts(cells):
            cells = cells.map(_list_as_text)
        try:
            which, found = cells.factorize()
        except TypeError:
            raise ValueError(f"Column {cells.name!r} must hold one value per row.") from None
    if found.dtype.kind == "f":
        found = found.to_numpy()  # or a float32's 0.1 would gain digits
    keys = keys_within_column(list(found))
    names: dict[str | None, str] = {}
    for key, text in zip(keys, map(category_text, found), strict=True):
        if text is not None:
            names[key] = min(names.get(key, text), text, key=lambda name: (len(name), name))
    texts = np.array([names.get(key) for key in keys], object)
    merged, texts = pd.factorize(texts, sort=not is_categorical)
    # A gap, at -1, picks the -1 that is appended.
    return np.append(merged, -1)[which], pd.Index(texts, dtype=object)


def keys_within_column(values: list[Any]) -> list[str | None]:
    """Return the values' keys. A column with both of the texts "01" and "001" tells them apart."""
    keys = [category_key(value) for value in values]
    codes: dict[tuple[str | None, bool], dict[int, str]] = {}
    for position, value in enumerate(values):
        if isinstance(value, str) and CODE.fullmatch(value.strip()):
            codes.setdefault((keys[position], "." in value), {})[position] = value.strip()
    for spellings in codes.values():
        if len(set(spellings.values())) > 1:
            for position, code in spellings.items():
                keys[position] = code
    return keys


def find_texts(texts: Sequence[str], known: Sequence[str], as_numbers: bool = False) -> Array:
    """Return the position of each text among the `known` ones, or -1.

    The very same text comes first, and then the only known one with its key. With `as_numbers`,
    for values of which one side was a number, 2.5 also finds "2.50".
    """
    positions = np.full(len(texts), -1)
    spellings: list[Callable[[str], str | None]] = [str.strip, category_key]
    if as_numbers:
        spellings.append(_fraction)
    for spell in spellings:
        keys = pd.Series([spell(text) for text in known], dtype=object).dropna()
        position_of = {key: position for position, key in keys.drop_duplicates(keep=False).items()}
        for lost in np.flatnonzero(positions < 0).tolist():
            positions[lost] = position_of.get(spell(texts[lost]), -1)
    exact = pd.Index(known, dtype=object).get_indexer(texts)
    return np.where(exact < 0, positions, exact)


def _fraction(text: str) -> str | None:
    """Write a fraction to the precision of a float32, as which it may have been stored."""
    key = category_key(text) or ""
    return f"{float(key):.7g}" if FRACTION.fullmatch(key) else None


def holds_numbers(cells: pd.Series) -> bool:
    """Tell whether a column's values have a type of number, and so no spelling of their own."""
    values = cells.cat.categories if isinstance(cells.dtype, pd.CategoricalDtype) else cells
    found = pd.api.types.infer_dtype(values)
    return found in ("integer", "floating", "mixed-integer-float", "decimal")


def holds_lists_of_texts(cells: pd.Series) -> bool:
    """Tell whether the first cells are lists of answers, such as ["bus", "tram"]."""
    first = cells.dropna().head(N_JUDGED_LISTS)
    if not all(map(pd.api.types.is_list_like, first)) or any(isinstance(c, dict) for c in first):
        return False
    entries = [entry for cell in first for entry in cell]
    return bool(entries) and all(isinstance(entry, str) for entry in entries)


def _list_as_text(cell: Any) -> Any:
    """Write a list as a CSV file would have it."""
    return str([str(entry) for entry in cell]) if pd.api.types.is_list_like(cell) else cell


def warn_of_spellings(name: Any, texts: Sequence[str], n_checked: int = 0) -> None:
    """Warn if two categories may be one. The first `n_checked` are known to differ."""
    first_spelling: dict[str, str] = {}
    for position, text in enumerate(texts):
        bare = "".join((category_key(text) or "").split()).casefold()
        other = first_spelling.setdefault(bare, text)
        if other != text and position >= n_checked:
            warn_of_pair(name, other, text, "zeros" if bare.isdecimal() else "case or spaces")
            return


def warn_of_pair(name: Any, one: str, other: str, difference: str) -> None:
    warn(
        f"In column {name!r}, {listing([one])} and {listing([other])} differ only in "
        f"{difference}, and count as two categories. If they are one, spell them alike."
    )
