"""Write the interactive view as a web page, with a panel that says what is in a knot or cluster."""

import base64
import json
import re
from dataclasses import replace
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array
from ..analysis.aggregate import annotations, category_shares
from ..analysis.description import exemplars, name_effects
from ..analysis.moments import Moments, knot_moments, row_moments
from ..core.queries import feature_names, open_rows, per_cell
from ..core.skeleton import Skeleton
from ..viz.explore import KNOT_TRACE, make_figure, ramp_scale
from ..viz.style import PALETTE
from .files import PathLike, atomic

MAX_VALUES = 4_000_000  # knots times features to colour by; this many add 21 MB
N_TOP_FEATURES = 5


def to_html(graph: Skeleton, path: PathLike, X: Any = None, **options: Any) -> None:
    """Write one HTML file, of about 5 MB, that works offline.

    It has `explore`'s figure and a panel. Clicking a knot or a cluster shows its size, its top
    features, the shares of any aggregated category and, with `X`, its exemplar rows. The panel
    also colours by any feature, and downloads the knots' clusters at the slider's position.

    Parameters
    ----------
    path : str or path-like
        Replaced atomically if it exists.
    X, **options
        As in `explore`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_html("tiny.html")
    """
    figure, steps = make_figure(graph, X, **options)
    config = {"displaylogo": False, "scrollZoom": True}
    plot = figure.to_html(config, full_html=False, div_id="skeleton")
    # As an escape, "<" cannot close the script element.
    data = json.dumps(_panel_data(graph, X, steps)).replace("<", r"\u003c")
    before, between, after = re.split(
        "@PLOT@|@DATA@", files(__package__).joinpath("page.html").read_text("utf-8")
    )
    with atomic(path) as file:
        file.write(f"{before}{plot}{between}{data}{after}".encode())


def _panel_data(graph: Skeleton, X: Any, steps: list[Array]) -> dict[str, Any]:
    is_abstract = graph.space.is_abstract
    names, moments = feature_names(graph), _cell_moments(graph, None if is_abstract else X)

    def top(moments: Moments) -> list[str]:
        return [printable(name_effects(row, names, N_TOP_FEATURES)) for row in moments.effects()]

    def step(labels: Array) -> dict[str, Any]:
        # The first group is noise, with the rows of dropped knots.
        clusters = moments.pooled(np.append(0, labels + 1), labels.max() + 2)
        return {"labels": labels.tolist(), "top": top(clusters)[1:]}

    means = np.where(moments.count[1:] > 0, moments.mean[1:], graph.knots)
    most_varied = np.argsort(-means.var(axis=0), kind="stable")
    shown = np.sort(most_varied[: 0 if is_abstract else max(MAX_VALUES // graph.n_knots, 1)])
    with np.errstate(over="ignore"):
        packed = means[:, shown].T.astype("<f4").tobytes()
    return {
        "ids": graph.knot_ids.tolist(),
        "rows": graph.node_columns["n_points"].tolist(),
        "top": top(moments)[1:],
        "steps": [step(labels) for labels in steps],
        "categories": _categories(graph),
        "exemplars": None if X is None else _exemplar_names(graph, X),
        "features": [printable(names[j]) for j in shown],
        "nFeatures": len(names),
        "means": base64.b64encode(packed).decode(),
        "palette": PALETTE,
        "ramp": ramp_scale(),
        "knotTrace": KNOT_TRACE,
    }


def _cell_moments(graph: Skeleton, X: Any) -> Moments:
    """Summarise each cell, after a first group for the rows of dropped knots."""
    groups = np.arange(graph.n_knots) + 1
    if X is None:
        return knot_moments(graph).pooled(groups, graph.n_knots + 1)
    cells = np.maximum(np.asarray(per_cell(graph, X, groups)), 0)
    return row_moments(replace(open_rows(graph, X), cells=cells), graph.n_knots + 1)


def _categories(graph: Skeleton) -> list[Any]:
    """List each annotation with, for each of its values, the share of every cell."""
    return [
        [printable(name), [[printable(value), s.round(4).tolist()] for value, s in shares.items()]]
        for name in annotations(graph)
        if (shares := category_shares(graph, name))
    ]


def _exemplar_names(graph: Skeleton, X: Any) -> list[str]:
    names = X.index if isinstance(X, pd.DataFrame) else getattr(X, "obs_names", None)
    rows = exemplars(graph, X)
    return [printable(str(name)) for name in (rows if names is None else names[rows])]
