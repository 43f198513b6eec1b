"""What an interactive view offers: counts for its slider, columns for its menus, hover texts."""

import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array, check_count
from ..core.columns import category_columns
from ..core.skeleton import Skeleton
from ..segmentation.default.levels import Levels
from ..segmentation.result import Clustering
from ..segmentation.segment import label_knots
from .layouts import View
from .style import strengths

SLIDER_COUNTS = 15
MAX_EDGES, MAX_COLUMNS, MAX_LINE = 10_000, 25, 80


class Slider(NamedTuple):
    cuts: dict[int, Skeleton]  # the graph cut into each count, ascending
    current: int  # the count to show first
    levels: set[int]


def make_slider(graph: Skeleton, method: Any, weight: str, most: int | None) -> Slider:
    own = "cluster" in graph.node_columns
    # A weight chosen for the picture is cut only where there is no VD.
    cut_weight = None if "vd" in graph.edge_columns else weight
    top = SLIDER_COUNTS if most is None else check_count("max_clusters", most)
    counts, nested = range(1, min(top, graph.n_knots) + 1), []
    if method in ("auto", "ncut"):  # one pair of trees serves every count
        levels = Levels(graph, weight=cut_weight)
        found = [levels.best(n) for n in counts]
        nested, chosen = levels.nested() if most is None else [], levels.chosen()
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The graph has .* components")
            cut = partial(label_knots, graph, method=method, weight=cut_weight)
            found = [cut(n)[0] for n in counts]
            chosen = found[0] if own else cut()[0]  # a user's method need not be able to choose
    first = label_knots(graph, column="cluster")[0] if own else chosen
    cuts = {int(l.max()) + 1: Clustering(graph, l).graph for l in [*found, *nested, first]}
    return Slider(dict(sorted(cuts.items())), int(first.max()) + 1, {l.max() + 1 for l in nested})


def drawn_edges(graph: Skeleton, view: View, weight: str) -> Array:
    """Return the positions of the strongest edges among those that help the eye."""
    helpful = np.flatnonzero(view.helpful_edges(graph))
    ranked = helpful[np.argsort(-strengths(graph, weight)[helpful], kind="stable")]
    return np.sort(ranked[:MAX_EDGES])


def colour_columns(graph: Skeleton, color: str | None) -> list[str]:
    nodes = graph.nodes
    names = dict.fromkeys([*_first(color or "cluster", nodes), *category_columns(graph.space)])
    return [n for n in names if n == color or (n in nodes and nodes[n].notna().any())]


def width_columns(graph: Skeleton, weight: str) -> list[str]:
    usable = graph.edges.iloc[:, 2:].select_dtypes("number")
    return _first(weight, usable.loc[:, (np.isfinite(usable) & (usable >= 0)).all()])


def _first(name: str, table: pd.DataFrame) -> list[str]:
    """List a table's columns for a menu, with `name` and any clusters first."""
    names = dict.fromkeys([name, *table.columns.intersection(["cluster"]), *table])
    return list(names)[:MAX_COLUMNS]


def hover_lines(table: pd.DataFrame) -> list[list[str]]:
    def line(name: str, value: Any) -> str:
        text = f"{name}: {value:.4g}" if isinstance(value, float) else f"{name}: {value}"
        return printable(text[:MAX_LINE])

    records = table.iloc[:, :MAX_COLUMNS].to_dict("records")
    return [[line(*item) for item in record.items()] for record in records]
