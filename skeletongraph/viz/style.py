"""Colours and sizes, the same in every view and file."""

import copy
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._utils import Array, offer
from ..core.columns import categories_in_order
from ..core.meanings import BRANCH, CLUSTER, Role
from ..core.queries import find_feature, taken_names
from ..core.shares import category_shares
from ..core.skeleton import Skeleton
from ..operations.shape.trajectory import is_trajectory
from ..search.groups import by_cell
from ..search.nearest import NearestKnots

# Okabe and Ito's colour-blind-safe set, then others, mostly from Paul Tol's sets. None is so dark
# that a black name on it cannot be read.
PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
    "#8877dd",
    "#ee3377",
    "#999933",
    "#778899",
    "#44aa99",
    "#aa4499",
    "#44bb44",
    "#ffaabb",
    "#ddcc77",
    "#99ddff",
    "#ee8866",
    "#bbcc33",
    "#aa7744",
)
GREY = "#bbbbbb"  # noise and missing values
NOISE = "noise"  # in a legend
MISSING = " (missing)"  # likewise
EDGE = "#555555"
CUT_EDGE = "#999999"
RAMP = "viridis"
DIVERGING = "RdBu_r"  # for ratios: red above 0, and blue below
FINDING = 0.1  # the q-value below which a knot's ratio is shown
# A scale leaves out values that lie so far beyond the middle 90%, in the width of that middle.
EXTREME = 1.5
MIN_JUDGED = 10  # values; among fewer, none is extreme
OVERFLOWS = {
    (False, False): "neither",
    (True, False): "min",
    (False, True): "max",
    (True, True): "both",
}
WIDEST_QUANTILE = 0.95  # edges above it are drawn alike
MIN_DIAMETER = 1 / 75  # of an average knot, in sides of the picture
MAX_DIAMETER = 1 / 24  # likewise
AREA_RANGE = (0.1, 9)  # of a knot over the average, so that none vanishes or hides the rest
MAX_COMPARED = 500  # knots of a group; any of so many is central enough


class Colouring(NamedTuple):
    column: str | None
    colours: list[str]  # one per knot
    legend: dict[str, str]  # category to colour; empty for numbers
    limits: tuple[float, float] | None  # of the colour bar; None for categories
    codes: Array = np.empty(0)  # each knot's entry in the legend, or its value on the bar
    ramp: Any = RAMP  # the colormap of the bar
    norm: Any = None  # its Matplotlib scale
    overflow: Any = "neither"  # the ends of the bar that values lie beyond, in Matplotlib's words


def colour_knots(graph: Skeleton, column: str | None) -> Colouring:
    """Colour by a node column; by default by cluster, anomaly or branch, if the graph has them."""
    nodes = graph.node_columns
    if column is None:
        favourites = (*graph.meanings.with_role(Role.LOG_RATIO), "cluster", "anomaly")
        column = next((name for name in favourites if name in nodes), None)
    if column is None and is_trajectory(graph):
        column = BRANCH
    if column is None:
        return Colouring(column=None, colours=[PALETTE[0]] * graph.n_knots, legend={}, limits=None)
    if not isinstance(column, str):
        raise ValueError("color must name a node column. aggregate makes one from values per row.")
    if column not in taken_names(graph):
        feature = find_feature(graph, column)
        if feature in graph.space.numeric(graph.n_features).tolist():
            return colour_numbers(column, graph.coordinates[:, feature])
    if column not in nodes:
        raise ValueError(
            f"No node column {column!r} to colour by. There are {offer(column, nodes)}"
        )
    if graph.meanings.role_of(column) is Role.LOG_RATIO:
        return colour_ratios(graph, column)
    if is_categorical(graph, column):
        categories = knot_categories(graph, column)
        codes = category_codes(categories, nodes[column])
        if graph.meanings.role_of(column) is Role.CATEGORY:
            categories = told_apart(categories)
        return colour_categories(column, categories, codes)
    return colour_numbers(column, nodes[column].astype(float))


def knot_categories(graph: Skeleton, column: str) -> list[Any]:
    """List a node column's categories in order, with those that are commonest in no cell."""
    values = graph.node_columns[column]
    categories: list[Any] = list(category_shares(graph, column))
    if values.dtype.kind != "O":
        categories = [_as_number(label) for label in categories]
    return list(dict.fromkeys([*categories, *categories_in_order(values)]))


def _as_number(label: str) -> Any:
    """Read back the number or boolean that a share's label spells."""
    if label in ("True", "False"):
        return label == "True"
    try:
        return int(label) if label.lstrip("-").isdigit() else float(label)
    except ValueError:  # an old file can have a user's column that only looks like a share
        return label


def category_codes(categories: list[Any], values: Array) -> Array:
    """Return the position of each value among the categories, or -1 if it is missing."""
    position = {category: code for code, category in enumerate(categories)}
    return np.array([position.get(value, -1) for value in values.tolist()], int)


def told_apart(categories: list[Any]) -> list[Any]:
    """Turn integers that would share a colour, as 20 and 40 do, into text, which goes by rank."""
    colours = {category_colour(value, rank) for rank, value in enumerate(categories)}
    if len(colours) < len(categories) <= len(PALETTE):
        return [str(value) for value in categories]
    return categories


def colour_categories(column: str, categories: list[Any], codes: Array) -> Colouring:
    """Colour by positions among the categories, where -1 is a missing value."""
    legend = {}
    for rank, value in enumerate(categories):
        legend[legend_entry(value)] = category_colour(value, rank)
    if (codes < 0).any():
        legend[MISSING] = GREY
        codes = np.where(codes < 0, len(legend) - 1, codes)
    colours = np.array(list(legend.values()))[codes].tolist()
    return Colouring(column, colours, legend, limits=None, codes=codes)


def legend_entry(category: Any) -> str:
    return NOISE if category == -1 else str(category)


def is_categorical(graph: Skeleton, name: str) -> bool:
    """Tell labels from amounts: integers are labels if they are few or are known to be."""
    values = graph.node_columns[name]
    labels = (
        Role.CLASS,
        Role.CATEGORY,
        Role.FEATURE_CATEGORY,
        Role.COMPONENT,
        Role.LEVEL,
        Role.TREE_BRANCH,
    )
    if graph.meanings.role_of(name) in labels:
        return True
    if values.dtype.kind != "i":
        return values.dtype.kind != "f"
    if name in ("knot", "degree") or name.startswith("n_"):
        return False
    return name == CLUSTER or -1 <= values.min() <= values.max() < len(PALETTE)


def category_colour(value: Any, rank: int = 0) -> str:
    """An integer label has its own colour, so a cluster keeps it when others are dropped."""
    if isinstance(value, bool):
        return PALETTE[5] if value else PALETTE[0]  # vermilion or blue
    if not isinstance(value, int | np.integer):
        return PALETTE[rank % len(PALETTE)]
    return GREY if value < 0 else PALETTE[value % len(PALETTE)]


def colour_numbers(column: str, values: Array, ramp: Any = RAMP, norm: Any = None) -> Colouring:
    """Colour by a Matplotlib colormap and scale. Ends that the scale lacks come from the values."""
    from matplotlib import colormaps, colors

    norm = colors.Normalize() if norm is None else copy.deepcopy(norm)
    known = values[np.isfinite(values)]
    norm.autoscale_None(known[known > 0] if isinstance(norm, colors.LogNorm) else limits_of(known))
    if not norm.scaled():
        raise ValueError(f"norm is logarithmic, but no value of {column!r} is above 0.")
    colormap = colormaps.get_cmap(ramp).with_extremes(bad=GREY)
    shades = colormap(norm(np.ma.masked_where(np.isnan(values), values)))
    colours = [colors.to_hex(shade) for shade in shades]
    is_beyond = (bool((values < norm.vmin).any()), bool((values > norm.vmax).any()))
    limits = (norm.vmin, norm.vmax)
    return Colouring(column, colours, {}, limits, values, ramp, norm, OVERFLOWS[is_beyond])


def colour_ratios(graph: Skeleton, column: str, max_q: float = FINDING) -> Colouring:
    """Colour the ratios of a contrast on a scale around 0, and leave grey what shows nothing."""
    from matplotlib.colors import Normalize

    def shown(ratio: str) -> Array:
        values = graph.node_columns[ratio]
        for name in graph.meanings.with_role(Role.Q_VALUE, source=ratio):
            values = np.where(graph.node_columns[name] <= max_q, values, np.nan)
        return values

    of_all_groups = np.concatenate(
        [shown(each) for each in graph.meanings.with_role(Role.LOG_RATIO)]
    )
    _, widest = limits_of(np.abs(of_all_groups[np.isfinite(of_all_groups)]))
    return colour_numbers(column, shown(column), DIVERGING, Normalize(-widest, widest))


def limits_of(values: Array) -> tuple[float, float]:
    """Return the range of finite values but for extreme ones, widened if they are all equal."""
    if not len(values):
        return 0.0, 1.0
    low = np.quantile(values, 0.05, method="higher")
    high = np.quantile(values, 0.95, method="lower")
    if len(values) >= MIN_JUDGED and low < high:
        margin = EXTREME * (high - low)
        values = values[(values >= low - margin) & (values <= high + margin)]
    low = values.min()
    high = values.max()
    if low == high:
        margin = (abs(low) or 1) / 2
        return low - margin, high + margin
    return low, high


def ramp_colours(count: int, ramp: Any = RAMP) -> list[str]:
    return colour_numbers("", np.linspace(0, 1, count), ramp).colours


def strengths(graph: Skeleton, weight: str | None) -> Array:
    """Scale an edge column to 0..1 for widths. A few very strong edges do not flatten the rest."""
    values = graph.edge_weights(graph.main_weight(weight))
    positive = values[values > 0]
    widest = np.quantile(positive, WIDEST_QUANTILE) if len(positive) else 1
    return np.minimum(values / widest, 1)


def central_knots(graph: Skeleton, positions: Array, labels: Array) -> Array:
    """Find each group's knot that is nearest to the group's rows in the picture."""
    n_rows = graph.node_columns["n_points"]
    central = []
    for _, knots in by_cell(labels):
        step = 1 + len(knots) // MAX_COMPARED
        candidates = knots[::step]
        distances = scipy.spatial.distance.cdist(positions[candidates], positions[knots])
        total_distances = distances @ n_rows[knots]
        central.append(candidates[total_distances.argmin()])
    return np.array(central, int)


def unit_square(positions: Array, to_scale: bool) -> Array:
    """Fit positions into the unit square, by one factor for both axes if `to_scale`."""
    span = np.ptp(positions, axis=0)
    if to_scale:
        span = np.full(2, span.max())
    return (positions - positions.min(axis=0)) / np.where(span > 0, span, 1)


def diameters(graph: Skeleton, positions: Array, side: float, to_scale: bool) -> Array:
    """Size knots by their rows, for a square of that `side`, so that few of them overlap."""
    spacing = np.sqrt(np.median(NearestKnots(unit_square(positions, to_scale)).spacing()))
    # Most of the gap to the next knot, or where they crowd a quarter of an even grid's.
    roomy = max(0.8 * spacing, 0.25 / graph.n_knots**0.5)
    usual = np.clip(roomy, MIN_DIAMETER, MAX_DIAMETER) * side
    mass = graph.node_columns["mass"]
    return usual * np.sqrt(np.clip(mass / (mass.mean() or 1), *AREA_RANGE))
