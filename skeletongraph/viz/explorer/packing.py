"""Columns of values as the front end reads them, in ``web/columns.js``."""

import base64
import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._text import printable
from ..._utils import Array
from ...core.columns import categories_in_order
from ..style import category_colour, limits_of, told_apart

Column: TypeAlias = dict[str, Any]

LINE_END = re.compile(r"\r\n?")
MAX_CATEGORIES = 500  # values of a column to colour by; more are names or texts
N_SHADES = 65  # of a colour ramp
MAX_EXACT_FLOAT32 = 2**24  # the whole numbers up to which each type of float is exact
MAX_EXACT_FLOAT64 = 2**53


def packed(values: Array, dtype: str = "<f4") -> str:
    """Encode numbers in base 64, which is shorter than JSON and quicker to load."""
    return base64.b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def encode(name: Any, values: pd.Series, is_colouring: bool = False) -> Column:
    """Encode any values. With `is_colouring`, they get colours however many there are."""
    if values.dtype.kind == "O" and not isinstance(values.dtype, pd.CategoricalDtype):
        values = values.infer_objects()
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(float, na_value=np.nan)
        largest = np.abs(np.nan_to_num(numbers)).max(initial=0)
        if values.dtype.kind == "f":
            is_short = values.dtype in (np.float32, pd.Float32Dtype())
            return number_column(name, numbers, is_short)
        if largest < MAX_EXACT_FLOAT64:  # longer ids keep their digits as text
            return number_column(name, numbers, is_short=largest <= MAX_EXACT_FLOAT32)

    codes, distinct = values.factorize()
    has_repeats = len(distinct) < (codes >= 0).sum()
    if not is_colouring and not (has_repeats and len(distinct) <= MAX_CATEGORIES):
        return label_column(name, distinct.tolist(), codes)
    categories = categories_in_order(values)
    rank_of = {value: rank for rank, value in enumerate(categories)}
    ranks = np.array([*(rank_of[value] for value in distinct.tolist()), -1])  # a gap stays -1
    colours = [category_colour(value, rank) for rank, value in enumerate(told_apart(categories))]
    return label_column(name, categories, ranks[codes], colours)


def number_column(name: Any, numbers: Array, is_short: bool = False) -> Column:
    """Encode numbers, as float32 if they are short, and otherwise as float64."""
    key, dtype = ("float32", "<f4") if is_short else ("float64", "<f8")
    limits = limits_of(numbers[np.isfinite(numbers)].astype(float))  # of a scale of colours
    return {"name": printable(str(name)), key: packed(numbers, dtype), "limits": limits}


def label_column(
    name: Any, labels: Iterable[Any], codes: Array, colours: Sequence[str] | None = None
) -> Column:
    """Encode each value as its position among the labels, or as -1 if it is missing."""
    return {
        "name": printable(str(name)),
        "labels": [printable(LINE_END.sub("\n", str(label))) for label in labels],
        "codes": packed(codes, "<i4"),
        "colours": colours,
    }


def cut_labels(columns: list[Column], max_characters: int) -> tuple[int, int]:
    """Cut the longest labels, in place, as far as needed for all to fit in so many characters.

    Return how many were cut, and to what length.
    """
    lists = [column["labels"] for column in columns if "labels" in column]
    lengths = np.sort([len(label) for labels in lists for label in labels]).astype(np.int64)
    if lengths.sum() <= max_characters:
        return 0, 0
    # The total if every label were cut to the length of this one.
    n_from_here = np.arange(len(lengths), 0, -1)
    before = np.cumsum(lengths) - lengths
    first_cut = np.argmax(before + lengths * n_from_here > max_characters)
    longest = int((max_characters - before[first_cut]) // n_from_here[first_cut])
    for labels in lists:
        labels[:] = [shortened(label, longest) for label in labels]
    return int(n_from_here[first_cut]), longest


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[:longest]}\N{HORIZONTAL ELLIPSIS}"
