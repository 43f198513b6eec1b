"""Columns by name or position."""

import re
from collections.abc import Sequence
from typing import Any


def find_column(names: Sequence[str] | None, n_columns: int, key: Any) -> int | None:
    """Look up a column by name or position. One without a name is both ``x0`` and ``column_1``."""
    if not isinstance(key, str):
        return int(key) if key in range(n_columns) else None
    if names and key in names:
        return names.index(key)
    match = re.fullmatch(r"(x|column_)(\d+)", key)
    if match is None:
        return None
    prefix, number = match.groups()
    position = int(number) if prefix == "x" else int(number) - 1
    if not 0 <= position < n_columns:
        return None
    is_unnamed = not names or names[position] in (f"x{position}", f"column_{position + 1}")
    return position if is_unnamed else None
