"""Everything that the front end is given, for the page and for the widget alike."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._text import printable
from ..._types import Layout, Segmenter
from ..._utils import Array, plural
from ...core.invariants import NODE_COLUMNS
from ...core.meanings import CLUSTER, NAME, VOLUMES, Role
from ...core.queries import feature_names, find_feature, taken_names
from ...core.skeleton import Skeleton
from ..choices import drawn_edges, make_slider, width_columns
from ..layouts import around_knots, make_view
from ..row_values import rows_may_have
from ..style import GREY, PALETTE, colour_knots, diameters, is_categorical, ramp_colours, strengths
from .contents import Contents
from .packing import Column, encode, label_column, number_column, packed
from .rows import ExploredRows

MAX_MEANS = 4_000_000  # knots times features to colour by; this many add 21 MB
MAX_COLUMNS = 200  # of the nodes, past which the shares of single values are left out
N_SHADES = 65  # of the colour ramp
OVER_ROWS = 0.6  # the factor on the knots' size where they would hide rows to be read
N_IN_TITLE = 3  # columns


@dataclass(frozen=True)
class Options:
    """The arguments that ``to_html`` and ``view`` share, and that they document."""

    texts: Any = None
    vectorizer: Any = None
    layout: Layout = "auto"
    color: Any = None
    weight: str | None = None
    method: Segmenter = "auto"
    max_clusters: int | None = None
    title: str | None = None
    annotations: pd.DataFrame | None = None  # the columns of a file that are not in X


class Scene:
    """A graph laid out, with its rows, and with a segmentation for each step of the slider."""

    def __init__(self, graph: Skeleton, X: Any, options: Options) -> None:
        self._options = options
        self._weight = graph.main_weight(options.weight)
        self.rows = ExploredRows(graph, X, options.texts, options.color, options.annotations)
        self.slider = make_slider(graph, options.method, self._weight, options.max_clusters)
        self._graph = self.slider.cuts[self.slider.current]
        self._row_color, self._knot_color = self._find_color(options.color)
        self._view = make_view(graph, options.layout)
        self.contents = Contents(self._graph, self.rows, options.vectorizer)

    def step(self, cut: Skeleton) -> dict[str, Any]:
        """Describe the clusters of a graph with these knots."""
        return self.contents.clusters(cut, self._view.positions)

    def to_json(self, is_pinned: bool = False) -> str:
        """Encode the scene. If it `is_pinned`, zooming does not change the level."""
        slider = self.slider
        steps = [
            self.step(cut) | {"isLevel": count in slider.levels}
            for count, cut in slider.cuts.items()
        ]
        current = list(slider.cuts).index(slider.current)
        # A count or a name that the user chose is not to be zoomed away.
        is_default = steps[current]["isLevel"] and not steps[current]["hasOwnNames"]
        by_interest = self._features_by_interest()
        in_table = self.rows.choose_features(by_interest)
        rows = self.rows.table(in_table, self._row_color)
        n_left_out = len(by_interest) - len(in_table) if len(in_table) else 0
        repeated = self._summaries_of({column["name"] for column in rows["columns"]})
        data = self._picture() | {
            "title": printable(self._title()),
            "rows": rows | {"nFeaturesLeftOut": n_left_out},
            "knots": self.contents.knots(),
            "knotColumns": self._node_columns(repeated) + self._means(by_interest, in_table),
            "shares": self.contents.shares(repeated),
            "steps": steps,
            "current": current,
            "followsZoom": is_default and self.rows.texts is not None and not is_pinned,
            "isApproximate": self.rows.features is None,
            "palette": PALETTE,
            "grey": GREY,
            "ramp": ramp_colours(N_SHADES),
        }
        return json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False)

    def _find_color(self, color: Any) -> tuple[str | None, str | None]:
        """Read the argument ``color``, as a column of the rows or else of the knots."""
        graph = self._graph
        if color is None or (isinstance(color, str) and color == CLUSTER):
            return None, None
        if not isinstance(color, str):
            return self.rows.add_column(color), None
        if not rows_may_have(graph, color):
            return None, color
        for name in (color, color.removesuffix("_")):
            feature = find_feature(graph, name)
            if self.rows.has_column(name):
                return name, None
            if feature is not None and self.rows.features is not None:
                return feature_names(graph)[feature], None
        colour_knots(graph, color)  # refuses an unknown name
        feature = None if color in taken_names(graph) else find_feature(graph, color)
        return None, color if feature is None else feature_names(graph)[feature]

    def _summaries_of(self, row_columns: set[str]) -> set[str]:
        """Name the node columns that only sum up one of these columns of the rows."""
        graph = self._graph
        return {
            name
            for name in taken_names(graph)
            if {name, name.removesuffix("_")} & row_columns and rows_may_have(graph, name)
        }

    def _features_by_interest(self) -> Array:
        """Rank the features: the one to colour by, any categories, and then the most varied."""
        graph = self._graph
        names = np.array(feature_names(graph))
        is_color = np.isin(names, [self._row_color or "", self._knot_color or ""])
        if self.contents.means is None:
            return np.flatnonzero(is_color & (not graph.space.is_abstract))
        spread = self.contents.means.var(axis=0)
        spread[[category.column for category in graph.space.categories]] = np.inf
        return np.lexsort((-spread, ~is_color))

    def _node_columns(self, repeated: set[str]) -> list[Column]:
        """Encode the node columns: the user's own, the graph's, and the shares of categories."""
        graph = self._graph
        meanings = graph.meanings
        ours = {*NODE_COLUMNS, *meanings.with_role(Role.DENSITY, *VOLUMES)}
        shares = set(meanings.with_role(Role.SHARE, Role.TOP_SHARE))
        names = [name for name in graph.nodes if name not in {CLUSTER, NAME, *repeated}]
        names = sorted(names, key=lambda name: name in shares)[:MAX_COLUMNS]
        if self._knot_color in graph.node_columns and self._knot_color not in names:
            names.append(self._knot_color)
        columns = []
        for name in names:
            if is_categorical(graph, name):
                colouring = colour_knots(graph, name)
                colours = list(colouring.legend.values())
                column = label_column(name, colouring.legend, colouring.codes, colours)
            else:
                column = number_column(name, graph.node_columns[name])
            role = "own"
            if name in ours:
                role = "statistic"
            elif name in shares:
                role = "share"
            is_first = name == self._knot_color
            columns.append(column | {"role": role, "isFirstColouring": is_first})
        return columns

    def _means(self, by_interest: Array, in_table: Array) -> list[Column]:
        """Encode the cells' means of the numeric features that the table of rows lacks."""
        graph = self._graph
        means = graph.coordinates if self.contents.means is None else self.contents.means
        names = feature_names(graph)
        is_wanted = np.isin(by_interest, graph.space.numeric(graph.n_features))
        is_wanted &= ~np.isin(by_interest, in_table)
        room = max(MAX_MEANS // graph.n_knots, 1)
        # The front end takes the last column that is marked, so a feature beats our "density".
        first = None if self._knot_color in taken_names(graph) else self._knot_color
        return [
            number_column(names[feature], means[:, feature], is_short=True)
            | {"role": "mean", "isFirstColouring": names[feature] == first}
            for feature in np.sort(by_interest[is_wanted][:room])
        ]

    def _picture(self) -> dict[str, Any]:
        """Return what is drawn, with positions in the unit square."""
        graph = self._graph
        view = self._view
        places = self._row_places()
        everything = np.vstack([view.positions, places])
        origin = np.nanmin(everything, axis=0)
        span = np.nanmax(everything, axis=0) - origin
        scale = np.full(2, span.max()) if view.to_scale else span.copy()
        scale[scale == 0] = 1
        axes = [
            {"name": printable(name), "origin": origin[axis], "scale": scale[axis]}
            for axis, name in enumerate(view.axes or ())
        ]
        radii = diameters(graph, view.positions, side=1, to_scale=view.to_scale) / 2
        if len(places):
            radii *= OVER_ROWS
        drawn = drawn_edges(graph, view, self._weight)
        edges = graph.edges.iloc[drawn].drop(columns=["source", "target", "is_cut"])
        return {
            "knotIds": graph.knot_ids.tolist(),
            "knotPlaces": packed((view.positions - origin) / scale),
            "rowPlaces": packed((places - origin) / scale),
            "radii": packed(radii),
            "extent": (span / scale).tolist(),
            "axes": axes,
            "isMap": view.is_map,
            "edges": np.transpose(graph.edge_ends)[drawn].tolist(),
            "nHiddenEdges": graph.n_edges - len(drawn),
            "edgeColumns": [encode(name, values) for name, values in edges.items()],
            "widths": [
                {"name": printable(name), "strengths": packed(strengths(graph, name)[drawn])}
                for name in width_columns(graph, self._weight)
            ],
        }

    def _row_places(self) -> Array:
        rows = self.rows
        if rows.shown_features is not None:
            return self._view.place(self._graph, rows.shown_features)
        if len(rows.cells):
            return around_knots(self._graph, self._view)[rows.shown]
        return np.empty((0, 2))

    def _title(self) -> str:
        if self._options.title is not None:
            return str(self._options.title)
        graph = self._graph
        n_rows = len(self.rows.cells) or graph.build_record.n_rows
        if self.rows.texts is not None:
            return plural(n_rows, "text")
        if graph.space.traits.rows_have_ids:
            return f"A network of {plural(n_rows, 'node')}"
        if graph.space.is_abstract:
            return f"Distances between {plural(n_rows, 'row')}"
        if graph.feature_names is None:
            return f"{plural(n_rows, 'row')} of {plural(graph.n_features, 'column')}"
        n_more = graph.n_features - N_IN_TITLE
        more = f" and {n_more:,} more" if n_more > 0 else ""
        return f"{plural(n_rows, 'row')} of {', '.join(graph.feature_names[:N_IN_TITLE])}{more}"
