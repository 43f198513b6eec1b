"""Columns by name or position."""

import re
from collections import defaultdict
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


def find_columns(given: Sequence[str], known: Sequence[str]) -> list[int] | None:
    """Find each known name once among those given, if need be in another case, or give None."""
    exact = defaultdict(list)
    folded = defaultdict(list)
    for position, name in enumerate(given):
        exact[name].append(position)
        folded[name.casefold()].append(position)
    found = [exact[name] or folded[name.casefold()] for name in known]
    positions = [each[0] for each in found if len(each) == 1]
    return positions if len(set(positions)) == len(known) else None
