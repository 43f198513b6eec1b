"""Edges coloured by one of their columns, and the key to those colours."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._text import printable
from .._utils import choose
from ..core.columns import categories_in_order
from ..core.skeleton import Skeleton
from .drawing import MAX_ENTRIES, draw_colour_bar, label_legend
from .style import Colouring, category_codes, colour_categories, colour_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EDGE_RAMP = "plasma_r"  # unlike the knots', and darker where values are higher
WEIGHT_POWER = 1 / 3  # the weights at borders are hundreds of times lower than those inside


def colour_edges(graph: Skeleton, column: str) -> Colouring:
    from matplotlib.colors import PowerNorm

    values = choose("edge column for edge_color", column, graph.edge_columns)
    if column in graph.built_weights and not (values < 0).any():
        return colour_numbers(column, values.astype(float), EDGE_RAMP, PowerNorm(WEIGHT_POWER, 0))
    if values.dtype.kind in "if":
        return colour_numbers(column, values.astype(float), EDGE_RAMP)
    categories = categories_in_order(values)
    return colour_categories(column, categories, category_codes(categories, values))


def explain_edges(ax: Axes, colouring: Colouring) -> None:
    """Put the key below the picture, as that of the knots is on its right."""
    from matplotlib.legend import Legend
    from matplotlib.lines import Line2D

    title = printable(f"edges: {colouring.column}")
    if colouring.limits:
        # Evenly spaced along the bar, as round steps would crowd one end of a weight's scale.
        ticks = colouring.norm.inverse(np.linspace(0, 1, 4))
        draw_colour_bar(
            ax, title, colouring, location="bottom", aspect=30, ticks=ticks, format="%.3g"
        )
        return
    entries = list(colouring.legend.items())[:MAX_ENTRIES]
    lines = [Line2D([], [], color=colour) for _, colour in entries]
    box = Legend(ax, lines, ["?"] * len(lines), loc="upper center", ncols=4, frameon=False)
    box.set_bbox_to_anchor((0.5, -0.12))
    label_legend(box, title, [name for name, _ in entries], max_letters=20)
    ax.add_artist(box).set_clip_on(False)
