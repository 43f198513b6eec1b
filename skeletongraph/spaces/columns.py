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
    if not (match := re.fullmatch(r"x(\d+)|column_(\d+)", key)):
        return None
    j = int(match[1] or int(match[2]) - 1)
    is_unnamed = 0 <= j < n_columns and (not names or names[j] in (f"x{j}", f"column_{j + 1}"))
    return j if is_unnamed else None
