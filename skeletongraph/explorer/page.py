"""Write the skeleton as a web page that can be zoomed, searched and asked what a cluster holds."""

import base64
import json
from importlib.resources import files
from typing import Any

import numpy as np

from .._text import printable
from .._types import Layout, Segmenter
from .._utils import Array
from ..core.queries import feature_names
from ..core.skeleton import Skeleton
from ..io.files import PathLike, atomic
from ..viz.choices import colour_columns, drawn_edges, hover_lines, make_slider, width_columns
from ..viz.layouts import View, make_view
from ..viz.style import GREY, PALETTE, colour_knots, diameters, ramp_colours, strengths
from .contents import Contents

SCRIPTS = ("state.js", "map.js", "panel.js", "controls.js")
MAX_VALUES = 4_000_000  # knots times features to colour by; this many add 21 MB
N_SHADES = 65  # of the colour ramp, so that its quarters are among them
OVER_ROWS = 0.6  # the factor on the knots' size where they would hide rows to be read


def to_html(
    graph: Skeleton,
    path: PathLike,
    X: Any,
    *,
    texts: Any,
    vectorizer: Any,
    layout: Layout,
    color: str | None,
    weight: str | None,
    method: Segmenter,
    max_clusters: int | None,
) -> None:
    """Write one HTML file that works offline: a map to zoom, search and click."""
    view = make_view(graph, layout)
    weight = graph.main_weight(weight)
    slider = make_slider(graph, method, weight, max_clusters)
    graph = slider.cuts[slider.current]
    colourings = [
        _colouring(graph, column) for column in colour_columns(graph, color) if column != "cluster"
    ]
    contents = Contents(graph, view, X, texts, vectorizer)
    features = _feature_colourings(graph, contents.means)
    n_left_out = 0
    if features:
        n_left_out = len(graph.space.numeric(graph.n_features)) - len(features)
    data = _picture(graph, view, weight, contents) | {
        "knots": contents.knots(),
        "steps": [contents.step(cut, count in slider.levels) for count, cut in slider.cuts.items()],
        "current": list(slider.cuts).index(slider.current),
        "categories": contents.categories(),
        "topTitle": "Top features, judged by the knots" if X is None else "Top features",
        "colourings": colourings + features,
        "firstColouring": 0 if color in (None, "cluster") else 1,
        "nLeftOut": n_left_out,
        "palette": PALETTE,
        "grey": GREY,
        "ramp": ramp_colours(N_SHADES),
    }
    _write_page(data, path)


def _write_page(data: dict[str, Any], path: PathLike) -> None:
    """Fill the page's template with the scripts and the data."""
    folder = files(__package__) / "web"
    scripts = "\n".join((folder / name).read_text("utf-8") for name in SCRIPTS)
    page = (folder / "page.html").read_text("utf-8").replace("@SCRIPTS@", scripts)
    # As an escape, "<" cannot close the script element.
    content = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", r"\u003c")
    with atomic(path) as file:
        file.write(page.replace("@DATA@", content).encode())


def _picture(graph: Skeleton, view: View, weight: str, contents: Contents) -> dict[str, Any]:
    """Return what is drawn, with positions in the unit square."""
    everything = np.vstack([view.positions, contents.places])
    origin = np.nanmin(everything, axis=0)
    span = np.nanmax(everything, axis=0) - origin
    scale = np.full(2, span.max()) if view.to_scale else span.copy()
    scale[scale == 0] = 1
    axes = None
    if view.axes:
        axes = [
            {"name": printable(name), "origin": origin[axis], "scale": scale[axis]}
            for axis, name in enumerate(view.axes)
        ]
    radii = diameters(graph, view.positions, side=1, to_scale=view.to_scale) / 2
    if len(contents.places):
        radii *= OVER_ROWS
    drawn = drawn_edges(graph, view, weight)
    edges = graph.edges.iloc[drawn].drop(columns="is_cut")
    return {
        "ids": graph.knot_ids.tolist(),
        "sizes": graph.node_columns["n_points"].tolist(),
        "positions": _packed((view.positions - origin) / scale),
        "radii": radii.round(5).tolist(),
        "extent": (span / scale).tolist(),
        "axes": axes,
        "isMap": view.is_map,
        "rows": contents.rows() | {"positions": _packed((contents.places - origin) / scale)},
        "edges": np.transpose(graph.edge_ends)[drawn].tolist(),
        "edgeHovers": ["\n".join(lines) for lines in hover_lines(edges)],
        "widths": [
            {"name": printable(name), "values": _packed(strengths(graph, name)[drawn])}
            for name in width_columns(graph, weight)
        ],
    }


def _colouring(graph: Skeleton, column: str) -> dict[str, Any]:
    found = colour_knots(graph, column)
    if found.limits:
        low, high = found.limits
        return _shading(column, found.codes, low, high)
    legend = [[printable(value), colour] for value, colour in found.legend.items()]
    return {"name": printable(column), "values": _packed(found.codes), "legend": legend}


def _feature_colourings(graph: Skeleton, means: Array | None) -> list[dict[str, Any]]:
    """Colour by each numeric feature, or by the most varied ones if there are too many."""
    if means is None:
        return []
    names = feature_names(graph)
    numeric = graph.space.numeric(graph.n_features)
    most_varied = numeric[np.argsort(-means[:, numeric].var(axis=0), kind="stable")]
    most = max(MAX_VALUES // graph.n_knots, 1)
    colourings = []
    for feature in np.sort(most_varied[:most]):
        values = means[:, feature]
        colourings.append(_shading(names[feature], values, values.min(), values.max()))
    return colourings


def _shading(name: str, values: Array, low: float, high: float) -> dict[str, Any]:
    """Colour by numbers, which the page gets as shares of the way from `low` to `high`."""
    shares = (values - low) / (high - low or 1)
    return {"name": printable(name), "values": _packed(shares), "limits": [float(low), float(high)]}


def _packed(values: Array) -> str:
    """Encode numbers for the page, as little-endian float32 in base 64."""
    return base64.b64encode(values.astype("<f4").tobytes()).decode()
