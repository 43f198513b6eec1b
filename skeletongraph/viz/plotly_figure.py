"""The interactive view. Every state is in the figure, so it needs no kernel and no network."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
import scipy

from .._text import printable
from .._types import Layout, Segmenter
from .._utils import Array, optional
from ..core.skeleton import Skeleton
from .choices import Slider, colour_columns, drawn_edges, hover_lines, make_slider, width_columns
from .layouts import View, make_view, sample_rows
from .style import EDGE, GREY, colour_knots, diameters, ramp_colours, strengths, unit_square

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

WIDTHS = (0.5, 1.2, 2.2, 3.4)  # a trace has one line width, so edges are drawn in classes
# The traces, in order: the edges of each class, the cut edges, the edges' hovers, and the knots.
EDGE_TRACES = list(range(len(WIDTHS)))
CUT_TRACE = len(WIDTHS)
KNOT_TRACE = len(WIDTHS) + 2
CLUSTER_TRACES = [CUT_TRACE, KNOT_TRACE]  # those that change with the clusters
LEVEL_MARK = "\N{BLACK STAR}"
SIDE = 520  # pixels
MAX_ROWS = 5000
N_SHADES = 17  # of the colour ramp

Restyle: TypeAlias = dict[str, list[Any]]  # for each of Plotly's properties, a value per trace


def explore(
    graph: Skeleton,
    X: Any,
    *,
    layout: Layout,
    color: str | None,
    weight: str | None,
    method: Segmenter,
    max_clusters: int | None,
) -> Figure:
    """Make a Plotly figure to hover over and zoom, with menus and a slider. Needs ``plotly``."""
    go = optional("plotly.graph_objects", "explore")
    view = make_view(graph, layout)
    weight = graph.main_weight(weight)
    slider = make_slider(graph, method, weight, max_clusters)
    graph = slider.cuts[slider.current]
    traces = _Traces(graph, view, weight)
    columns = colour_columns(graph, color)
    weights = width_columns(graph, weight)

    figure = go.Figure(traces.make(go.Scatter))
    figure.plotly_restyle(traces.widths(weight), EDGE_TRACES)
    figure.plotly_restyle(traces.clusters(graph, columns[0]), CLUSTER_TRACES)
    if X is not None:
        x, y = sample_rows(graph, X, view, MAX_ROWS).places.T.tolist()
        dust = {"size": 3, "color": GREY, "opacity": 0.5}
        figure.add_scatter(x=x, y=y, mode="markers", marker=dust, hoverinfo="skip", zorder=-1)

    x_name, y_name = view.axes or ("", "")
    figure.update_layout(
        template="simple_white",
        height=720,
        margin={"l": 50, "r": 20, "t": 60, "b": 20},
        showlegend=False,
        modebar={"remove": ["select", "lasso", "sendChartToCloud"]},
        hoverlabel={"bgcolor": "white", "align": "left"},
        xaxis=_axis(x_name),
        yaxis=_axis(y_name) | {"scaleanchor": "x" if view.to_scale else None},
        updatemenus=[_colour_menu(traces, slider, columns), _width_menu(traces, weights)],
        sliders=[_count_slider(traces, slider, columns, has_axes=view.axes is not None)],
    )
    return figure


class _Traces:
    """The traces of the edges and knots, and the changes that the controls make to them."""

    def __init__(self, graph: Skeleton, view: View, weight: str) -> None:
        self._graph = graph
        self._view = view
        self._drawn = drawn_edges(graph, view, weight)
        self._ends = np.transpose(graph.edge_ends)[self._drawn]
        self._segments = view.positions[self._ends]  # (edges, 2 ends, 2 axes)

    def make(self, scatter: Any) -> list[Any]:
        """Make the traces with Plotly's `Scatter`. `widths` and `clusters` then fill them in."""
        graph = self._graph
        sizes = diameters(graph, self._view.positions, SIDE, self._view.to_scale)
        knots = scatter(
            mode="markers",
            marker={"size": sizes.round(1).tolist(), "opacity": 1},
            hovertext=_hover(graph.nodes.drop(columns="cluster").reset_index()),
            hovertemplate="cluster: %{customdata}<br>%{hovertext}<extra></extra>",
        )
        lines = [
            scatter(line=style, mode="lines", hoverinfo="skip")
            for style in _line_styles(graph.n_knots)
        ]
        return [*lines, self._edge_hovers(scatter, sizes), knots]

    def widths(self, weight: str) -> Restyle:
        """Share the edges out among `EDGE_TRACES` by an edge column."""
        strength = strengths(self._graph, weight)[self._drawn]
        classes = np.minimum(strength * len(WIDTHS), len(WIDTHS) - 1).astype(int)
        return _per_trace([_lines(self._segments[classes == trace]) for trace in EDGE_TRACES])

    def clusters(self, cut: Skeleton, column: str) -> Restyle:
        """Restyle `CLUSTER_TRACES` for a segmented graph, coloured by a node column."""
        is_cut = cut.edge_columns["is_cut"][self._drawn]
        x, y = self._view.positions.T.tolist()
        knots = {"x": x, "y": y, "customdata": cut.node_columns["cluster"].tolist()}
        return _per_trace([_lines(self._segments[is_cut]), knots | _marker(cut, column)])

    def _edge_hovers(self, scatter: Any, knot_sizes: Array) -> Any:
        """Make invisible markers at the middles of the edges, to hover over."""
        # An edge whose middle lies under a knot would take that knot's hover.
        square = unit_square(self._view.positions, self._view.to_scale)
        gap, nearest = scipy.spatial.KDTree(square).query(square[self._ends].mean(axis=1))
        is_free = gap * SIDE > knot_sizes[nearest] / 2
        x, y = self._segments.mean(axis=1)[is_free].T.tolist()
        edges = self._graph.edges.iloc[self._drawn].drop(columns="is_cut")
        return scatter(
            x=x,
            y=y,
            mode="markers",
            marker={"size": 2, "opacity": 0, "color": EDGE},
            hovertext=_hover(edges[is_free]),
            hoverinfo="text",
        )


def _line_styles(n_knots: int) -> list[dict[str, Any]]:
    """Style each class of edges, and then the white dashes that are drawn over cut edges."""
    scale = min(1, 250 / n_knots) ** 0.4
    styles = []
    for rank, width in enumerate(WIDTHS):
        opacity = 0.3 + 0.17 * rank
        styles.append({"width": width * scale, "color": f"rgba(85,85,85,{opacity:.2f})"})
    styles.append({"width": (WIDTHS[-1] + 0.5) * scale, "color": "white", "dash": "4px,4px"})
    return styles


def _axis(name: str) -> dict[str, Any]:
    return {"title": _text(name), "visible": bool(name), "zeroline": False}


def _colour_menu(traces: _Traces, slider: Slider, columns: list[str]) -> dict[str, Any]:
    """Offer the node columns. A choice resets the slider, so that it shows no stale count."""
    graph = slider.cuts[slider.current]
    reset = {"sliders[0].active": list(slider.cuts).index(slider.current)}
    buttons = [
        _control(f"colour: {column}", traces.clusters(graph, column), CLUSTER_TRACES, layout=reset)
        for column in columns
    ]
    return _menu(buttons, x=0)


def _width_menu(traces: _Traces, weights: list[str]) -> dict[str, Any]:
    buttons = [
        _control(f"width: {weight}", traces.widths(weight), EDGE_TRACES, layout={})
        for weight in weights
    ]
    return _menu(buttons, x=0.35)


def _menu(buttons: list[dict[str, Any]], x: float) -> dict[str, Any]:
    return {"buttons": buttons, "x": x, "y": 1.02, "yanchor": "bottom", "xanchor": "left"}


def _count_slider(
    traces: _Traces, slider: Slider, columns: list[str], *, has_axes: bool
) -> dict[str, Any]:
    """Offer the counts. A choice resets the colour menu, so that it shows no stale column."""
    reset = {"updatemenus[0].active": columns.index("cluster")}
    steps = []
    for count, cut in slider.cuts.items():
        label = f"{count}{LEVEL_MARK}" if count in slider.levels else str(count)
        steps.append(_control(label, traces.clusters(cut, "cluster"), CLUSTER_TRACES, layout=reset))
    prefix = f"clusters ({LEVEL_MARK} marks a level): " if slider.levels else "clusters: "
    return {
        "steps": steps,
        "active": list(slider.cuts).index(slider.current),
        "currentvalue": {"prefix": prefix},
        "pad": {"t": 45 if has_axes else 10},
    }


def _marker(graph: Skeleton, column: str) -> dict[str, Any]:
    """Colour through a colour bar, which in steps serves as a legend too."""
    colouring = colour_knots(graph, column)
    bar: dict[str, Any] = {
        "title": {"text": _text(column)},
        "thickness": 14,
        "len": 0.7,
        "outlinewidth": 0,
    }
    if colouring.limits:
        low, high = colouring.limits
        scale = [[i / (N_SHADES - 1), colour] for i, colour in enumerate(ramp_colours(N_SHADES))]
    else:
        n_entries = len(colouring.legend)
        low = -0.5
        high = n_entries - 0.5
        scale = []
        for i, colour in enumerate(colouring.legend.values()):
            scale.append([i / n_entries, colour])
            scale.append([(i + 1) / n_entries, colour])
        names = [_text(name[:30]) for name in colouring.legend]
        step = 1 + n_entries // 30
        bar["tickvals"] = list(range(0, n_entries, step))
        bar["ticktext"] = names[::step]
        bar["len"] = min(0.1 + 0.04 * n_entries, 0.9)
    return {
        "marker.color": [code if np.isfinite(code) else GREY for code in colouring.codes.tolist()],
        "marker.colorscale": scale,
        "marker.cmin": float(low),
        "marker.cmax": float(high),
        "marker.colorbar": bar,
        "marker.showscale": True,
    }


def _lines(segments: Array) -> dict[str, list[Any]]:
    """List the ends of segments to seven digits, with None wherever Plotly is to lift its pen."""

    def along(axis: int) -> list[float | None]:
        values: list[float | None] = []
        for start, end in segments[:, :, axis].tolist():
            values += (float(f"{start:.7g}"), float(f"{end:.7g}"), None)
        return values

    return {"x": along(0), "y": along(1)}


def _per_trace(styles: list[dict[str, Any]]) -> Restyle:
    """Regroup the traces' styles by property. The last style must have every property."""
    return {key: [style.get(key) for style in styles] for key in styles[-1]}


def _control(label: str, style: Restyle, traces: list[int], *, layout: Any) -> dict[str, Any]:
    """Make a button or a slider's step, which restyles `traces` and updates the layout."""
    return {"label": _text(label[:36]), "method": "update", "args": [style, layout, traces]}


def _hover(table: pd.DataFrame) -> list[str]:
    return ["<br>".join(map(_text, lines)) for lines in hover_lines(table)]


def _text(text: str) -> str:
    return html.escape(printable(text), quote=False)
