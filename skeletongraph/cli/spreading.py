"""Filling a partly empty column, for --spread."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, choose, free_name, plural
from ..core.queries import taken_names
from ..graph import Segmentation, SkeletonGraph
from ..tables.missing import list_codes, without_codes
from ..tables.numbers import MISSING
from ..tables.table import Table, numbers_of
from .output import say

BLANKS = (MISSING - {"none"}) | {"-1"}  # "none" can be a class
MAX_CODES = 200  # whole numbers with more values than this are amounts


def with_spread_rows(
    seg: Segmentation, table: Table, args: Namespace
) -> tuple[Segmentation, dict[str, Array]]:
    """Spread a column of the table. Return its value and confidence, too, for each row used."""
    known = _known_values(table, args)[table.kept].reset_index(drop=True)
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


def _known_values(table: Table, args: Namespace) -> pd.Series:
    """Read the column as numbers or as classes, which a run of codes such as 0, 1, 2 are."""
    cells = choose("column for --spread", args.spread, dict(table.annotations))
    gaps = list_codes(args.na_values or ())
    numbers = numbers_of(table, args.spread)
    categorical = ",".join(args.categorical or ()).split(",")
    if numbers is None or args.spread in categorical:
        texts = cells.astype("string").str.strip()
        texts = texts.replace(r"^(-?\d+)\.0$", r"\1", regex=True)  # 2.0 and 2 are one class
        is_gap = texts.isin(gaps) | texts.fillna("").str.lower().isin(BLANKS)
        return texts.mask(is_gap).astype(object).astype("category")
    numbers = pd.Series(without_codes(numbers, gaps, args.decimal))
    if _are_codes(np.unique(numbers.dropna())):
        return numbers.mask(numbers == -1).astype("Int64").astype("category")
    return numbers


def _are_codes(distinct: Array) -> bool:
    """Tell whether sorted values count up in steps of one, from -1, 0 or 1."""
    if not 1 < len(distinct) <= MAX_CODES:
        return False
    return distinct[0] in (-1, 0, 1) and bool((np.diff(distinct) == 1).all())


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
