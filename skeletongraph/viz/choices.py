"""What an interactive view offers: counts for its slider, columns for its menus, hover texts."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array, check_count
from ..core.columns import category_columns
from ..core.meanings import BRANCH
from ..core.skeleton import Skeleton
from ..operations.segmentation.clusters import Clusters
from ..operations.segmentation.method import Method, joining_quietly
from ..operations.segmentation.names import has_same_clusters, with_clusters
from ..operations.segmentation.stored_clusters import with_kept_clusters
from ..operations.shape.trajectory import is_trajectory
from .layouts import View
from .long_edges import spanning_forest
from .style import strengths

SLIDER_COUNTS = 15
MAX_EDGES = 10_000
MAX_COLUMNS = 25  # in a menu or a hover text
MAX_LINE = 80  # characters in a line of a hover text


class Slider(NamedTuple):
    cuts: dict[int, Skeleton]  # the graph cut into each count, ascending
    current: int  # the count to show first
    levels: dict[int, int]  # for the counts that are levels, their position in `levels()`
    asked: dict[int, int]  # for the other counts, the one that the method was asked for
    method: Any
    weight: str | None  # that was cut, unless it is the default


def make_slider(graph: Skeleton, method: Any, weight: str, most: int | None) -> Slider:
    """Cut the graph into each count up to `most`. Its own clusters, if any, are shown first."""
    if is_trajectory(graph) and "cluster" not in graph.node_columns:
        graph = with_clusters(graph, graph.node_columns[BRANCH])
    has_clusters = "cluster" in graph.node_columns
    # A weight chosen for the picture is cut only where there is no VD.
    cut_weight = None if "vd" in graph.edge_columns else weight
    top = SLIDER_COUNTS if most is None else check_count("max_clusters", most)
    counts = range(1, min(top, graph.n_knots) + 1)
    segmenter = Method(graph, method, cut_weight, {})
    nested = segmenter.default.levels() if segmenter.is_default and most is None else []
    with joining_quietly():
        by_count = {count: segmenter(count) for count in counts}
        # A user's method need not be able to choose, so it is asked only if it has to.
        if has_clusters:
            graph = with_kept_clusters(graph)
        first = graph.node_columns["cluster"] if has_clusters else segmenter(None)

    # Of two cuts with one count, the later one stays.
    offered = [*by_count.values(), *nested, first]
    cuts = {_n_clusters(labels): Clusters(graph, labels).graph for labels in offered}
    return Slider(
        cuts=dict(sorted(cuts.items())),
        current=_n_clusters(first),
        levels={
            _n_clusters(labels): position
            for position, labels in enumerate(nested)
            if has_same_clusters(cuts[_n_clusters(labels)], labels)
        },
        asked={_n_clusters(labels): count for count, labels in by_count.items()},
        method=method,
        weight=cut_weight,
    )


def _n_clusters(labels: Array) -> int:
    return len(np.unique(labels[labels >= 0]))


def drawn_edges(graph: Skeleton, view: View, weight: str) -> Array:
    """Return the positions of the strongest edges among those that help the eye.

    A weak edge that holds two parts together is among them.
    """
    helpful = np.flatnonzero(view.helpful_edges(graph))
    ranked = helpful[np.argsort(-strengths(graph, weight)[helpful], kind="stable")]
    return np.union1d(ranked[:MAX_EDGES], spanning_forest(graph, ranked))


def colour_columns(graph: Skeleton, color: str | None) -> list[str]:
    """List `color` and the other node columns to colour by, leaving out empty ones."""
    nodes = graph.nodes
    names = dict.fromkeys([*_menu(color or "cluster", nodes), *category_columns(graph.space)])
    return [
        name for name in names if name == color or (name in nodes and nodes[name].notna().any())
    ]


def width_columns(graph: Skeleton, weight: str) -> list[str]:
    """List `weight` and the other edge columns that can serve as widths."""
    numbers = graph.edges.iloc[:, 2:].select_dtypes("number")  # after the source and target
    is_usable = (np.isfinite(numbers) & (numbers >= 0)).all()
    return _menu(weight, numbers.loc[:, is_usable])


def _menu(name: str, table: pd.DataFrame) -> list[str]:
    """List a table's columns for a menu, with `name` and any clusters first."""
    names = dict.fromkeys([name, *table.columns.intersection(["cluster"]), *table])
    return list(names)[:MAX_COLUMNS]


def hover_lines(table: pd.DataFrame) -> list[list[str]]:
    """Spell each row of a table as lines of "name: value"."""

    def line(name: str, value: Any) -> str:
        text = f"{name}: {value:.4g}" if isinstance(value, float) else f"{name}: {value}"
        return printable(text[:MAX_LINE])

    records = table.iloc[:, :MAX_COLUMNS].to_dict("records")
    return [[line(name, value) for name, value in record.items()] for record in records]
