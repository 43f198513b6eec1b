"""Which columns make a row odd, and what was expected in them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._text import amounts
from ..._utils import Array, check_count
from ...core.queries import feature_names, open_rows
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Block
from ...inputs.spaces.space import Space, squared_norms
from ...search.nearest import NearestKnots
from .scores import flag_anomalies

# A row is compared with this share of the rows, the nearest ones. A spoiled column draws a row to
# another knot, and so it is named 2% less often against the nearest knot alone. At 0.03, topics
# of 50 texts are outvoted by their neighbours.
NEAR_SHARE = 0.01
N_NEAR = 8  # cells that can hold that share, as the usual graph has up to 600


def explain(graph: Skeleton, X: Any, n_features: int) -> pd.DataFrame:
    """List, for each row, the columns in which it differs most from the nearest ordinary rows."""
    if graph.space.is_abstract:
        raise ValueError("A graph of distances or of a network has no columns to explain a row by.")
    count = min(check_count("n_features", n_features), graph.n_features)
    rows = open_rows(graph, X)
    compare = _Comparison(graph, rows.space.without_span(), count)
    if not rows.checked:
        rows.reduce(lambda block: (), "Checking")  # by the graph's rules, which the next pass lacks
    as_given = rows.raw()
    found = np.asarray(as_given.map(compare.block, "Explaining"))

    feature, value, expected, share = found.reshape(-1, 4).T
    feature = feature.astype(np.intp)
    table = {
        "row": np.arange(len(rows)).repeat(count),
        "feature": np.array(feature_names(graph), object)[feature],
        "value": _readable(graph.space, feature, value),
        "expected": _readable(graph.space, feature, expected),
        "share": share,
    }
    return pd.DataFrame(table)


def main_reasons(graph: Skeleton, X: Any) -> Array:
    """Word each row's first reason, as in "balance 43,000 (expected: 870)"."""
    reasons = []
    for _, feature, value, expected, share in explain(graph, X, 1).itertuples(index=False):
        if not share or value == expected:
            reasons.append("")
        elif isinstance(value, str):
            reasons.append(f"{feature} = {value} (expected: {expected})")
        else:
            reasons.append("{} {} (expected: {})".format(feature, *amounts(value, expected)))
    return np.array(reasons, object)


class _Comparison:
    """Sets rows against the mean of the nearest ordinary rows."""

    def __init__(self, graph: Skeleton, space: Space, count: int) -> None:
        # An odd training row can be its own knot, and would then be just what was expected.
        flagged = flag_anomalies(graph, "dtm", contamination=None, threshold=None)
        sizes = graph.node_columns["n_points"]
        is_ordinary = ~flagged.node_columns["is_anomaly"] & (sizes > 0)
        self._search = NearestKnots(space.embed_knots(graph.coordinates[is_ordinary]))
        self._sizes = sizes[is_ordinary]
        self._wanted = NEAR_SHARE * sizes.sum()
        self._space = space
        self._count = count

    def block(self, block: Block) -> Array:
        """Return each row's columns, values, expected values and shares, shape (b, count, 4)."""
        given = block.X.astype(float)
        points = self._space.embed(given)
        expected, squares = self._differences(given, points, self._expected_points(points))
        squares[np.isnan(given)] = 0  # a gap was filled in, and is no reason
        totals = squares.sum(axis=1, keepdims=True)
        shares = squares / np.where(totals > 0, totals, 1)
        columns = np.argsort(-shares, axis=1, kind="stable")[:, : self._count]
        chosen = [np.take_along_axis(each, columns, axis=1) for each in (given, expected, shares)]
        return np.stack([columns, *chosen], axis=2)

    def _expected_points(self, points: Array) -> Array:
        near = self._search.nearest(points, min(N_NEAR, len(self._sizes)))
        held = np.minimum(np.cumsum(self._sizes[near], axis=1), self._wanted)
        weights = np.diff(held, prepend=0) / held[:, -1:]
        expected = np.zeros(points.shape)
        for cells, weight in zip(near.T, weights.T, strict=True):
            expected += weight[:, None] * self._search.knots[cells]
        return expected

    def _differences(self, given: Array, points: Array, expected: Array) -> tuple[Array, Array]:
        """Return the expected rows in the user's units, and each column's squared difference."""
        space = self._space
        if space.metric == "haversine":
            places = space.restore(expected)
            steps = (given - places + 180) % 360 - 180
            steps[:, 1] *= np.cos(np.radians(places[:, 0]))
            return places, steps**2
        numbers, *categories = space.split((points - expected) ** 2)
        squares = np.empty(given.shape)
        squares[:, space.numeric(given.shape[1])] = numbers
        for category, part in zip(space.categories, categories, strict=True):
            squares[:, category.column] = part.sum(axis=1)
        if space.is_spherical:
            expected = _at_own_scale(space, given, expected)
        in_own_units = replace(space, metric="euclidean").restore(expected)
        in_own_units = in_own_units[:, : given.shape[1]]
        squares[in_own_units == given] = 0  # a category's commonest value, where rows have several
        return in_own_units, squares


def _at_own_scale(space: Space, given: Array, directions: Array) -> Array:
    """Give the expected directions the length, and the level, that the metric took from rows."""
    scaled = space.scaled(given)
    level = np.nanmean(scaled, axis=1, keepdims=True) * (space.metric == "correlation")
    own_length = np.sqrt(squared_norms(np.nan_to_num(scaled - level)))
    length = np.sqrt(squared_norms(directions * ~np.isnan(scaled)))
    return level + directions * (own_length / np.where(length > 0, length, 1))[:, None]


def _readable(space: Space, features: Array, values: Array) -> Array:
    """Put the names of categories in place of their codes."""
    if not space.categories:
        return values
    readable = values.astype(object)
    for category in space.categories:
        is_coded = (features == category.column) & ~np.isnan(values)
        readable[is_coded] = category.names(values[is_coded])
    return readable
