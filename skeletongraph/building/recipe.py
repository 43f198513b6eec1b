"""The options of a build, and its steps in order."""

from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from .._options import EdgeRule, KnotCount
from .._types import Knots
from .._utils import Array, Seed, check_choice, check_count, listing, warn
from ..core.build_record import BuildRecord
from ..core.density import with_density
from ..core.editing import with_node_data
from ..core.exemplars import exemplars
from ..core.shares import count_values, with_category_shares
from ..core.skeleton import Skeleton, SkeletonT
from ..inputs.rows.matching import row_names
from ..inputs.rows.passes import Rows
from ..inputs.rows.training import first_donors
from ..search.cells import Cells
from .assembly import assemble, fill_cells
from .calibration import measure_baseline
from .column_baselines import measure_columns
from .edges.densities import LinkDensity
from .edges.links import RowLinks, find_links, linked_pairs
from .edges.weights import DEFAULT_WEIGHTS, Weights, built_in_weight, resolve_weights, weigh
from .knots.kmeans import RoughKnots, is_fine
from .knots.placement import METHODS, describe_knots, flatten_knots, place_knots, split_by_class
from .observations import find_observations


@dataclass(frozen=True)
class Recipe:
    """The arguments of `build` that do not concern the rows, checked before any work."""

    n_knots: KnotCount = "auto"
    knots: Knots = "kmeans"
    edges: EdgeRule = "auto"
    weights: Weights = DEFAULT_WEIGHTS
    min_witnesses: int = 1
    min_cell_size: int = 0
    random_state: Seed = None  # for the record; `build` takes the generator
    knot_share: float = 1  # of the rows, from which our methods place the knots
    n_clusters: int = 1  # that "auto" knots must be able to tell apart
    classes: Array | None = None  # of the rows, or -1; placed knots then keep them apart
    has_baseline: bool = True  # which a graph needs only if it is to judge new rows

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", resolve_weights(self.weights))
        if not isinstance(self.n_knots, str):
            check_count("n_knots", self.n_knots)
        check_count("min_witnesses", self.min_witnesses)
        check_count("min_cell_size", self.min_cell_size, minimum=0)
        check_choice("edges", self.edges, get_args(EdgeRule))
        if self.edges == "delaunay" and self.min_witnesses != 1:
            raise ValueError(
                "min_witnesses does not apply to edges='delaunay', which need no witness."
            )

    @classmethod
    def like(cls, graph: Skeleton) -> "Recipe":
        """Repeat the options of a build. A file cannot hold the user's own functions."""
        record = graph.build_record
        weights = {name: built_in_weight(each.method) for name, each in record.weights.items()}
        if lost := [name for name, weight in weights.items() if weight is None]:
            warn(
                f"The edges are measured again, which cannot repeat the weight {listing(lost)}. "
                "Add it again with with_weights."
            )
        options: dict[str, Any] = {
            "n_knots": record.n_knots,
            "knots": record.knots if record.knots in METHODS else "kmeans",
            "edges": "delaunay" if record.edges == "delaunay" else "auto",
            "weights": {name: weight for name, weight in weights.items() if weight is not None},
            "min_witnesses": record.min_witnesses,
            "min_cell_size": record.min_cell_size,
            "random_state": record.random_state,
        }
        return cls(**options)

    def build(
        self,
        kind: type[SkeletonT],
        X: Any,
        rows: Rows,
        rng: np.random.Generator,
        links: RowLinks | None = None,
        n_knots: int | None = None,
    ) -> tuple[SkeletonT, RowLinks | None]:
        """Build on the checked `rows` of `X`, which itself goes only to the user's hooks.

        The links are returned, and can be passed to the next build on the same local rows.
        `n_knots` settles what "auto" comes to.
        """
        knots, cells = self._find_cells(X, rows, n_knots or self.n_knots, rng)
        return self.measure(kind, X, knots, cells, links)

    def measure(
        self,
        kind: type[SkeletonT],
        X: Any,
        knots: Array,
        cells: Cells,
        links: RowLinks | None = None,
        is_theirs: Array | bool = True,
    ) -> tuple[SkeletonT, RowLinks | None]:
        """Make the weighted graph of knots whose cells are known.

        `is_theirs` marks the knots that these rows helped to place.
        """
        rows = cells.rows
        observed = find_observations(rows)

        # Join the knots that have witnesses, and then, if the cells are small, those with links.
        record = replace(self.record(cells), row_weight=observed.row_weight)
        hooks = resolve_weights(self.weights)
        graph = assemble(kind, knots, cells, record)
        if links is not None:
            links = replace(links, cells=cells.rows.cells[links.rows], n_knots=len(knots))
        elif LinkDensity() in hooks.values():
            links = find_links(graph, cells.rows)
        may_link = self.edges == "auto" and self.min_witnesses == 1 and self.places_knots
        if links is not None and may_link and is_fine(len(knots), len(rows) // observed.n_copies):
            linked = linked_pairs(links.density)
            graph = assemble(kind, knots, cells, replace(record, edges="linked"), linked)

        # Record what the cells hold, and weigh the edges.
        graph = graph.replace(tessellation=replace(graph.tessellation, row_names=row_names(X)))
        graph = with_category_shares(with_density(graph), count_values(cells.rows, graph.n_knots))
        if rows.space.landmarks is not None:
            graph = with_node_data(graph, {"exemplar": exemplars(graph, rows)})
        if self.has_baseline:
            baseline = measure_baseline(cells, observed, self._trial, is_theirs)
            baseline = replace(baseline, columns=measure_columns(graph, observed.rows))
            graph = graph.replace(build_record=replace(graph.build_record, baseline=baseline))
        graph = weigh(graph, cells.rows, X, hooks, links)
        return graph, links

    def _trial(self, rows: Rows, n_knots: int) -> Cells:
        """Place knots among some rows. k-means stands in for given knots, and for hooks."""
        rows = replace(rows, subspace=None)  # which the other rows helped to find, like the donors
        if rows.space.donors is not None:
            donors = first_donors(rows, centre=rows.space.donors.mean(axis=0))
            rows = replace(rows, space=replace(rows.space, donors=donors))
        is_other_method = isinstance(self.knots, str) and self.knots != "kmeans"
        trial = Recipe(n_knots, self.knots if is_other_method else RoughKnots())
        return trial._find_cells(None, rows, n_knots, np.random.default_rng(0))[1]

    def _find_cells(
        self, X: Any, rows: Rows, n_knots: KnotCount, rng: np.random.Generator
    ) -> tuple[Array, Cells]:
        rows = replace(rows, space=rows.space.without_span())
        knots, rows = self._place_knots(X, rows, n_knots, rng)
        if rows.space.stays_sparse(rows.data):
            rows = replace(rows, space=rows.space.spanned_by(knots), subspace=None)
        return fill_cells(rows, knots, self.min_cell_size, keep_empty=not self.places_knots)

    def _place_knots(
        self, X: Any, rows: Rows, n_knots: KnotCount, rng: np.random.Generator
    ) -> tuple[Array, Rows]:
        knots, rows = place_knots(
            X,
            rows,
            knots=self.knots,
            n_knots=n_knots,
            rng=rng,
            share=self.knot_share,
            n_clusters=self.n_clusters,
        )
        is_kmeans = isinstance(self.knots, str) and self.knots == "kmeans"
        if self.n_knots == "auto" and is_kmeans:
            knots = flatten_knots(knots, rows)
        if self.classes is not None and self.places_knots:
            knots = split_by_class(knots, rows, self.classes)
        return knots, rows

    @property
    def places_knots(self) -> bool:
        """Whether a method finds the knots. Otherwise the user gave them."""
        return isinstance(self.knots, str) or callable(self.knots)

    def warn_of_missing_knots(self, graph: Skeleton) -> None:
        expects_exact_count = not isinstance(self.n_knots, str) and not self.min_cell_size
        if expects_exact_count and graph.n_knots < int(self.n_knots):
            warn(
                f"Found {graph.n_knots} distinct knots with rows, not the {self.n_knots} asked "
                "for. X has too few distinct rows, or the method left some cells empty."
            )

    def record(self, cells: Cells) -> BuildRecord:
        seed = self.random_state
        return BuildRecord(
            n_knots=self.n_knots if isinstance(self.n_knots, str) else int(self.n_knots),
            knots=describe_knots(self.knots),
            edges="witnessed" if self.edges == "auto" else self.edges,
            min_witnesses=int(self.min_witnesses),
            min_cell_size=int(self.min_cell_size),
            metric=cells.rows.space.metric,
            standardize=cells.rows.space.scale is not None,
            random_state=int(seed) if isinstance(seed, int | np.integer) else None,
            n_rows=len(cells.rows),
            total_weight=float(cells.counts.sum()),
        )
