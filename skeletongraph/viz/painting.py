"""The colours of one plot: of its knots and its rows, on one legend or colour bar."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import Array, offer, warn
from ..core.columns import categories_in_order
from ..core.meanings import CLUSTER, Role
from ..core.queries import feature_names, per_cell, taken_names, training_cells, training_values
from ..core.shares import MAX_SHARES, category_shares
from ..core.skeleton import Skeleton
from ..inputs.rows.passes import Rows
from ..operations.description.aggregate import summarise
from .colormaps import ColourMap, ColourScale, recoloured
from .row_values import (
    ColourBy,
    DrawnRows,
    as_series,
    drawn_feature,
    given_values,
    named_values,
    numeric_feature,
    other_columns,
    rows_may_have,
)
from .style import (
    PALETTE,
    Colouring,
    category_codes,
    colour_categories,
    colour_knots,
    colour_numbers,
    knot_categories,
    legend_entry,
    told_apart,
)

UNIT_KNOTS = ("cosine", "correlation")  # metrics whose knots are not in the units of the rows


class Paint(NamedTuple):
    knots: Colouring
    rows: list[str] | None  # one per drawn row; None if they take their knots' colours
    is_from_rows: bool


def make_paint(
    graph: Skeleton, rows: DrawnRows | None, color: ColourBy, cmap: ColourMap, norm: ColourScale
) -> Paint:
    # Knots and rows are coloured as one list, with the knots first, and so share a scale.
    from_rows = _colour_from_rows(graph, rows, color)
    both = from_rows or colour_knots(graph, color if isinstance(color, str) else None)
    both = recoloured(both, cmap, norm)
    n_knots = graph.n_knots
    return Paint(
        knots=both._replace(colours=both.colours[:n_knots], codes=both.codes[:n_knots]),
        rows=both.colours[n_knots:] or None,
        is_from_rows=from_rows is not None,
    )


def _colour_from_rows(graph: Skeleton, rows: DrawnRows | None, color: ColourBy) -> Colouring | None:
    """Colour the knots and then the drawn rows, or return None if only knots have values."""
    if color is None:
        return None
    if isinstance(color, str):
        if rows is None:
            return None
        if rows_may_have(graph, color):
            return _by_name(graph, rows, color)
        if color != CLUSTER and color in other_columns(rows):
            warn(
                f"The colours are those of the node column {color!r}. For the rows' own values, "
                f"pass color=X[{color!r}]."
            )
        return None
    name = getattr(color, "name", None)
    title = name if isinstance(name, str) and not hasattr(color, "chunks") else ""  # not Dask's key
    if rows is not None:
        values = given_values(rows, color)
        return _by_values(graph, title, values, _cells(graph, rows.every), None, rows.positions)
    values = as_series("color", training_values(graph, "color", color))
    weights = graph.tessellation.sample_weight
    return _by_values(graph, title, values, training_cells(graph), weights, np.empty(0, int))


def _by_name(graph: Skeleton, rows: DrawnRows, name: str) -> Colouring | None:
    is_node_column = name in taken_names(graph)
    feature = numeric_feature(graph, name)
    if feature is not None and not is_node_column:
        own = drawn_feature(rows, feature)
        knots = graph.coordinates[:, feature]
        if graph.space.metric in UNIT_KNOTS:
            knots = _summary(graph, own, _cells(graph, rows.drawn), None)
        return colour_numbers(name, np.append(knots, own))
    values = named_values(graph, rows, name)
    if values is None:
        if name not in graph.node_columns and other_columns(rows):
            known = dict.fromkeys(
                [*other_columns(rows), *feature_names(graph), *graph.node_columns]
            )
            raise ValueError(
                f"No node column {name!r} to colour by, and no such column of X. "
                f"There are {offer(name, known)}"
            )
        return None
    if is_node_column and graph.meanings.role_of(name) is not Role.MEAN:
        at_knots = _knot_values(graph, rows, name, values.astype("category"))
        return _beside_knot_categories(graph, name, at_knots, values, rows.positions)
    if is_node_column and values.dtype.kind in "biuf":
        at_knots = _knot_values(graph, rows, name, values.to_numpy(float))
        return colour_numbers(name, np.append(at_knots, values.iloc[rows.positions]))
    return _by_values(graph, name, values, _cells(graph, rows.every), None, rows.positions)


def _knot_values(graph: Skeleton, rows: DrawnRows, name: str, values: Any) -> Array:
    """Return a node column. One that pooled other rows than these gives way to their summary."""
    is_feature = graph.meanings.role_of(name) is Role.FEATURE_CATEGORY
    if is_feature or len(values) == graph.build_record.n_rows:
        return graph.node_columns[name]
    summary = summarise(graph, name, values, _cells(graph, rows.every), None).columns[name]
    return pd.Series(summary).to_numpy()


def _by_values(
    graph: Skeleton, title: str, values: pd.Series, cells: Array, weights: Any, drawn: Array
) -> Colouring:
    """Colour by values that the graph knows nothing of. A knot gets its rows' summary."""
    if not _are_labels(values):
        numbers = values.to_numpy(float)
        means = _summary(graph, numbers, cells, weights)
        return colour_numbers(title, np.append(means, numbers[drawn]))
    categories = categories_in_order(values)
    codes = category_codes(categories, values.to_numpy(object))
    numbered = pd.Categorical.from_codes(codes, pd.RangeIndex(len(categories)))
    commonest = np.nan_to_num(_summary(graph, numbered, cells, weights), nan=-1).astype(int)
    return colour_categories(title, told_apart(categories), np.append(commonest, codes[drawn]))


def _are_labels(values: pd.Series) -> bool:
    """Tell labels from amounts, as `is_categorical` does for a node column."""
    if values.dtype.kind == "i":
        return bool(values.between(-1, len(PALETTE) - 1).all())
    return values.dtype.kind != "f"


def _cells(graph: Skeleton, rows: Rows) -> Array:
    return np.asarray(per_cell(graph, rows, np.arange(graph.n_knots)))


def _summary(graph: Skeleton, numbers: Any, cells: Array, weights: Any) -> Array:
    """Return each cell's mean, or a categorical's commonest number, or NaN without rows."""
    return np.array(summarise(graph, "color", numbers, cells, weights).columns["color"], float)


def _beside_knot_categories(
    graph: Skeleton, name: str, at_knots: Array, values: pd.Series, drawn: Array
) -> Colouring:
    """Colour by a category that the knots have too, in their colours as far as possible."""
    known = knot_categories(graph, name)
    own = categories_in_order(values)
    known_set = set(known)
    as_known = {value: _as_known(value, known_set) for value in own}
    is_declared = own != categories_in_order(pd.Series(own, dtype=object))
    if is_declared or not category_shares(graph, name):
        categories = list(dict.fromkeys([*as_known.values(), *known]))
    else:
        categories = list(dict.fromkeys([*known, *as_known.values()]))
    knot_values = [as_known.get(value, value) for value in at_knots.tolist()]
    drawn_values = [as_known.get(value) for value in values.iloc[drawn].tolist()]
    both = np.array([*knot_values, *drawn_values], object)
    return colour_categories(name, told_apart(categories), category_codes(categories, both))


def _as_known(value: Any, known: set[Any]) -> Any:
    """Spell a row's value as the knots do. A graph holds the categories of features as text."""
    spellings = [value, str(value)]
    if isinstance(value, float) and value.is_integer():
        spellings.append(str(int(value)))
    return next((spelling for spelling in spellings if spelling in known), value)


def pie_column(graph: Skeleton, name: str) -> str:
    """Name the node column whose shares the pies show."""
    for column in (name, f"{name}_"):
        if category_shares(graph, column):
            return column
    raise ValueError(
        f"No shares of {name!r} to draw as pies. aggregate makes them from text or a pandas "
        f"Categorical with up to {MAX_SHARES} values."
    )


def pie_wedges(graph: Skeleton, paint: Paint) -> tuple[Array, list[str]]:
    """Return the shares, shape (k, categories), and the categories' colours in the legend."""
    column = str(paint.knots.column)
    legend = paint.knots.legend
    shares = category_shares(graph, column)
    colours = []
    for label, category in zip(shares, knot_categories(graph, column), strict=False):
        colours.append(legend.get(label) or legend[legend_entry(category)])
    return np.column_stack(list(shares.values())), colours
