"""Everything that the front end is given, for the page and for the widget alike."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._text import printable
from ..._types import Layout, Segmenter
from ..._utils import Array, plural
from ...core.meanings import CLUSTER, Role
from ...core.queries import feature_names, find_feature, taken_names
from ...core.skeleton import Skeleton
from ...operations.description.words import Corpus
from ...operations.groups.contrast import Findings
from ..choices import make_slider
from ..row_values import rows_may_have
from ..style import GREY, PALETTE, colour_knots, ramp_colours
from .contents import Contents
from .findings import contrast_tables
from .knot_columns import mean_columns, node_columns
from .packing import N_SHADES, packed
from .picture import Picture
from .rows import ExploredRows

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
    n_dropped: int = 0  # of a file's rows, for their gaps
    findings: Findings | None = None  # of a contrast between groups, on the graph's own clusters


class Filled(NamedTuple):
    """A graph with the rows in its cells."""

    graph: Skeleton
    rows: ExploredRows
    contents: Contents

    def has_knots_of(self, other: Skeleton) -> bool:
        has_ids = np.array_equal(self.graph.knot_ids, other.knot_ids)
        return has_ids and np.array_equal(self.graph.coordinates, other.coordinates, equal_nan=True)


def as_json(data: dict[str, Any]) -> str:
    return json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


class Scene:
    """A graph laid out, with its rows, and with a segmentation for each step of the slider."""

    def __init__(self, graph: Skeleton, X: Any, options: Options) -> None:
        self._options = options
        weight = graph.main_weight(options.weight)
        self.rows = ExploredRows(graph, X, options.texts, options.color, options.annotations)
        self.slider = make_slider(graph, options.method, weight, options.max_clusters)
        self.first_position = list(self.slider.cuts).index(self.slider.current)
        self._graph = self.slider.cuts[self.slider.current]
        self.title = printable(
            str(self._default_title() if options.title is None else options.title)
        )
        self._row_color, self._knot_color = self._find_color(options.color)
        self._picture = Picture(graph, self.rows, options.layout, weight)
        texts = self.rows.texts
        self._corpus = None if texts is None else Corpus(texts, options.vectorizer)
        self._first = Filled(self._graph, self.rows, Contents(self._graph, self.rows, self._corpus))
        self._by_interest = self._features_by_interest()
        self._in_table = self.rows.choose_features(self._by_interest)
        self._grown = self._first  # the last that `on` made

    def on(self, graph: Skeleton) -> Filled:
        """Put the rows in the cells of a graph, to which edits may have given other knots."""
        if self._first.has_knots_of(graph):
            return self._first
        if not self._grown.has_knots_of(graph):
            rows = self.rows.on(graph)
            self._grown = Filled(graph, rows, Contents(graph, rows, self._corpus))
        return self._grown

    def step(self, cut: Skeleton) -> dict[str, Any]:
        """Describe the clusters of a graph, and its skeleton if that is not the scene's."""
        filled = self.on(cut)
        step = filled.contents.clusters(cut, self._picture.positions(cut))
        if filled is not self._first:
            return step | {"skeleton": self._skeleton(filled)}
        findings = self._options.findings
        if findings and cut.nodes[CLUSTER].equals(findings.graph.nodes[CLUSTER]):
            step["tables"] = contrast_tables(findings)
        return step

    def still(self, cut: Skeleton, title: str) -> bytes:
        """Draw the clusters of a graph, as a PNG file."""
        return self._picture.still(cut, self.on(cut).rows.cells[self.rows.shown], title)

    def to_json(self, is_pinned: bool = False) -> str:
        """Encode the scene. If it `is_pinned`, zooming does not change the level."""
        steps = [
            self.step(cut) | {"isLevel": count in self.slider.levels}
            for count, cut in self.slider.cuts.items()
        ]
        first = steps[self.first_position]
        findings = self._options.findings
        # A count or a name that the user chose is not to be zoomed away.
        is_default = first["isLevel"] and not (first["hasOwnNames"] or is_pinned or findings)
        n_left_out = len(self._by_interest) - len(self._in_table) if len(self._in_table) else 0
        rows = self.rows.table(self._in_table, self._row_color)
        data = {
            "title": self.title,
            "rows": rows | {"nFeaturesLeftOut": n_left_out, "nDropped": self._options.n_dropped},
            "steps": steps,
            "current": self.first_position,
            "followsZoom": is_default and self.rows.texts is not None,
            "isApproximate": self.rows.features is None,
            "palette": PALETTE,
            "grey": GREY,
            "ramp": ramp_colours(N_SHADES),
        }
        return as_json(data | self._picture.frame() | self._skeleton(self._first))

    def _skeleton(self, filled: Filled) -> dict[str, Any]:
        """Encode all that depends on the knots."""
        graph, rows, contents = filled
        repeated = _summaries_of(graph, rows.column_names(self._in_table))
        means = graph.coordinates if contents.means is None else contents.means
        not_in_table = self._by_interest[~np.isin(self._by_interest, self._in_table)]
        columns = node_columns(graph, repeated, self._knot_color)
        columns += mean_columns(graph, means, not_in_table, self._knot_color)
        return self._picture.knots_and_edges(graph) | {
            "rowKnots": packed(rows.cells[rows.shown], "<i4"),
            "knots": contents.knots(),
            "knotColumns": columns,
            "shares": contents.shares(repeated),
        }

    def _find_color(self, color: Any) -> tuple[str | None, str | None]:
        """Read the argument ``color``, as a column of the rows or else of the knots."""
        graph = self._graph
        if color is None:
            return None, next(iter(graph.meanings.with_role(Role.LOG_RATIO)), None)
        if isinstance(color, str) and color == CLUSTER:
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

    def _features_by_interest(self) -> Array:
        """Rank the features: the one to colour by, any categories, and then the most varied."""
        graph = self._graph
        names = np.array(feature_names(graph))
        is_color = np.isin(names, [self._row_color or "", self._knot_color or ""])
        if self._first.contents.means is None:
            return np.flatnonzero(is_color & (not graph.space.is_abstract))
        spread = self._first.contents.means.var(axis=0)
        spread[[category.column for category in graph.space.categories]] = np.inf
        return np.lexsort((-spread, ~is_color))

    def _default_title(self) -> str:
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


def _summaries_of(graph: Skeleton, row_columns: set[str]) -> set[str]:
    """Name the node columns that only sum up one of these columns of the rows."""
    return {
        name
        for name in taken_names(graph)
        if {name, name.removesuffix("_")} & row_columns and rows_may_have(graph, name)
    }
