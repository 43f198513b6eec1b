"""Knots that hold the labels: add some, and move none, until each row has the label it should.

This is close to the condensed nearest neighbour rule (P. E. Hart, 1968), with means for rows.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._utils import Array, listing, pair_codes
from ...core.invariants import MAX_KNOTS
from ...inputs.rows.passes import Block, Rows
from ...inputs.spaces.space import Space, squared_norms
from ...kernel.threads import slices
from ...search.equal import equal_rows
from ...search.groups import cell_sums, distinct, sort_codes
from ...search.nearest import residuals
from ...search.search import KnotSearch

# Rows are mended in memory, so many at a time, between the passes over all of them.
BATCH_ROWS = 20_000
BATCH_VALUES = 2**24
MAX_ROUNDS = 200  # a safeguard; real labels take a few dozen
# A row with gaps is at distance 0 from a knot on any row that shares its other values, and no
# later knot could win it back. So among such rows, a knot stops this share short of its place.
SHORT_BY = 0.1
ROUNDING = 1e-12  # of a row's length, and of a squared distance
# Two labels drawn at random are wrong for half of the rows, whatever knots the others have.
# See `benchmarks.following` for what real labels need.
# A few rows may take more than their share, so the share is of at least 1,000.
MAX_KNOT_SHARE = 1 / 3
MIN_JUDGED_ROWS = 1000
ALWAYS_ALLOWED = 30  # knots, as a tiny table needs one for most rows whatever its labels
CANNOT_TELL = (
    "The columns cannot tell these labels apart: they would need a knot for a large share of the "
    "rows, and would predict nothing. Build on columns that set them apart, or keep them beside "
    "the clusters with aggregate."
)


class TwinsError(ValueError):
    """Two rows that no knot can part should have different labels."""

    def __init__(self, one: int, other: int) -> None:
        super().__init__(one, other)
        self.rows = sorted([one, other])  # their positions
        self.names: list[Any] = self.rows  # what a caller knows them by

    def __str__(self) -> str:
        return (
            f"Rows {listing(self.names[:1])} and {listing(self.names[1:])} are equal as far as the "
            "graph can tell, so they cannot lie in different clusters. Give equal rows one label."
        )


class Nearest(NamedTuple):
    """Each row's nearest among the first `n_knots` knots."""

    cells: Array  # (n,)
    squared: Array  # (n,) distances
    n_knots: int


class LabelledKnots:
    """Knots with a label each. More can be added at the end, and a label can change."""

    def __init__(self, space: Space, coordinates: Array, labels: Array) -> None:
        self.space = replace(space, donors=None)
        self.points = self.space.embed_knots(coordinates)
        self.labels = labels.astype(np.int64)
        self._coordinates = [coordinates]

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def coordinates(self) -> Array:
        return np.vstack(self._coordinates)

    @property
    def has_gaps(self) -> bool:
        return self.space.missing == "impute"

    def add(self, points: Array, labels: Array, coming_from: Array) -> None:
        """Add knots at these points. `coming_from` has the knot whose rows each should win."""
        if len(self) + len(points) > MAX_KNOTS:
            raise ValueError(f"That would take more than the limit of {MAX_KNOTS:,} knots.")
        if self.has_gaps:
            points = points + SHORT_BY * (coming_from - points)
        coordinates = self.space.restore(points)
        self._coordinates.append(coordinates)
        self.points = np.vstack([self.points, self.space.embed_knots(coordinates)])
        self.labels = np.append(self.labels, labels)

    def only(self, kept: Array) -> "LabelledKnots":
        return LabelledKnots(self.space, self.coordinates[kept], self.labels[kept])

    def as_placed(self, points: Array) -> Array:
        """Return where knots at these points would lie, as on a sphere or in a span."""
        return self.space.embed_knots(self.space.restore(points))

    def nearest(self, rows: Rows, known: Nearest | None = None) -> Nearest:
        """Find each row's nearest knot. Only those added since `known` need to be searched."""
        if self.has_gaps:  # which are filled from the nearest of all knots
            rows = replace(rows, space=replace(self.space, donors=self.points))
            known = None
        first = 0 if known is None else known.n_knots
        if known is not None and first == len(self):
            return known
        search = KnotSearch(self.points[first:])

        def locate(block: Block) -> Array:
            cells = search.nearest(block.X)[:, 0]
            return np.column_stack([first + cells, search.residuals(block.X, cells)])

        found = np.asarray(rows.map(locate, "Holding"))
        cells = found[:, 0].astype(np.intp)
        squared = found[:, 1]
        if known is not None:
            cells = np.where(squared < known.squared, cells, known.cells)
            squared = np.minimum(squared, known.squared)
        return Nearest(cells, squared, len(self))


def hold_labels(
    knots: LabelledKnots,
    rows: Rows,
    wanted: Array,
    known: Nearest | None = None,
    may_refuse: bool = False,
) -> Array:
    """Add to the `knots` until every row's nearest has its `wanted` label, and return those.

    A new knot takes rows from the cells around it, which then need knots of their own. With
    `may_refuse`, labels that need a knot for much of the rows are an error.
    """
    nearest = knots.nearest(rows, known)
    neighbourhood = nearest.cells
    _, by_neighbourhood = sort_codes(neighbourhood)
    size = min(BATCH_ROWS, BATCH_VALUES // rows.n_dims + 1)
    holder = _Holder(knots, rows, wanted, may_refuse)
    for _ in range(MAX_ROUNDS):
        is_wrong = knots.labels[nearest.cells] != wanted
        if not is_wrong.any():
            return nearest.cells
        is_touched = np.bincount(neighbourhood, is_wrong) > 0
        touched = by_neighbourhood[is_touched[neighbourhood[by_neighbourhood]]]
        for part in slices(len(touched), size):
            batch = np.sort(touched[part])
            if is_wrong[batch].any():
                holder.mend(batch, nearest)
        nearest = knots.nearest(rows, nearest)
    raise ValueError(CANNOT_TELL)


class _Holder:
    """Mends one batch of rows after another."""

    def __init__(self, knots: LabelledKnots, rows: Rows, wanted: Array, may_refuse: bool) -> None:
        self._knots = knots
        self._rows = rows
        self._wanted = wanted
        self._may_refuse = may_refuse
        self._row_on_knot: dict[int, int] = {}

    def mend(self, batch: Array, known: Nearest) -> None:
        """Add knots until the rows at these positions are right."""
        knots = self._knots
        rows = self._rows.take(batch)
        wanted = self._wanted[batch]
        is_blank = np.zeros(len(batch), bool)
        if knots.has_gaps:
            # A knot for a row with gaps is central in those columns, and so takes few other rows.
            centre = knots.points.mean(axis=0, keepdims=True)
            points = replace(rows, space=replace(knots.space, donors=centre)).block().X
            is_blank |= np.isnan(replace(rows, space=Space()).block().X).all(axis=1)
        else:
            points = rows.block().X.astype(float)
            rows = Rows(points, checked=True)  # so as not to embed them in every round
        _refuse_twins(points, wanted, batch)
        most_knots = len(knots) + self._allowance(len(batch))

        nearest = Nearest(known.cells[batch], known.squared[batch], known.n_knots)
        for _ in range(MAX_ROUNDS):
            nearest = knots.nearest(rows, nearest)
            wrong = np.flatnonzero(knots.labels[nearest.cells] != wanted)
            if not len(wrong):
                return
            if len(knots) > most_knots:
                break
            cells = nearest.cells[wrong]
            points[is_blank] = knots.points.mean(axis=0)  # where a row without values is put
            to_own = residuals(points[wrong], knots.points, cells)
            squared = np.where(is_blank[wrong], to_own, nearest.squared[wrong])
            self._win(batch[wrong], points[wrong], cells, squared)
        raise ValueError(CANNOT_TELL)

    def _allowance(self, n_rows: int) -> float:
        if not self._may_refuse:
            return np.inf
        n_judged = max(n_rows, min(len(self._rows), MIN_JUDGED_ROWS))
        return max(MAX_KNOT_SHARE * n_judged, ALWAYS_ALLOWED)

    def _win(self, positions: Array, points: Array, cells: Array, squared: Array) -> None:
        """Add a knot for the wrong rows of each cell and label: at their mean, or at one row."""
        knots = self._knots
        wanted = self._wanted[positions]
        codes = pair_codes(cells, wanted - wanted.min(), np.ptp(wanted) + 1)
        _, first, group = distinct(codes)
        to_beat = (1 - ROUNDING) * squared - ROUNDING**2 * squared_norms(points)
        if knots.has_gaps:  # where a knot must win by more than what counts as a tie
            to_beat -= ROUNDING * squared_norms(points - knots.points.mean(axis=0))

        def wins(places: Array) -> Array:
            is_won = residuals(points, knots.as_placed(places), group) < to_beat
            return np.bincount(group, is_won) > 0

        sums = cell_sums(points, group, np.ones(len(group)), len(first))
        means = sums / np.bincount(group)[:, None]
        places = np.where(wins(means)[:, None], means, points[first])
        is_useful = wins(places)
        for row in first[~is_useful]:
            self._hand_over(int(cells[row]), int(positions[row]))
        if is_useful.any():
            useful = np.flatnonzero(is_useful)
            useful = useful[equal_rows(places[useful], float)[0]]
            rows = first[useful]
            knots.add(places[useful], wanted[rows], knots.points[cells[rows]])

    def _hand_over(self, knot: int, row: int) -> None:
        """Give a knot the label of a row that lies on it, since no other knot can be nearer."""
        if knot in self._row_on_knot:
            raise TwinsError(self._row_on_knot[knot], row)
        self._row_on_knot[knot] = row
        self._knots.labels[knot] = self._wanted[row]


def _refuse_twins(points: Array, wanted: Array, positions: Array) -> None:
    first, kind = equal_rows(points, float)
    differs = wanted != wanted[first[kind]]
    if differs.any():
        row = differs.argmax()
        raise TwinsError(int(positions[first[kind[row]]]), int(positions[row]))
