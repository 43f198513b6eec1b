"""The one step behind `refine`, `relabel` and `update`.

It adds knots, adds more until each row has the label that is wanted, and measures the cells and
the edges again.
"""

from dataclasses import replace
from typing import Any, Generic

import numpy as np

from ..._utils import Array
from ...building.assembly import fill_cells
from ...building.knots.holding import LabelledKnots, Nearest, hold_labels
from ...building.recipe import Recipe
from ...core.invariants import MAX_KNOTS
from ...core.queries import open_rows
from ...core.skeleton import Skeleton, SkeletonT
from ...core.tessellation import translate
from ...inputs.rows.passes import Rows
from ...inputs.spaces.new_values import with_places_of
from ...search.cells import Cells
from ...search.nearest import NearestKnots
from ..shape.reshape import select
from ..stability import with_earlier_stability
from .inheritance import with_old_columns

DROPPED = -2  # the label of a site that is not in the graph, and of its rows; -1 is noise


class Growth(Generic[SkeletonT]):
    """A graph on its way to more knots.

    Attributes
    ----------
    rows : Rows
        That the grown graph will stand for.
    knots : LabelledKnots
        All sites of the old graph, and then the new knots.
    old : Nearest
        Each row's nearest site in the old graph.
    old_labels, wanted : ndarray of shape (s,) and (n,)
        The label of each old site, and that which each row should have: at first its old one.
    """

    def __init__(self, graph: SkeletonT, labels: Array, rows: Rows) -> None:
        cells = graph.tessellation
        self.graph = graph
        self.old_labels = np.append(labels, DROPPED)[graph.site_search()[1]]
        self.knots = LabelledKnots(graph.space, cells.sites, self.old_labels)
        self.old = self.knots.nearest(rows)
        self.rows = replace(rows, checked=True)
        self.wanted = self.old_labels[self.old.cells]
        self._ids = cells.site_ids
        self._known: Nearest | None = self.old

    def move_to(self, rows: Rows) -> None:
        """Go on with the same rows, in a space whose categories have more values."""
        sites = with_places_of(rows.space, self.graph.tessellation.sites, self.graph.space)
        self.knots = LabelledKnots(rows.space, sites, self.old_labels)
        self.rows = replace(rows, space=replace(rows.space, donors=self.knots.points))
        self._known = None

    def add(self, coordinates: Array, labels: Array, in_place_of: Array | None = None) -> None:
        """Add knots, given in the user's units. The old sites that are marked give way to them."""
        knots = self.knots
        if knots.space.span is not None:  # new knots may lie outside the span of the old ones
            every = np.vstack([knots.coordinates, coordinates])
            self.rows = replace(self.rows, space=knots.space.spanned_by(every, however_wide=True))
            knots = LabelledKnots(self.rows.space, knots.coordinates, knots.labels)
        points = knots.space.embed_knots(coordinates)
        nearest = NearestKnots(knots.points).nearest(points)[:, 0]
        knots.add(points, labels, knots.points[nearest])
        if in_place_of is not None:
            knots = knots.only(np.append(~in_place_of, np.ones(len(labels), bool)))
            self._ids = self._ids[~in_place_of]
            self._known = None
        self.knots = knots

    def finish(
        self, X: Any, recipe: Recipe, *, has_same_rows: bool, may_refuse: bool = False
    ) -> tuple[SkeletonT, Array]:
        """Hold the wanted labels, and return the graph with the label of each of its knots."""
        self._tidy(hold_labels(self.knots, self.rows, self.wanted, self._known, may_refuse))
        cells = self._cells()
        if not np.array_equal(self.knots.labels[np.asarray(cells.rows.cells)], self.wanted):
            # A search of all knots at once can settle a tie, or fill a gap, in another way.
            hold_labels(self.knots, self.rows, self.wanted)
            cells = self._cells()
        graph = self._measured(X, recipe, cells)
        labels = self.knots.labels
        if (labels == DROPPED).any():
            graph = select(graph, labels != DROPPED, np.ones(graph.n_edges, bool))
            labels = labels[labels != DROPPED]

        is_unchanged = np.zeros(graph.n_knots, bool)
        if has_same_rows:
            before = self.graph.tessellation.site_ids[self.old.cells]
            after = graph.tessellation.site_ids[np.asarray(cells.rows.cells)]
            has_moved = before != after
            is_unchanged = ~np.isin(graph.knot_ids, [before[has_moved], after[has_moved]])
            if np.array_equal(before, np.asarray(self.graph.tessellation.assignments)):
                graph = _with_record_of_rows(graph, self.graph)
        if self.graph.tessellation.merged_into is None:  # or its columns are of other nodes
            old_labels = self.old_labels[self.old_labels != DROPPED]
            graph = with_old_columns(graph, labels, self.graph, old_labels, is_unchanged)
        return with_earlier_stability(graph, self.graph, has_same_rows), labels

    def _tidy(self, cells: Array) -> None:
        """Drop the new knots that have lost their rows. A dropped site that has returned is new."""
        n_old = len(self._ids)
        dropped_ids = self.graph.tessellation.site_ids[self.old_labels == DROPPED]
        was_dropped = np.isin(self._ids, dropped_ids)
        is_old = np.zeros(len(self.knots), bool)
        is_old[:n_old] = ~was_dropped | (self.knots.labels[:n_old] == DROPPED)
        is_new = ~is_old & (np.bincount(cells, minlength=len(is_old)) > 0)
        self.knots = self.knots.only(np.append(np.flatnonzero(is_old), np.flatnonzero(is_new)))
        self._ids = self._ids[is_old[:n_old]]

    def _cells(self) -> Cells:
        knots = self.knots.coordinates
        rows = self.rows
        if rows.space.span is not None:  # as a reader of the file will find it
            rows = replace(rows, space=rows.space.spanned_by(knots, however_wide=True))
        _, cells = fill_cells(rows, knots, min_size=0, keep_empty=True)
        return cells

    def may_have_old_rows(self) -> bool:
        """Tell whether each old cell has at least the weight that it had."""
        graph = self.graph
        positions = graph.site_search()[1][self.old.cells]
        counts = np.bincount(positions + 1, self.rows.weights, graph.n_knots + 1)[1:]
        sizes = graph.node_columns["n_points"]
        return bool(((counts >= sizes) | np.isclose(counts, sizes)).all())

    def _measured(self, X: Any, recipe: Recipe, cells: Cells) -> SkeletonT:
        """Make the graph of all sites, in which the new ones have ids that none has had."""
        old = self.graph.build_record
        first_id = self.graph.tessellation.next_id
        ids = np.append(self._ids, first_id + np.arange(len(self.knots) - len(self._ids)))
        if ids[-1] >= MAX_KNOTS:
            raise ValueError(f"The {MAX_KNOTS:,} knot ids have run out. Build the graph again.")
        has_old_rows = self.may_have_old_rows() or old.baseline is None
        is_theirs = (ids >= first_id) | has_old_rows
        graph, _ = recipe.measure(
            type(self.graph), X, self.knots.coordinates, cells, is_theirs=is_theirs
        )

        record = replace(graph.build_record, knots=old.knots, compensate=old.compensate)
        if record.baseline and old.baseline and not has_old_rows:
            # Any of these rows may still be an old one, which lies closer than a new row would.
            limits = tuple(map(max, record.baseline.distances, old.baseline.distances))
            record = replace(record, baseline=replace(record.baseline, distances=limits))
        tessellation = replace(
            graph.tessellation,
            site_ids=ids,
            assignments=translate(ids.astype(np.int32), graph.tessellation.assignments),
            next_id=first_id,
        )
        ends = {end: ids[graph.edge_columns[end]] for end in ("source", "target")}
        return graph.replace(
            tessellation=tessellation,
            node_columns={**graph.node_columns, "knot": ids},
            edge_columns={**graph.edge_columns, **ends},
            build_record=record,
        )


def on_training_rows(graph: SkeletonT, labels: Array, X: Any, job: str) -> Growth[SkeletonT]:
    """Start to grow a graph on its own rows, in any order, with their weights."""
    _refuse_fixed_graph(graph, job)
    rows = open_rows(graph, X)
    record = graph.build_record
    advice = "To take other rows in, first use a segmentation's update(X), or --update."
    if len(rows) != record.n_rows:
        raise ValueError(
            f"{job} needs all the {record.n_rows:,} rows that the graph was made from, those "
            f"of any dropped knots too, but X has {len(rows):,}. {advice}"
        )
    weights = graph.tessellation.sample_weight
    if weights is not None and (order := graph.match_rows(X, "X")) is not None:
        weights = weights[np.argsort(order)]
    growth = Growth(graph, labels, replace(rows, weights=weights))

    # A cell has more rows than it had only if a knot beside it was deleted from a file.
    if not growth.may_have_old_rows():
        if weights is None and record.total_weight != record.n_rows:
            raise ValueError(
                f"{job} needs the rows' weights, which GraphML and GEXF do not hold. Load the "
                "archive, or call update(X, sample_weight=...) on a segmentation first."
            )
        raise ValueError(f"X does not fill the graph's cells as its own rows did. {advice}")
    return growth


def _refuse_fixed_graph(graph: Skeleton, job: str) -> None:
    if not graph.space.traits.places_new_rows:
        raise ValueError(
            f"{job} adds knots among rows, but this graph is of a network. Use move, or call "
            "from_network with a higher n_knots."
        )
    if graph.tessellation.merged_into is not None:
        raise ValueError(
            f"{job} adds knots, but each node of a trajectory or a cluster graph stands for many. "
            f"Call {job} on the graph that this one was made from."
        )


def _with_record_of_rows(graph: SkeletonT, old: Skeleton) -> SkeletonT:
    """Keep the names and samples of rows that came in their old order, perhaps as a bare array."""
    cells = graph.tessellation
    if cells.row_names is None:
        cells = replace(cells, row_names=old.tessellation.row_names)
    record = replace(graph.build_record, n_rows_a=old.build_record.n_rows_a)
    return graph.replace(tessellation=cells, build_record=record)
