"""Vectors, such as embeddings, that a table holds in one cell each: as lists, or as their text."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, free_name, plural, warn
from ..inputs.spaces.text.numerals import is_missing, split_amounts
from .source import Source, check_width
from .written import with_numbers

# What NumPy, PyTorch, TensorFlow, JAX, Spark and R print around numbers, and after them.
_TYPE = r"\b(?:(?:np|numpy|tf)\.\w+|array|Array|tensor|DenseVector|c)(?=\()"
_SETTING = r", ?(?:dtype|device|grad_fn|requires_grad|shape)=(?:\([\d, ]*\)|[^,()\n]+(?=[,)]))"
_GAP = r"\b(?:None|null|NULL|NA|nan|NaN)\b"
_ENTRIES = rf"(?:[-+\d.eE,;\s()]|inf|{_GAP}|{_TYPE}|{_SETTING})*"
_BARE = r"[-+\d.eE]+(?:, ?[-+\d.eE]+)+"
# For readers that must know a vector before they know the delimiter or the header.
VECTOR = re.compile(
    rf"(?:{_TYPE}\()?\[+{_ENTRIES}\]+(?:(?:{_SETTING})*\))?"
    rf"|c?\({_BARE}\)|\{{{_BARE}\}}"
)
WRAPPING = re.compile(f"{_TYPE}|{_SETTING}")
BARE_VECTOR = re.compile(r"[\[({][-+\w.,;\s()\[\]]*[\])}]")
CLOSING = {"[": "]", "(": ")", "{": "}"}
PUNCTUATION = str.maketrans(dict.fromkeys("[](){},;", " "))
N_TRIED = 10  # filled cells, among which a column of vectors shows one
MAX_FAULTY_SHARE = 0.1  # of the cells; lists of tags or tokens differ in length far more often


def with_vectors(source: Source) -> Source:
    """Spread each text column of vectors over a column for each entry."""
    settled = {*source.numeric, *source.reasons}
    eligible = [name for name in source.names if name not in settled]
    for name, cells in source.originals(eligible).items():
        vectors = find_vectors(name, cells, source.lines)
        if vectors is not None:
            source = with_vector(source, name, vectors)
    return source


def find_vectors(name: str, cells: Any, lines: Array | None) -> list[Array | None] | None:
    """Return each cell's vector, or None for a gap or a fault. Return None for other columns."""
    tried = islice((cell for cell in cells if not _is_gap(cell)), N_TRIED)
    if all(_as_vector(name, cell) is None for cell in tried):
        return None
    found = {row: _as_vector(name, cell) for row, cell in enumerate(cells) if not _is_gap(cell)}
    vectors = {row: vector for row, vector in found.items() if vector is not None}
    lengths = Counter(len(vector) for vector in vectors.values() if len(vector))
    if not lengths:
        return None
    length = max(lengths, key=lambda each: (lengths[each], each))
    whole = {row: vector for row, vector in vectors.items() if len(vector) == length}
    faulty = [row for row in found if row not in whole]

    # Lists of fractions are measurements, even if many are empty, cut short or words.
    has_fractions = any((np.floor(vector) < vector).any() for vector in whole.values())
    n_empty = len(vectors) - lengths.total()
    are_measured = has_fractions and 2 * len(whole) >= len(found) - n_empty
    # Beside other amounts, "(1,234.50)" is a negative one.
    others = split_amounts(str(cells[row]) for row in faulty if row not in vectors)
    n_against = sum(map(bool, others.digits)) if are_measured else len(faulty)
    if faulty and (length < 2 or n_against > MAX_FAULTY_SHARE * len(found)):
        return None

    misfits = [row for row in faulty if row not in vectors or len(vectors[row])]
    if misfits:
        row = misfits[0]
        place = f"row {row + 1}" if lines is None else f"line {lines[row]}"
        content = plural(len(vectors[row]), "number") if row in vectors else "no vector"
        warn(
            f"Column {name!r} has vectors of {length} numbers, but {place} has {content}. "
            f"Took {plural(len(misfits), 'such cell')} as empty."
        )
    return [whole.get(row) for row in range(len(cells))]


def _is_gap(cell: Any) -> bool:
    if isinstance(cell, str):
        return is_missing(cell)
    return pd.isna(cell) is True


def _as_vector(name: str, cell: Any) -> Array | None:
    """Return the numbers of a list or of its text, with NaN for a null among them."""
    if isinstance(cell, str):
        return _parse(name, cell.strip())
    if not isinstance(cell, list | np.ndarray):
        return None
    if len(cell) == 1 and isinstance(cell[0], list | np.ndarray):  # a batch of one
        return _as_vector(name, cell[0])
    if all(isinstance(entry, str) for entry in cell) and "." in "".join(cell):
        return _parse(name, f"[{','.join(cell)}]")  # fractions in quotes, unlike tags or ids
    if isinstance(cell, np.ndarray):
        return cell if cell.ndim == 1 and cell.dtype.kind in "iuf" else None
    return np.array(cell, float) if set(map(type, cell)) <= {int, float, type(None)} else None


def _parse(name: str, text: str) -> Array | None:
    if "(" in text:
        text = WRAPPING.sub("", text)
    # An interval such as (0, 5] is a label.
    if not BARE_VECTOR.fullmatch(text) or CLOSING[text[0]] != text[-1]:
        return None
    if text.count("[") > 1 and not re.fullmatch(r"\(?\[+[^\[]*", text):  # a matrix
        return None
    if "N" in text or "u" in text:  # searching is quicker than replacing
        text = re.sub(_GAP, "nan", text)
    entries = text.translate(PUNCTUATION).split()
    if text[0] == "(" and "[" not in text and len(entries) == 1:  # an accountant's negative
        return None
    try:
        vector = np.array([entry for entry in entries if entry != "..."], float)
    except ValueError:
        return None
    if 0 < len(vector) < len(entries):
        raise ValueError(f"the vectors in column {name!r} were cut short with '...' on writing.")
    return vector


def with_vector(source: Source, name: str, vectors: Sequence[Array | None]) -> Source:
    """Replace a column by the entries of its vectors, which are equally long."""
    length = next(len(vector) for vector in vectors if vector is not None)
    check_width(length)
    gap = np.full(length, np.nan)
    table = np.stack([gap if vector is None else vector for vector in vectors])
    taken = set(source.names)
    entries = {free_name(f"{name}_{j}", taken): column for j, column in enumerate(table.T, 1)}
    source = with_numbers(source, {name: entries})
    return replace(source, vectors=source.vectors | {name: list(entries)})
