"""The interactive view. Every state is in the figure, so it needs no kernel and no network."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from .._text import printable
from .._types import (
    Layout,
    Segmenter,
)
from .._utils import Array, optional
from ..core.skeleton import Skeleton
from .choices import colour_columns, drawn_edges, hover_lines, make_slider, width_columns
from .layouts import make_view, sample_rows
from .style import (
    EDGE,
    GREY,
    Colouring,
    colour_knots,
    diameters,
    ramp_colours,
    strengths,
    unit_square,
)

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


WIDTHS = (0.5, 1.2, 2.2, 3.4)  # a trace has one line width, so edges are drawn in classes
CUT_TRACE, KNOT_TRACE = len(WIDTHS), len(WIDTHS) + 2  # positions among the traces
LEVEL_MARK = "\N{BLACK STAR}"
SIDE = 520  # pixels
MAX_ROWS, N_SHADES = 5000, 17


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
    view, weight = make_view(graph, layout), graph.main_weight(weight)
    cuts, current, levels = make_slider(graph, method, weight, max_clusters)
    graph, positions = cuts[current], view.positions
    drawn = drawn_edges(graph, view, weight)
    ends = np.transpose(graph.edge_ends)[drawn]
    segments = positions[ends]
    nodes, edges = graph.nodes, graph.edges.iloc[drawn].drop(columns="is_cut")

    def widths(name: str) -> dict[str, list[Any]]:
        classes = np.minimum(strengths(graph, name)[drawn] * len(WIDTHS), len(WIDTHS) - 1).astype(
            int
        )
        return _per_trace([_lines(segments[classes == c]) for c in range(len(WIDTHS))])

    def state(count: int, column: str) -> dict[str, list[Any]]:
        """Restyle the cut edges and the knots."""
        cut = cuts[count]
        dots = dict(zip("xy", positions.T.tolist(), strict=True))
        dots |= {"customdata": cut.node_columns["cluster"].tolist(), **_marker(cut, column)}
        return _per_trace([_lines(segments[cut.edge_columns["is_cut"][drawn]]), dots])

    columns, weights = colour_columns(graph, color), width_columns(graph, weight)
    shades = [f"rgba(85,85,85,{0.3 + 0.17 * c:.2f})" for c in range(len(WIDTHS))]
    scale = min(1, 250 / graph.n_knots) ** 0.4
    sizes, middles = diameters(graph, positions, SIDE, view.to_scale), segments.mean(axis=1)
    # An edge whose middle lies under a knot would take that knot's hover.
    square = unit_square(positions, view.to_scale)
    gap, knot = scipy.spatial.KDTree(square).query(square[ends].mean(axis=1))
    free = gap * SIDE > sizes[knot] / 2
    plain = {"mode": "lines", "hoverinfo": "skip"}
    figure = go.Figure(
        [
            *(
                go.Scatter(line={"width": w * scale, "color": c}, **plain)
                for w, c in zip(WIDTHS, shades, strict=True)
            ),
            go.Scatter(
                line={"width": (WIDTHS[-1] + 0.5) * scale, "color": "white", "dash": "4px,4px"},
                **plain,
            ),
            go.Scatter(
                dict(zip("xy", middles[free].T.tolist(), strict=True)),
                mode="markers",
                marker={"size": 2, "opacity": 0, "color": EDGE},
                hovertext=_hover(edges[free]),
                hoverinfo="text",
            ),
            go.Scatter(
                mode="markers",
                marker={
                    "size": sizes.round(1).tolist(),
                    "opacity": 1,
                },
                hovertext=_hover(nodes.drop(columns="cluster").reset_index()),
                hovertemplate="cluster: %{customdata}<br>%{hovertext}<extra></extra>",
            ),
        ]
    )
    figure.plotly_restyle(widths(weight), list(range(CUT_TRACE)))
    figure.plotly_restyle(state(current, columns[0]), [CUT_TRACE, KNOT_TRACE])
    if X is not None:
        x, y = sample_rows(graph, X, view, MAX_ROWS)[0].T.tolist()
        dust = {"size": 3, "color": GREY, "opacity": 0.5}
        figure.add_scatter(x=x, y=y, mode="markers", marker=dust, hoverinfo="skip", zorder=-1)

    # Each of the colour menu and the slider resets the other, so that neither shows a stale choice.
    to_current = {"sliders[0].active": list(cuts).index(current)}
    to_cluster = {"updatemenus[0].active": columns.index("cluster")}
    by_colour = [
        _control(f"colour: {c}", state(current, c), to_current, [CUT_TRACE, KNOT_TRACE])
        for c in columns
    ]
    by_weight = [_control(f"width: {w}", widths(w), {}, list(range(CUT_TRACE))) for w in weights]
    by_count = [
        _control(
            f"{n}{LEVEL_MARK * (n in levels)}",
            state(n, "cluster"),
            to_cluster,
            [CUT_TRACE, KNOT_TRACE],
        )
        for n in cuts
    ]
    menu = {"y": 1.02, "yanchor": "bottom", "xanchor": "left"}
    prefix = f"clusters ({LEVEL_MARK} marks a level): " if levels else "clusters: "
    slider = {"currentvalue": {"prefix": prefix}, "pad": {"t": 45 if view.axes else 10}}
    x, y = (
        {"title": _text(name), "visible": bool(name), "zeroline": False}
        for name in view.axes or ("", "")
    )
    figure.update_layout(
        template="simple_white",
        height=720,
        margin={"l": 50, "r": 20, "t": 60, "b": 20},
        showlegend=False,
        modebar={"remove": ["select", "lasso", "sendChartToCloud"]},
        hoverlabel={"bgcolor": "white", "align": "left"},
        xaxis=x,
        yaxis=y | {"scaleanchor": "x" if view.to_scale else None},
        updatemenus=[
            {"buttons": by_colour, "x": 0, **menu},
            {"buttons": by_weight, "x": 0.35, **menu},
        ],
        sliders=[{"steps": by_count, "active": to_current["sliders[0].active"], **slider}],
    )
    return figure


def _marker(graph: Skeleton, column: str) -> dict[str, Any]:
    """Colour through a colour bar, which in steps serves as a legend too."""
    colouring: Colouring = colour_knots(graph, column)
    bar: dict[str, Any] = {
        "title": {"text": _text(column)},
        "thickness": 14,
        "len": 0.7,
        "outlinewidth": 0,
    }
    if colouring.limits:
        values, (low, high) = colouring.codes, colouring.limits
        scale = [[i / (N_SHADES - 1), c] for i, c in enumerate(ramp_colours(N_SHADES))]
    else:
        values, n = colouring.codes, len(colouring.legend)
        low, high = -0.5, n - 0.5
        scale = [
            [(i + end) / n, c] for i, c in enumerate(colouring.legend.values()) for end in (0, 1)
        ]
        names = [_text(name[:30]) for name in colouring.legend]
        step = 1 + n // 30
        bar |= {
            "tickvals": list(range(n))[::step],
            "ticktext": names[::step],
            "len": min(0.1 + 0.04 * n, 0.9),
        }
    return {
        "marker.color": [v if np.isfinite(v) else GREY for v in values.tolist()],
        "marker.colorscale": scale,
        "marker.cmin": float(low),
        "marker.cmax": float(high),
        "marker.colorbar": bar,
        "marker.showscale": True,
    }


def _lines(segments: Array) -> dict[str, list[Any]]:
    x, y = (
        [v for a, b in axis.tolist() for v in (float(f"{a:.7g}"), float(f"{b:.7g}"), None)]
        for axis in segments.transpose(2, 0, 1)
    )
    return {"x": x, "y": y}


def _per_trace(styles: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {key: [style.get(key) for style in styles] for key in styles[-1]}


def _control(label: str, style: Any, layout: Any, traces: list[int]) -> dict[str, Any]:
    return {"label": _text(label[:36]), "method": "update", "args": [style, layout, traces]}


def _hover(table: pd.DataFrame) -> list[str]:
    return ["<br>".join(map(_text, lines)) for lines in hover_lines(table)]


def _text(text: str) -> str:
    return html.escape(printable(text), quote=False)
