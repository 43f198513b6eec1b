"""Where the explorer draws things. Nothing moves when an edit gives the graph more knots."""

from io import BytesIO
from typing import Any

import numpy as np

from ..._text import printable
from ..._types import Layout
from ..._utils import Array
from ...core.skeleton import Skeleton
from ..choices import drawn_edges, width_columns
from ..drawing import draw_rows
from ..layouts import around_knots, make_view
from ..painting import Paint
from ..plots import MAX_ROWS, draw
from ..style import GREY, colour_knots, diameters, strengths
from .packing import encode, packed
from .rows import ExploredRows

OVER_ROWS = 0.6  # the factor on the knots' size where they would hide rows to be read
STILL_INCHES = (8, 5.5)
STILL_DPI = 90


class Picture:
    """The layout of a graph and its rows. The front end gets places in the unit square."""

    def __init__(self, graph: Skeleton, rows: ExploredRows, layout: Layout, weight: str) -> None:
        self._graph = graph
        self._weight = weight
        self._view = make_view(graph, layout)
        self._places = self._row_places(rows)
        everything = np.vstack([self._view.positions, self._places])
        self._origin = np.nanmin(everything, axis=0)
        self._span = np.nanmax(everything, axis=0) - self._origin
        scale = np.full(2, self._span.max()) if self._view.to_scale else self._span
        self._scale = np.where(scale == 0, 1, scale)

    def positions(self, graph: Skeleton) -> Array:
        """Return the positions of the knots, shape (k, 2), also of a graph that has grown."""
        return self._view.extended(self._graph, graph).positions

    def frame(self) -> dict[str, Any]:
        """Encode the axes and the rows."""
        axes = [
            {"name": printable(name), "origin": self._origin[axis], "scale": self._scale[axis]}
            for axis, name in enumerate(self._view.axes or ())
        ]
        return {
            "rowPlaces": packed((self._places - self._origin) / self._scale),
            "extent": (self._span / self._scale).tolist(),
            "axes": axes,
            "isMap": self._view.is_map,
        }

    def knots_and_edges(self, graph: Skeleton) -> dict[str, Any]:
        view = self._view.extended(self._graph, graph)
        weight = self._weight_of(graph)
        radii = diameters(graph, view.positions, side=1, to_scale=view.to_scale) / 2
        if len(self._places):
            radii *= OVER_ROWS
        drawn = drawn_edges(graph, view, weight)
        edges = graph.edges.iloc[drawn].drop(columns=["source", "target", "is_cut"])
        return {
            "knotIds": graph.knot_ids.tolist(),
            "knotPlaces": packed((view.positions - self._origin) / self._scale),
            "radii": packed(radii),
            "edges": np.transpose(graph.edge_ends)[drawn].tolist(),
            "nHiddenEdges": graph.n_edges - len(drawn),
            "edgeColumns": [encode(name, values) for name, values in edges.items()],
            "widths": [
                {"name": printable(name), "strengths": packed(strengths(graph, name)[drawn])}
                for name in width_columns(graph, weight)
            ],
        }

    def still(self, graph: Skeleton, cells: Array, title: str) -> bytes:
        """Draw a PNG file. `cells` has the position of the knot of each row that is shown."""
        from matplotlib.figure import Figure  # not pyplot, which would show it a second time

        figure = Figure(STILL_INCHES, layout="constrained")
        ax = figure.subplots()
        colouring = colour_knots(graph, None)
        some = slice(None, None, len(cells) // MAX_ROWS + 1)
        if len(cells):
            draw_rows(ax, self._places[some], np.append(colouring.colours, GREY)[cells[some]])
        paint = Paint(colouring, None, is_from_rows=False)
        view = self._view.extended(self._graph, graph)
        draw(graph, paint, None, view, ax, weight=self._weight_of(graph))
        ax.set_title(title, parse_math=False)
        file = BytesIO()
        figure.savefig(file, format="png", dpi=STILL_DPI)
        return file.getvalue()

    def _weight_of(self, graph: Skeleton) -> str:
        """A user's own weight has gaps on the edges that a graph gains."""
        is_whole = self._weight in graph.edges and graph.edges[self._weight].notna().all()
        return self._weight if is_whole else graph.main_weight(None)

    def _row_places(self, rows: ExploredRows) -> Array:
        if rows.shown_features is not None:
            return self._view.place(self._graph, rows.shown_features)
        if len(rows.cells):
            return around_knots(self._graph, self._view)[rows.shown]
        return np.empty((0, 2))
