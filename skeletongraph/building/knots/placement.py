"""Choose how many knots there are and where they lie."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ..._utils import Array, check_count, choose, hook_name, listing, pair_codes
from ...core.invariants import MAX_KNOTS
from ...inputs.rows.inputs import as_matrix, new_rows
from ...inputs.rows.matching import match_names
from ...inputs.rows.passes import Rows
from ...inputs.spaces.space import Space
from ...inputs.spaces.sparse_rows import leading_span
from ...inputs.spaces.values import MAX_VALUE, check_values
from ...search.equal import equal_rows
from ...search.search import KnotSearch
from ...search.span import flatten
from .alternatives import LabelKnots, coreset, kmedians, som, subsample
from .how_many import KNOTS_PER_CLUSTER, MIN_CELL_ROWS, fit_knots
from .kmeans import REFIT_ROWS_PER_KNOT, KMeansKnots, RoughKnots, cell_means, is_fine

METHODS: dict[str, Callable[..., Array]] = {
    "kmeans": KMeansKnots(),
    "subsample": subsample,
    "coreset": coreset,
    "som": som,
    "kmedians": kmedians,
}
KMEANS = (KMeansKnots, RoughKnots)
CONFIGURABLE = (*KMEANS, LabelKnots)
AUTO_FACTOR = 4  # times the paper's number; more gain little, and make VD noisy
MIN_SHARED_ROWS = 10  # fewer give no shape at all
AXES_ROWS = 50_000  # sparse ones; a word that these lack is too rare to set a direction
# On average. Real classes need at most 4, and those that need more than this overlap so much that
# further knots would only learn noise.
MAX_GROUPS_PER_KNOT = 6
ENOUGH_KNOTS = 600  # for data with few clusters; more slow every operation on the graph


def count_knots(n_knots: int | str, n_rows: int) -> int:
    """Return the knots for so many rows, before any look at them."""
    if isinstance(n_knots, str):
        root = np.sqrt(n_rows)
        supported = min(AUTO_FACTOR * root, n_rows / MIN_CELL_ROWS, ENOUGH_KNOTS)
        rules = {
            "sqrt": root,
            "auto": max(root, supported),
        }
        return min(round(choose("n_knots", n_knots, rules)), MAX_KNOTS)
    count = check_count("n_knots", n_knots)
    if count > n_rows:
        raise ValueError(f"n_knots={count} is more than the {n_rows} rows of X.")
    if count > MAX_KNOTS:
        raise ValueError(f"n_knots={count} is more than the limit of {MAX_KNOTS}.")
    return count


def place_knots(
    X: Any,
    rows: Rows,
    knots: Any,
    n_knots: int | str,
    rng: np.random.Generator,
    share: float = 1,
    n_clusters: int = 1,
) -> tuple[Array, Rows]:
    """Return distinct knots in the user's units, and the rows with what was learnt of them."""
    if not _is_method(knots):
        return _given_knots(knots, rows, n_knots), rows

    method = knots if callable(knots) else choose("knot method", knots, METHODS)
    if type(method) is LabelKnots:
        method = method.for_rows(X)
    if type(method) in KMEANS and rows.space.stays_sparse(rows.data):
        rows = _on_leading_axes(rows)
    count = count_knots(n_knots, len(rows))
    if n_knots == "auto":
        rows, count = fit_knots(rows, partial(count_knots, "auto"))
        needed_for_clusters = min(KNOTS_PER_CLUSTER * n_clusters, len(rows))
        count = max(count, needed_for_clusters)

    # Our methods can read the checked rows. A user's function, or subclass, expects X as it was.
    takes_rows = isinstance(knots, str) or type(knots) in CONFIGURABLE
    if not takes_rows:
        found = method(X, count, rng)
    elif share < 1 and not isinstance(knots, LabelKnots):
        is_fixed = not isinstance(n_knots, str)
        some_rows, count = _share_of_rows(rows, count, is_fixed, share, rng)
        found = method(some_rows, count, rng)
    else:
        found = method(rows, count, rng)
    found = _checked(found, rows, "The result of the knot method")
    return found[_first_of_each(found, rows)], rows


def _on_leading_axes(rows: Rows) -> Rows:
    """Project wide sparse rows on their leading singular vectors, where the knots will lie."""
    rng = np.random.default_rng(0)
    sample = rows.draw(AXES_ROWS, rng)
    span = leading_span(rows.space.embed_sparse(sample.data), rng)
    return replace(rows, space=replace(rows.space, span=span))


def flatten_knots(knots: Array, rows: Rows) -> Array:
    """Put knots that are finer than the paper's in a subspace, where that saves much time."""
    if not is_fine(len(knots), len(rows)) or rows.space.span is not None:
        return knots
    points = rows.space.embed_knots(knots)
    flat = flatten(points)
    if flat is points:
        return knots
    knots = rows.space.restore(flat)
    return knots[_first_of_each(knots, rows)]


def split_by_class(knots: Array, rows: Rows, classes: Array) -> Array:
    """Replace the knot of a cell with rows of several `classes`, -1 aside, by their means."""
    positions = np.flatnonzero(classes >= 0)
    labelled = rows if len(positions) == len(rows) else rows.take(positions)
    search = KnotSearch(rows.space.embed_knots(knots))
    cells = np.asarray(labelled.map(lambda block: search.nearest(block.X)[:, 0], "Classes"))

    # A group is the rows of one class in one cell. If they are too many, a cell's smallest unite.
    united = classes.max() + 1
    n_classes = united + 1
    codes = pair_codes(cells, classes[positions], n_classes)
    _, group_of_row, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))
    is_small = rank[group_of_row] >= MAX_GROUPS_PER_KNOT * len(knots)
    codes[is_small] = pair_codes(cells[is_small], united, n_classes)
    groups, group_of_row = np.unique(codes, return_inverse=True)
    cell_of_group = groups // n_classes
    is_mixed = np.bincount(cell_of_group, minlength=len(knots)) > 1
    means = cell_means(replace(labelled, cells=group_of_row), len(groups))
    has_weight = np.bincount(group_of_row, labelled.weights) > 0  # the others have no mean
    means = means[is_mixed[cell_of_group[has_weight]]]

    knots = np.vstack([knots[~is_mixed], rows.space.restore(means)])
    return knots[_first_of_each(knots, rows)]


def describe_knots(knots: Any) -> str:
    """Name the method for the graph's parameters."""
    if type(knots) in CONFIGURABLE:
        return repr(knots)
    return hook_name(knots) if _is_method(knots) else "given"


def _is_method(knots: Any) -> bool:
    return isinstance(knots, str) or callable(knots)


def _given_knots(knots: Any, rows: Rows, n_knots: int | str) -> Array:
    given = _checked(knots, rows, "knots")
    if not isinstance(n_knots, str) and n_knots != len(given):
        raise ValueError(f"n_knots={n_knots}, but {len(given)} knots are given.")
    first = _first_of_each(given, rows)
    if len(first) < len(given):
        repeats = np.setdiff1d(np.arange(len(given)), first)
        raise ValueError(f"Given knots must differ, but {listing(repeats)} repeat earlier ones.")
    return given


def _share_of_rows(
    rows: Rows, count: int, is_fixed: bool, share: float, rng: np.random.Generator
) -> tuple[Rows, int]:
    """Draw some of the rows, with two for each knot. A fixed count of knots decides how many."""
    fewest = 2 * count if is_fixed else MIN_SHARED_ROWS
    most = REFIT_ROWS_PER_KNOT * count
    size = min(max(round(share * len(rows)), fewest), most)
    rows = replace(rows, subspace=None)  # which the other rows helped to find
    if rows.weights is None:
        rows = rows.sample(size, rng)
    else:
        shuffled = rng.permutation(np.flatnonzero(rows.weights))
        rows = rows.take(np.sort(shuffled[:size]))
    if not is_fixed:
        count = min(count, max(len(rows) // 2, 1))
    return rows, count


def _first_of_each(knots: Array, rows: Rows) -> Array:
    """Return the positions of the knots that repeat no earlier one, in the rows' space."""
    first, _ = equal_rows(rows.space.embed_knots(knots), float)
    return first


def _checked(knots: Any, rows: Rows, name: str) -> Array:
    """Check knots from outside, and return them as a graph holds them.

    They may come as rows, or be *placed* already, with the coordinates that `Space` gives a knot.
    """
    space = rows.space
    placed_width = space.as_knots(np.zeros((1, rows.n_features))).shape[1]
    if space.traits.has_categories:
        are_rows = hasattr(knots, "columns") or np.shape(knots)[1:] != (placed_width,)
        if are_rows:
            knots = new_rows(knots, space, rows.n_features, owner="X").data
    points, names = as_matrix(knots, name)
    if sparse.issparse(points):
        points = points.toarray()
    points = points.astype(float, copy=False)

    is_placed = points.shape[1] != rows.n_features
    if is_placed and points.shape[1] != placed_width:
        raise ValueError(f"{name} has {points.shape[1]} columns, but X has {rows.n_features}.")
    known = space.feature_names
    if names and known and names != known and set(names) & set(known):
        order = match_names(names, known, f"the columns of {name}", are_ids=True)
        if order is not None:
            points = points[:, order]
    if len(points) > MAX_KNOTS:
        raise ValueError(f"{name} has {len(points)} rows, more than the limit of {MAX_KNOTS}.")
    _check_knot_values(points, rows, name)
    return points.copy() if is_placed else space.as_knots(points)


def _check_knot_values(points: Array, rows: Rows, name: str) -> None:
    if not -MAX_VALUE < points.min() <= points.max() < MAX_VALUE:  # NaN fails this too
        row, column = np.argwhere(~(np.abs(points) < MAX_VALUE))[0]
        raise ValueError(f"{name} holds {points[row, column]} at row {row}, column {column}.")
    if rows.space.landmarks is None:
        space = Space(feature_names=rows.space.feature_names, transforms=rows.space.transforms)
        check_values(points[:, : rows.n_features], 0, space, name)
