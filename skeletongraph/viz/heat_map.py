"""The features that tell clusters apart, as a heat map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array, check_count
from ..core.cluster_columns import cluster_names
from ..operations.description.features import describe
from ..operations.segmentation.clusters import Clusters, cluster_sizes
from .drawing import new_axes
from .lettering import numbered

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EFFECT_LIMITS = (1, 4)  # of the colour scale, so that one extreme does not wash out the rest
CELL = (0.3, 0.3)  # width and height in inches
WORDED_CELL = (0.62, 0.4)  # likewise, where cells name a category's value
MARGINS = (2.4, 1.9)  # likewise
MAX_VALUE_NAME = 10  # characters, which fit a cell
MAX_CLUSTERS = 50  # more would not fit a screen
MAX_NAME = 30  # characters


def plot_features(segmentation: Clusters, X: Any, *, n_features: int, ax: Axes | None) -> Axes:
    """Draw a heat map of the effects in `describe`, for the features that tell clusters apart."""
    n_clusters = segmentation.n_clusters
    most = check_count("n_features", n_features)
    if not n_clusters:
        raise ValueError("Every knot is noise, so there are no clusters to describe.")
    table = describe(segmentation, X, training=None, by=None)  # a row per cluster and feature
    names = table.loc[segmentation.cluster_ids[0]].index
    has_categories = "value" in table
    sizes = cluster_sizes(segmentation)
    clusters = sizes.nlargest(MAX_CLUSTERS).index.sort_values()
    positions = np.searchsorted(segmentation.cluster_ids, clusters)
    effects = table["effect"].to_numpy().reshape(n_clusters, -1)[positions]
    shown = _telling_features(effects, most)
    effects = effects[:, shown]

    if ax is None:
        cell = WORDED_CELL if has_categories else CELL
        n_cells = np.array([max(len(shown), 5), max(len(clusters), 4)])
        width, height = cell * n_cells + MARGINS
        ax = new_axes(width, height)
    limit = np.clip(np.abs(effects).max(), *EFFECT_LIMITS)
    image = ax.imshow(effects, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
    _label_features(ax, names[shown])
    if has_categories:
        table_rows = positions[:, None] * len(names) + shown
        _write_values(ax, table.iloc[table_rows.ravel()], width=len(shown), limit=limit)
    _label_clusters(ax, clusters, cluster_names(segmentation.graph))
    if len(clusters) == len(sizes):
        ax.set_ylabel("cluster")
    else:
        ax.set_ylabel(f"the {len(clusters)} largest of {n_clusters} clusters")
    ax.tick_params(length=0)
    label = "effect size, from the knots" if X is None else "effect size"
    ax.figure.colorbar(image, ax=ax, label=label)
    return ax


def _telling_features(effects: Array, most: int) -> Array:
    """Pick every cluster's strongest feature, then every cluster's second, and so on."""
    picks = np.argsort(-np.abs(effects), axis=1, kind="stable").T.ravel()
    shown = pd.unique(picks)[:most]
    # Grouped by the cluster where each is highest, which gives the map a diagonal.
    highest = effects[:, shown].max(axis=0)
    highest_cluster = effects[:, shown].argmax(axis=0)
    return shown[np.lexsort((-highest, highest_cluster))]


def _label_features(ax: Axes, names: pd.Index) -> None:
    ax.set_xticks(
        range(len(names)),
        [printable(name)[:MAX_NAME] for name in names],
        parse_math=False,
        fontsize=9,
        rotation=45,
        ha="right",
        rotation_mode="anchor",
    )


def _label_clusters(ax: Axes, clusters: pd.Index, names: dict[int, str]) -> None:
    labels = []
    for cluster in clusters:
        name = printable(names.get(cluster, ""))[:MAX_NAME]
        labels.append(numbered(name, cluster))
    ax.set_yticks(range(len(clusters)), labels, parse_math=False)


def _write_values(ax: Axes, cells: pd.DataFrame, width: int, limit: float) -> None:
    """Write a category's value and its share in each cell, given row by row."""
    for i, (value, share, effect) in enumerate(cells[["value", "share", "effect"]].to_numpy()):
        if not isinstance(value, str):
            continue
        name = printable(value)
        if len(name) > MAX_VALUE_NAME:
            name = name[: MAX_VALUE_NAME - 1] + "\N{HORIZONTAL ELLIPSIS}"
        row, column = divmod(i, width)
        is_dark = abs(effect) > 0.6 * limit
        text = ax.text(column, row, f"{name}\n({share:.0%})", ha="center", va="center")
        text.set(fontsize=7, color="w" if is_dark else "k", parse_math=False)
