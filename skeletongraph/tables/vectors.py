"""Vectors, such as embeddings, that a table holds in one cell each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, free_name
from .source import Source, check_width
from .written import with_numbers

VECTOR = re.compile(r"(?:array\()?[\[({]+([-+\d.eE,;\s]+)[\])}]+(?:, dtype=\w+\))?")


def with_vectors(source: Source) -> Source:
    """Spread each text column of equally long vectors, such as embeddings, over a column each."""
    settled = {*source.numeric, *source.reasons}
    eligible = [name for name in source.names if name not in settled]
    for name, cells in source.originals(eligible).items():
        first = next((cell for cell in cells if isinstance(cell, str)), "")
        if not VECTOR.fullmatch(first):
            continue
        if first.startswith("[") and "..." in first:
            raise ValueError(
                f"the vectors in column {name!r} were cut short with '...' on writing."
            )
        vectors = _vectors(cells)
        if vectors is not None:
            source = with_vector(source, name, vectors)
    return source


def _vectors(cells: Any) -> list[Array | None] | None:
    """Parse a vector from each cell that is filled. Return None if one holds something else."""
    vectors: list[Array | None] = []
    for cell in cells:
        if pd.isna(cell):
            vectors.append(None)
            continue
        match = VECTOR.fullmatch(str(cell))
        if match is None:
            return None
        entries = re.sub("[,;]", " ", match[1]).split()
        try:
            vectors.append(np.array(entries, float))
        except ValueError:
            return None
    return vectors


def with_vector(source: Source, name: str, vectors: Sequence[Array | None]) -> Source:
    """Replace a column by its entries, if the vectors that it has are equally long."""
    lengths = {len(vector) for vector in vectors if vector is not None}
    if len(lengths) != 1 or 0 in lengths:
        return source
    length = lengths.pop()
    check_width(length)
    gap = np.full(length, np.nan)
    table = np.stack([gap if vector is None else vector for vector in vectors])
    taken = set(source.names)
    entries = {free_name(f"{name}_{j}", taken): column for j, column in enumerate(table.T, 1)}
    source = with_numbers(source, {name: entries})
    return replace(source, vectors=source.vectors | {name: list(entries)})
