"""The map from the user's data to the space in which distances are Euclidean."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

import numpy as np
from scipy import sparse

from ..._options import Metric
from ..._utils import Array
from .categories import Category
from .imputation import fill_gaps
from .sparse_rows import MIN_COLUMNS, Span, row_squares, span_of_knots
from .traits import OF_A_NETWORK, OF_CATEGORIES, OF_NUMBERS, Traits

METRICS = get_args(Metric)
NETWORK = "network"  # the metric of `from_network`, which has no map for new rows
EARTH_RADIUS = 6371.0088  # kilometres, the mean


class Invertible(NamedTuple):
    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]


TRANSFORMS = {
    "log1p": Invertible(np.log1p, np.expm1),
    "arcsinh": Invertible(np.arcsinh, np.sinh),
}


class Transform(NamedTuple):
    name: str
    columns: tuple[int, ...] | None  # None for all
    cofactor: float  # divides the values first

    @property
    def where(self) -> Any:
        """The columns, as an index."""
        return slice(None) if self.columns is None else list(self.columns)


class Landmarks(NamedTuple):
    """Coordinates from distances: ``(D[:, rows] ** 2 - centre) @ axes``."""

    n_rows: int  # of the training matrix, and so the columns that new rows need
    rows: Array  # (l,)
    centre: Array  # (l,)
    axes: Array  # (l, p)
    names: tuple[str, ...] = ()  # of the training matrix's columns, if it had any

    def place(self, D: Array) -> Array:
        return (D[:, self.rows].astype(float) ** 2 - self.centre) @ self.axes

    def left_out(self, D: Array) -> Array:
        """Return how much farther rows lie from the fitted directions than the landmarks do."""
        axis_norms = squared_norms(self.axes.T)
        landmark_variance = (0.25 / axis_norms[axis_norms > 0]).sum() / len(self.rows)
        # Both are squared distances from the landmarks' centre, less the landmarks' own.
        in_all = (D[:, self.rows].astype(float) ** 2).mean(axis=1) - self.centre.mean()
        along_axes = squared_norms(self.place(D)) - landmark_variance
        return np.sqrt(np.maximum(in_all - along_axes, 0))


@dataclass(frozen=True, eq=False)
class Space:
    """Transform and standardise the columns, place categories, fill gaps, and apply the metric.

    A *row* has the user's columns, with codes for categories. A *point* has the numeric columns and
    then each category's coordinates. A *knot* is a row, followed by those coordinates, as it may
    lie between the values.
    """

    metric: str = "euclidean"
    offset: tuple[float, ...] | None = None
    scale: tuple[float, ...] | None = None
    feature_names: tuple[str, ...] | None = None
    representation: str | None = None  # where in an AnnData the rows are
    transforms: tuple[Transform, ...] = ()
    missing: str = "error"
    landmarks: Landmarks | None = None
    categories: tuple[Category, ...] = ()
    ignored: tuple[str, ...] = ()  # columns that were set aside, which new rows may have
    amounts: tuple[tuple[str, str], ...] = ()  # columns of numbers as text, with their decimal mark
    donors: Array | None = None  # embedded points that fill gaps; a graph's own knots, once placed
    span: Span | None = None  # for wide sparse rows

    @classmethod
    def of_a_network(cls) -> "Space":
        return cls(NETWORK)

    @property
    def traits(self) -> Traits:
        if self.metric == NETWORK:
            return OF_A_NETWORK
        return OF_CATEGORIES if self.categories else OF_NUMBERS

    @property
    def keeps_shapes(self) -> bool:
        """Whether the user's columns are axes as they stand: not bent, and none of categories."""
        return not self.transforms and not self.categories

    @property
    def reads_frames(self) -> bool:
        """Whether rows come with columns that must be coded or dropped before they are numbers."""
        return bool(self.categories or self.ignored or self.amounts)

    @property
    def category_names(self) -> list[str]:
        names = self.feature_names or ()
        return [names[each.column] for each in self.categories]

    @property
    def is_identity(self) -> bool:
        """Whether rows are points as they stand."""
        keeps_values = self.keeps_shapes and self.scale is None and self.missing == "error"
        return keeps_values and self.span is None and self.metric in ("euclidean", NETWORK)

    def stays_sparse(self, X: Any) -> bool:
        """Tell whether these are wide sparse rows, whose zeros nothing here would fill."""
        keeps_zeros = self.scale is None and self.missing == "error" and not self.categories
        is_wide = sparse.issparse(X) and X.shape[1] >= MIN_COLUMNS
        return is_wide and keeps_zeros and self.metric in ("euclidean", "cosine")

    def without_span(self) -> "Space":
        """Return the space whose points have a coordinate for each of the user's columns."""
        return self if self.span is None else replace(self, span=None)

    def spanned_by(self, knots: Array, however_wide: bool = False) -> "Space":
        points = self.without_span().embed_knots(knots)
        return replace(self, span=span_of_knots(points, however_wide))

    @property
    def is_abstract(self) -> bool:
        """Whether the knots' coordinates are our own, and so mean nothing to the user."""
        return self.metric in ("precomputed", NETWORK)

    @property
    def is_spherical(self) -> bool:
        return self.metric in ("cosine", "correlation", "haversine")

    @property
    def input_names(self) -> tuple[str, ...] | None:
        """The columns that new rows must have, if they are named."""
        return self.landmarks.names if self.landmarks else self.feature_names

    def n_dims(self, n_features: int) -> int:
        """Count the coordinates of a point."""
        if self.landmarks is not None:
            return self.landmarks.axes.shape[1]
        if self.span is not None:
            return self.span.n_dims
        if self.metric == "haversine":
            return 3
        return len(self.columns_of_dims(n_features))

    def n_features(self, n_coordinates: int) -> int:
        """Count the user's columns among a knot's coordinates."""
        return n_coordinates - sum(each.width for each in self.categories)

    def numeric(self, n_features: int) -> Array:
        """Return the positions of the columns that hold numbers."""
        return np.delete(np.arange(n_features), [each.column for each in self.categories])

    def columns_of_dims(self, n_features: int) -> Array:
        """Return the column that each coordinate of a scaled row comes from."""
        repeats = (np.full(each.width, each.column) for each in self.categories)
        return np.concatenate([self.numeric(n_features), *repeats])

    def embed(self, X: Array) -> Array:
        """Map rows in the user's units, shape (b, d), to points, shape (b, n_dims)."""
        if self.span is not None:
            plain = self.without_span()
            if sparse.issparse(X):
                return self.span.place(plain.embed_sparse(X))
            return self.span.place(plain.embed(X).astype(float, copy=False))
        if self.is_identity:
            dtype = np.float32 if np.can_cast(X.dtype, np.float32) else float
            return X.astype(dtype, copy=False)
        if self.landmarks is not None:
            return self.landmarks.place(X)
        if self.metric == "haversine":
            return _to_globe(X)
        X = self.scaled(X)
        if self.donors is not None:
            fill_gaps(X, self.donors, self.metric)
        return self._normalised(X)

    def embed_sparse(self, X: Any) -> Any:
        """Do as `embed` without a span, for rows that stay sparse."""
        X = X.astype(float)
        X.sum_duplicates()
        for transform in self.transforms:
            is_chosen = np.isin(X.indices, np.arange(X.shape[1])[transform.where])
            forward = TRANSFORMS[transform.name].forward
            X.data[is_chosen] = forward(X.data[is_chosen] / transform.cofactor)
        if self.metric == "cosine":
            norms = np.sqrt(row_squares(X))
            X.data /= np.where(norms > 0, norms, 1).repeat(np.diff(X.indptr))
        return X

    def embed_knots(self, knots: Array) -> Array:
        """Map a graph's knots to points. Those of a distance matrix are points already."""
        if self.categories:
            rows, places = np.hsplit(knots, [self.n_features(knots.shape[1])])
            return np.hstack([self._numbers(rows), places])
        return knots if self.landmarks is not None else self.embed(knots)

    def as_knots(self, X: Array) -> Array:
        """Return rows as knots."""
        if self.landmarks is not None:
            return self.embed(X)
        return np.hstack([X, *self._places(X)])

    def readable(self, knots: Array) -> Array:
        """Return knots as the user would write rows: with any categories' nearest values."""
        if not self.categories:
            return knots
        rows = knots[:, : self.n_features(knots.shape[1])].astype(object)
        for category in self.categories:
            rows[:, category.column] = category.names(knots[:, category.column])
        return rows

    def restore(self, points: Array) -> Array:
        """Return points as knots: in the user's units, as near as the metric allows."""
        if self.metric == "haversine":
            return _from_globe(points)
        if self.span is not None:
            rows = self.span.rows(points)
            plain = self.without_span()
            return rows if plain.is_identity else plain.restore(rows)
        numbers, *places = self.split(self._normalised(points.astype(float)))
        n_features = numbers.shape[1] + len(places)
        knots = np.zeros((len(points), n_features))
        knots[:, self.numeric(n_features)] = numbers
        if self.scale is not None:
            knots = knots * self.scale + np.array(self.offset)
        for transform in self.transforms:
            inverse = TRANSFORMS[transform.name].inverse
            knots[:, transform.where] = transform.cofactor * inverse(knots[:, transform.where])
        for category, place in zip(self.categories, places, strict=True):
            knots[:, category.column] = category.nearest(place)
        return np.hstack([knots, *places])

    def scaled(self, X: Array) -> Array:
        """Return a copy with its numbers transformed and standardised, and categories placed."""
        if not self.categories:
            return self._numbers(X)
        return np.hstack([self._numbers(X), *self._places(X)])

    def split(self, points: Array) -> list[Array]:
        """Part points into their numbers and the coordinates of each category."""
        n_features = self.n_features(points.shape[1])
        widths = [each.width for each in self.categories]
        ends = np.cumsum([n_features, *widths])
        return np.hsplit(points, ends[:-1])

    def units(self, knots: Array) -> Array:
        """Return how far each of the user's columns moves per unit of distance, at these knots."""
        if self.metric == "haversine":
            return np.full(knots.shape, np.degrees(1 / EARTH_RADIUS))
        slopes = np.ones(knots.shape)
        if self.scale is not None:
            slopes *= np.array(self.scale)
        for transform in self.transforms:
            # The slope of the transform's inverse, in terms of the values that it gives.
            values = knots[:, transform.where]
            if transform.name == "log1p":
                slopes[:, transform.where] *= 1 + values
            else:
                slopes[:, transform.where] *= np.hypot(values, transform.cofactor)
        return slopes

    def to_length(self, straight: Array) -> Array:
        """Convert distances between points to the user's. On the Earth, a chord becomes an arc."""
        if self.metric != "haversine":
            return straight
        return 2 * EARTH_RADIUS * np.arcsin(np.minimum(straight / (2 * EARTH_RADIUS), 1))

    def to_straight(self, length: Array) -> Array:
        """Undo `to_length`."""
        if self.metric != "haversine":
            return length
        return 2 * EARTH_RADIUS * np.sin(length / (2 * EARTH_RADIUS))

    def _numbers(self, X: Array) -> Array:
        """Return a copy of the numeric columns, transformed and standardised."""
        X = X.astype(float)
        for transform in self.transforms:
            forward = TRANSFORMS[transform.name].forward
            X[:, transform.where] = forward(X[:, transform.where] / transform.cofactor)
        if self.scale is not None:
            X -= np.array(self.offset)
            X /= np.array(self.scale)
        return X[:, self.numeric(X.shape[1])] if self.categories else X

    def _places(self, X: Array) -> list[Array]:
        """Return the rows' coordinates for each category."""
        return [each.place(X[:, each.column]) for each in self.categories]

    def _normalised(self, X: Array) -> Array:
        """Centre and scale the rows in place, if the metric asks for it."""
        if self.metric == "correlation":
            X -= X.mean(axis=1, keepdims=True)
        if self.metric in ("cosine", "correlation"):
            norms = np.sqrt(squared_norms(X))
            X /= np.where(norms > 0, norms, 1)[:, None]
        return X


def squared_norms(X: Array) -> Array:
    return np.einsum("ij,ij->i", X, X)


def _to_globe(degrees: Array) -> Array:
    """Map latitudes and longitudes to points in space, in kilometres from the Earth's centre."""
    latitude, longitude = np.radians(degrees.astype(float)).T
    from_axis = np.cos(latitude)
    x = from_axis * np.cos(longitude)
    y = from_axis * np.sin(longitude)
    z = np.sin(latitude)
    return EARTH_RADIUS * np.column_stack([x, y, z])


def _from_globe(points: Array) -> Array:
    x, y, z = points.T
    latitude = np.arctan2(z, np.hypot(x, y))
    longitude = np.arctan2(y, x)
    return np.degrees([latitude, longitude]).T
