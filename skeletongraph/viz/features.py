"""The features that tell clusters apart, as a heat map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import check_count
from ..core.cluster_columns import cluster_names
from ..description.features import describe
from ..segmentation.result import Clustering
from .drawing import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EFFECT_LIMITS = (1, 4)  # of the colour scale, so that one extreme does not wash out the rest
CELL, WORDED_CELL, MARGINS = (0.3, 0.3), (0.62, 0.4), (2.4, 1.9)  # inches
MAX_VALUE_NAME = 10  # characters, which fit a cell
MAX_CLUSTERS = 50  # more would not fit a screen
MAX_NAME = 30  # characters


def plot_features(segmentation: Clustering, X: Any, *, n_features: int, ax: Axes | None) -> Axes:
    """Draw a heat map of the effects in `describe`, for the features that tell clusters apart."""
    count, most = segmentation.n_clusters, check_count("n_features", n_features)
    if not count:
        raise ValueError("Every knot is noise, so there are no clusters to describe.")
    table = describe(segmentation, X, training=None)
    effects, names = table["effect"].to_numpy().reshape(count, -1), table.loc[0].index
    cell = WORDED_CELL if "value" in table else CELL
    summary = segmentation.summary().loc[0:]
    clusters = summary["size"].nlargest(MAX_CLUSTERS).index.sort_values()
    effects = effects[clusters]
    picks = np.argsort(-np.abs(effects), axis=1, kind="stable").T.ravel()
    shown = pd.unique(picks)[:most]
    # Grouped by the cluster where each is highest, which gives the map a diagonal.
    shown = shown[np.lexsort((-effects[:, shown].max(axis=0), effects[:, shown].argmax(axis=0)))]

    ax = ax or new_axes(*(cell * np.array([max(len(shown), 5), max(len(clusters), 4)]) + MARGINS))
    limit = np.clip(np.abs(effects[:, shown]).max(), *EFFECT_LIMITS)
    image = ax.imshow(effects[:, shown], cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
    labels = [printable(name)[:MAX_NAME] for name in names[shown]]
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(range(len(shown)), labels, parse_math=False, fontsize=9, **slant)  # type: ignore[arg-type]
    if "value" in table:
        _write_values(
            ax,
            table.iloc[(clusters.to_numpy()[:, None] * len(names) + shown).ravel()],
            len(shown),
            limit,
        )
    called = cluster_names(segmentation.graph)
    labels = [f"{printable(called.get(c, ''))[:MAX_NAME]} {c}".lstrip() for c in clusters]
    ax.set_yticks(range(len(clusters)), labels, parse_math=False)
    is_all = len(clusters) == len(summary)
    ax.set_ylabel("cluster" if is_all else f"the {len(clusters)} largest of {count} clusters")
    ax.tick_params(length=0)
    ax.figure.colorbar(image, ax=ax, label="effect size" + ", from the knots" * (X is None))
    return ax


def _write_values(ax: Axes, cells: pd.DataFrame, width: int, limit: float) -> None:
    """Write a category's value and its share in each cell, given row by row."""
    for i, (value, share, effect) in enumerate(cells[["value", "share", "effect"]].to_numpy()):
        if isinstance(value, str):
            name = printable(value)
            if len(name) > MAX_VALUE_NAME:
                name = name[: MAX_VALUE_NAME - 1] + "\N{HORIZONTAL ELLIPSIS}"
            text = ax.text(
                i % width, i // width, f"{name}\n({share:.0%})", ha="center", va="center"
            )
            text.set(fontsize=7, color="w" if abs(effect) > 0.6 * limit else "k", parse_math=False)
