"""When two values are the same category, whatever their types and whichever file they are from."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from .._utils import listing, warn

BOOLEANS = {"true": "1", "false": "0"}
WHOLE_NUMBER = re.compile(r"(?P<sign>-?)0*(?P<digits>[0-9]+)(\.0+)?")
MOMENT = re.compile(r"(?P<day>\d{4}-\d\d-\d\d)[T ](?P<time>\d\d:\d\d:\d\d)(\.0+)?")


def category_key(value: Any) -> str | None:
    """Return a text that two values share if they are one category. A gap or a blank has None.

    True, 1, 1.0, "01" and "TRUE" are one, as are a date and its midnight, and both Unicode forms
    of an accent. The texts "3.1" and "3.10" are two. A key is for comparing, not for showing.
    """
    text = category_text(value)
    if text is None:
        return None
    text = unicodedata.normalize("NFC", text.strip())
    if whole := WHOLE_NUMBER.fullmatch(text):
        return "0" if whole["digits"] == "0" else whole["sign"] + whole["digits"]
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


def warn_of_spellings(name: Any, texts: Sequence[str], n_checked: int = 0) -> None:
    """Warn if two categories may be one. The first `n_checked` are known to differ."""
    first_spelling: dict[str, str] = {}
    for position, text in enumerate(texts):
        bare = "".join((category_key(text) or "").split()).casefold()
        other = first_spelling.setdefault(bare, text)
        if other != text and position >= n_checked:
            what = "zeros" if bare.isdecimal() and "0" in other + text else "case or spaces"
            warn(
                f"In column {name!r}, {listing([other])} and {listing([text])} differ only in "
                f"{what}, and count as two categories. If they are one, spell them alike."
            )
            return
