"""Pictures of a contrast: its ratios on the graph, and the clusters' shares by group."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._text import printable
from .._types import Layout
from .._utils import check_between, choose
from ..core.cluster_columns import cluster_names
from ..core.meanings import Role
from ..operations.groups.contrast import Findings
from ..operations.groups.design import spelled
from .colormaps import ColourMap, ColourScale, recoloured
from .drawing import draw_legend, label_axes, new_axes
from .lettering import wrapped
from .painting import Paint
from .plots import NOTE_STYLE, draw
from .style import FINDING, colour_categories, colour_ratios

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_CLUSTERS = 30
LEAST_Q = 1e-9  # that is worth writing out
BAND = 0.75  # of the room for a cluster, that its groups take
SHARE_TICKS = (0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)


def plot_ratios(
    findings: Findings,
    group: Any,
    max_q: float,
    layout: Layout,
    cmap: ColourMap,
    norm: ColourScale,
    ax: Axes | None,
) -> Axes:
    graph = findings.graph
    names = [spelled(sides.name) for sides in findings.design.sides]
    columns = dict(zip(names, graph.meanings.with_role(Role.LOG_RATIO), strict=True))
    name = names[0] if group is None else spelled(group)
    colouring = colour_ratios(
        graph, choose("group", name, columns), check_between("max_q", max_q, 0)
    )
    colouring = recoloured(colouring, cmap, norm)._replace(column="log2 ratio of the shares")
    ax = draw(graph, Paint(colouring, None, is_from_rows=False), None, layout, ax)
    ax.set_title(printable(f"{name} against {findings.design.reference_name}"), parse_math=False)
    if max_q < 1:
        ax.text(
            1, 1, f"grey: q > {max_q:g}", ha="right", va="top", transform=ax.transAxes, **NOTE_STYLE
        )
    return ax


def plot_shares(findings: Findings, cmap: ColourMap, ax: Axes | None) -> Axes:
    """Draw a bar for each group's share in the table, and a dot for each of its samples."""
    least_q = findings.clusters.groupby("cluster")["q_value"].min()
    shown = least_q.fillna(1).nsmallest(MAX_CLUSTERS).index.sort_values()
    groups = findings.design.groups.names
    texts = [spelled(group) for group in groups]
    colouring = recoloured(colour_categories("", texts, np.arange(len(texts))), cmap, None)
    ax = ax or new_axes(6.4, 1.2 + len(shown) * (0.15 + 0.1 * len(groups)))

    height = BAND / len(groups)
    for place, (group, colour) in enumerate(zip(groups, colouring.colours, strict=True)):
        is_own = findings.shares.index.get_level_values("group") == group
        shares = findings.shares.loc[is_own, shown].to_numpy()
        y = np.arange(len(shown)) + (place + 0.5) * height - BAND / 2
        has_dots = findings.design.samples is not None
        lines = findings.clusters[findings.clusters["group"] == group].set_index("cluster")
        if len(lines):
            bars = lines["share"][shown]
            _write_q_values(ax, y, lines["q_value"][shown])
        else:
            bars = findings.clusters.groupby("cluster")["reference_share"].mean()[shown]
        ax.barh(y, bars, 0.9 * height, color=colour, alpha=0.3 if has_dots else 1)
        if has_dots:
            offsets = np.linspace(-0.25, 0.25, len(shares))[:, None] * height
            ax.scatter(shares, y + offsets, s=11, color=colour, linewidths=0, clip_on=False)

    names = cluster_names(findings.graph) | {-1: "noise"}
    labels = [wrapped(names.get(cluster, f"cluster {cluster}")) for cluster in shown]
    ax.set_yticks(range(len(shown)), labels, parse_math=False, fontsize=9)
    ax.set_ylim(len(shown) - 0.5, -0.5)
    _as_root_scale(ax, findings.shares[shown].to_numpy().max())
    more = f"; {len(shown)} of {len(least_q)} clusters" if len(shown) < len(least_q) else ""
    label_axes(ax, f"share of the rows, on a square-root scale{more}", "")
    draw_legend(ax, "", colouring.legend)
    legend: Any = ax.get_legend()
    legend.set_bbox_to_anchor((1.15, 0.5))
    return ax


def _write_q_values(ax: Axes, heights: Any, q_values: Any) -> None:
    for y, q in zip(heights, q_values, strict=True):
        if q <= FINDING:
            text = f"q = {q:.1g}" if q > LEAST_Q else f"q < {LEAST_Q:g}"
            ax.text(1.01, y, text, va="center", transform=ax.get_yaxis_transform(), **NOTE_STYLE)


def _as_root_scale(ax: Axes, largest: float) -> None:
    """Use the scale of the test, on which rare clusters show beside common ones."""
    ax.set_xlim(0, 1.05 * largest)
    ax.set_xscale("function", functions=(lambda x: np.sqrt(np.maximum(x, 0)), np.square))
    ticks = [tick for tick in SHARE_TICKS if tick <= 1.05 * largest]
    ax.set_xticks(ticks, [f"{tick:.0%}" for tick in ticks])
