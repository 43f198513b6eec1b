"""Filling a partly empty column, for --spread."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, choose, free_name, listing, plural, warn
from ..core.known import are_codes, known_values
from ..core.queries import taken_names
from ..graph import Segmentation, SkeletonGraph
from ..inputs.spaces.text.kinds import NUMBERS, column_kind, find_decimal_mark, read_amounts
from ..inputs.spaces.text.numerals import MISSING, split_amounts
from ..readers.missing import list_codes, without_codes
from ..readers.source import split_at_commas
from ..readers.table import Table, in_file_order, numbers_of
from .output import say

GAP_WORDS = MISSING - {"none"}  # "none" can be a class
CODE = r"0\d+|\d{16,}"  # as a number, it would lose its zeros or its last digits


def with_spread_rows(
    seg: Segmentation, table: Table, args: Namespace
) -> tuple[Segmentation, dict[str, Array]]:
    """Spread a column of the table. Return its value and confidence, too, for each row used."""
    known = _known_column(table, args)
    name = free_name(args.spread, {*taken_names(seg.graph), "row"})
    graph = seg.graph.spread(**{name: known.array})
    value, confidence = _per_row(graph, name, graph.assignments)
    has_value = known.notna().to_numpy()
    value[has_value] = known[has_value].to_numpy(object)
    confidence[has_value] = 1
    kind = f"{known.nunique()} classes" if known.dtype == "category" else "numbers"
    say(f"Spread {args.spread!r} from {plural(has_value.sum(), 'row')}, as {kind}.")
    return _finish(seg, graph, name, value, confidence)


def with_spread_knots(
    seg: Segmentation, knots: Array, name: str
) -> tuple[Segmentation, dict[str, Array]]:
    """Spread a node column of a saved graph, for rows on those `knots`."""
    graph = seg.graph.spread(**{name: name})
    value, confidence = _per_row(graph, name, knots)
    return _finish(seg, graph, name, value, confidence)


def column_cells(table: Table, name: str, args: Namespace) -> pd.Series:
    """Return a column that was set aside, for the rows that were kept, without any --na-values."""
    gaps = list_codes(args.na_values or ())
    cells = table.annotations[name]
    texts = cells.astype("string").str.strip().rename(name)
    numbers = None
    if not _is_categorical(table, name, args):
        numbers = _as_numbers(texts.mask(texts.isin(gaps)), numbers_of(table, name), args.decimal)
    if numbers is not None:
        cells = pd.Series(without_codes(numbers, gaps, args.decimal))
    else:
        texts = texts.replace(r"^(-?\d+)\.0$", r"\1", regex=True)
        cells = texts.mask(texts.isin(gaps))
    return cells[table.kept]


def _as_numbers(texts: pd.Series, parsed: Array | None, decimal: str | None) -> Array | None:
    """Return a column as numbers, unless that would lose classes. `parsed` is the reader's."""
    if texts.str.fullmatch(CODE).any():
        return None
    if parsed is None:
        has_unit = any(split_amounts(texts.dropna().head(1)).units)
        if has_unit and column_kind(texts) == NUMBERS:
            return read_amounts(texts, decimal or find_decimal_mark(texts))
        return None
    unparsed = texts[np.isnan(parsed)].dropna().unique()
    words = [text for text in unparsed if text.lower() not in GAP_WORDS]
    if not words:
        return parsed
    if column_kind(texts) != NUMBERS:
        return None
    warn(f"Took {listing(words, 3)} among the numbers of {texts.name!r} for unknown.")
    return parsed


def _is_categorical(table: Table, name: str, args: Namespace) -> bool:
    names = in_file_order(table, [*table.feature_names, *table.annotations])
    keys = split_at_commas(args.categorical or (), names)
    number = str(names.index(name) + 1)
    return name in keys or (number in keys and number not in names)


def _known_column(table: Table, args: Namespace) -> pd.Series:
    """Read the column as numbers or as a categorical, with gaps for the unknown."""
    choose("column for --spread", args.spread, dict(table.annotations))
    cells = column_cells(table, args.spread, args)
    # A file cannot declare its numbers to be classes, so a run of codes does that.
    if cells.dtype.kind == "f" and are_codes(cells.dropna().to_numpy()):
        cells = cells.astype("Int64").astype("category")
    known = known_values(args.spread, cells, gap_words=GAP_WORDS)
    if known.classes is None:
        return pd.Series(known.values, np.flatnonzero(known.is_known)).reindex(range(len(cells)))
    are_floats = known.classes.dtype.kind == "f"
    classes = known.classes.astype(np.int64) if are_floats else known.classes
    return pd.Series(pd.Categorical.from_codes(known.codes, classes))


def _per_row(graph: SkeletonGraph, name: str, knots: Array) -> tuple[Array, Array]:
    """Return the spread value, and the confidence in it, for rows on those `knots`."""
    nodes = graph.node_columns
    cells = graph.by_site(np.arange(graph.n_knots), knots)
    confidence = np.append(nodes[f"{name}_confidence"], 0)[cells]  # none for cell -1
    value: Any = np.where(confidence > 0, nodes[name].astype(object)[cells], None)
    return value, confidence


def _finish(
    seg: Segmentation, graph: SkeletonGraph, name: str, value: Array, confidence: Array
) -> tuple[Segmentation, dict[str, Array]]:
    """Report the rows left empty. Return the clusters on `graph`, and the labels file's columns."""
    if n_left := pd.isna(value).sum():
        say(f"Left empty: {plural(n_left, 'row')}, in components where nothing is known.")
    columns = {name: value, f"{name}_confidence": confidence}
    return Segmentation(graph, seg.knot_labels, seg.other_counts), columns
