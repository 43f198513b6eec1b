"""The interactive view. Every state is in the figure, so it needs no kernel and no network."""

from __future__ import annotations

import html
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from .._text import printable
from .._utils import Array, check_count, optional
from ..core.skeleton import Skeleton
from ..segmentation.levels import Levels
from ..segmentation.result import Clustering
from ..segmentation.segment import label_knots
from .layouts import make_view, sample_rows
from .style import EDGE, GREY, RAMP, Colouring, colour_knots, diameters, strengths, unit_square

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


WIDTHS = (0.5, 1.2, 2.2, 3.4)  # a trace has one line width, so edges are drawn in classes
CUT_TRACE, KNOT_TRACE = len(WIDTHS), len(WIDTHS) + 2  # positions among the traces
SLIDER_COUNTS, LEVEL_MARK = 15, "\N{BLACK STAR}"
SIDE = 520  # pixels
MAX_EDGES, MAX_ROWS, MAX_COLUMNS = 10_000, 5000, 25


def explore(
    graph: Skeleton,
    X: Any = None,
    *,
    layout: Any = "auto",
    color: str | None = None,
    weight: str | None = None,
    method: Any = "auto",
    max_clusters: int | None = None,
) -> Figure:
    """Make a Plotly figure to hover over and zoom, with menus and a slider. Needs ``plotly``.

    The menus choose the node column for colours and the edge column for widths, and the slider the
    number of clusters. Of many edges only the strongest 10,000 are drawn.

    Parameters
    ----------
    X : array-like of shape (n, d), optional
        Rows to draw beneath in grey. Past 5,000, a sample.
    layout, color, weight
        As in `plot`.
    method : str or callable, default "auto"
        The segmenter behind the slider. The graph's own ``cluster`` column keeps its count.
    max_clusters : int, optional
        The slider's range. By default it has the counts up to 15, and the graph's `levels`.

    Returns
    -------
    plotly Figure

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> len(sg.build(X, random_state=0).explore(max_clusters=4).layout.sliders[0].steps)
    4
    """
    return make_figure(graph, X, layout, color, weight, method, max_clusters)[0]


def make_figure(
    graph: Skeleton,
    X: Any = None,
    layout: Any = "auto",
    color: str | None = None,
    weight: str | None = None,
    method: Any = "auto",
    max_clusters: int | None = None,
) -> tuple[Figure, list[Array]]:
    """Return the figure of `explore`, and the knots' labels at each step of its slider."""
    go = optional("plotly.graph_objects", "explore")
    view, weight = make_view(graph, layout), graph.main_weight(weight)
    cuts, current, levels = _segmentations(graph, method, weight, max_clusters)
    graph, positions = cuts[current], view.positions
    drawn = np.sort(np.argsort(-strengths(graph, weight), kind="stable")[:MAX_EDGES])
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

    columns = [n for n in _first(color or "cluster", nodes) if n == color or nodes[n].notna().any()]
    usable = edges.iloc[:, 2:].select_dtypes("number")
    weights = _first(weight, usable.loc[:, (np.isfinite(usable) & (usable >= 0)).all()])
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
    return figure, [cut.node_columns["cluster"] for cut in cuts.values()]


def _segmentations(
    graph: Skeleton, method: Any, weight: str, most: int | None
) -> tuple[dict[int, Skeleton], int, set[int]]:
    """Return the graph cut into each count, the count to show first, and those that are levels."""
    own = "cluster" in graph.node_columns
    # A weight chosen for the picture is cut only where there is no VD.
    weight = "auto" if "vd" in graph.edge_columns else weight
    top = SLIDER_COUNTS if most is None else check_count("max_clusters", most)
    counts, nested = range(1, min(top, graph.n_knots) + 1), []
    if method in ("auto", "ncut"):  # one pair of trees serves every count
        levels = Levels(graph, weight=weight)
        found = [levels.best(n) for n in counts]
        nested, chosen = levels.nested() if most is None else [], levels.chosen()
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The graph has .* components")
            cut = partial(label_knots, graph, method=method, weight=weight)
            found = [cut(n)[0] for n in counts]
            chosen = found[0] if own else cut()[0]  # a user's method need not be able to choose
    first = label_knots(graph, column="cluster")[0] if own else chosen
    cuts = {int(l.max()) + 1: Clustering(graph, l).graph for l in [*found, *nested, first]}
    return dict(sorted(cuts.items())), int(first.max()) + 1, {l.max() + 1 for l in nested}


def _first(name: str, table: pd.DataFrame) -> list[str]:
    """List a table's columns for a menu, with `name` and any clusters first."""
    names = dict.fromkeys([name, *table.columns.intersection(["cluster"]), *table])
    return list(names)[:MAX_COLUMNS]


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
        scale = ramp_scale()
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


def ramp_scale() -> list[list[Any]]:
    from matplotlib import colormaps, colors

    return [[s, colors.to_hex(colormaps[RAMP](s))] for s in np.linspace(0, 1, 17).tolist()]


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
    def line(name: str, value: Any) -> str:
        return _text(
            f"{name}: {value:.4g}" if isinstance(value, float) else f"{name}: {value}"[:80]
        )

    records = table.iloc[:, :MAX_COLUMNS].to_dict("records")
    return ["<br>".join(line(*item) for item in record.items()) for record in records]


def _text(text: str) -> str:
    return html.escape(printable(text), quote=False)
