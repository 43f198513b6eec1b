"""From knots and the rows in their cells to a graph without weights."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .._utils import Array
from ..core.build_record import BuildRecord
from ..core.skeleton import SkeletonT
from ..core.tessellation import Tessellation
from ..inputs.rows.passes import Rows
from ..inputs.spaces.values import MAX_VALUE
from ..search.cells import Cells, cell_radius, find_cells
from ..search.nearest import residuals
from .edges.delaunay import delaunay_pairs

EXACT_COUNTS_BELOW = 2**53  # floats hold every whole number up to there


def fill_cells(rows: Rows, knots: Array, min_size: int, keep_empty: bool) -> tuple[Array, Cells]:
    """Find the cells, without the knots that have too few rows."""
    while True:
        points = rows.space.embed_knots(knots)
        if rows.space.missing == "impute":
            rows = replace(rows, space=replace(rows.space, donors=points))
        cells = find_cells(rows, points)
        small = cells.counts < min_size
        if not keep_empty:
            small |= cells.counts == 0
        if not small.any():
            return knots, cells
        if small.all():
            raise ValueError(
                f"min_cell_size={min_size} leaves no knot: the largest cell has "
                f"{cells.counts.max():g} rows. Lower it, or use fewer knots."
            )
        knots = knots[~small]


def assemble(
    kind: type[SkeletonT],
    knots: Array,
    cells: Cells,
    record: BuildRecord,
    linked: sparse.csr_array | None = None,
) -> SkeletonT:
    """Make the node and edge tables. The `linked` pairs get edges even without a witness."""
    rows = cells.rows
    count_type = _count_type(cells)
    ids = np.arange(len(knots), dtype=np.int64)
    nodes = {
        "knot": ids,
        "n_points": cells.counts.astype(count_type),
        "mass": cells.counts / cells.counts.sum(),
        "radius": cell_radius(cells.counts, cells.inertia),
        "inertia": cells.inertia,
    }

    points = cells.knots
    if record.min_witnesses == 1:
        pairs = cells.witnesses > 0  # one witness is enough however little it weighs
    else:
        pairs = cells.witnesses >= record.min_witnesses
    if linked is not None:
        pairs += linked
    if record.edges == "delaunay":
        pairs += delaunay_pairs(points, on_sphere=rows.space.is_spherical)
    source, target = np.array(pairs.sorted_indices().nonzero(), np.int64)
    n_witnesses = cells.witnesses[source, target] if len(source) else np.empty(0)
    edges = {
        "source": source,
        "target": target,
        "length": rows.space.to_length(_lengths(points, source, target)),
        "n_witnesses": n_witnesses.astype(count_type),
    }

    tessellation = Tessellation(knots, ids, rows.cells, rows.weights)
    return kind(tessellation, nodes, edges, replace(rows.space, donors=None), record)


def _count_type(cells: Cells) -> type:
    """Count rows in integers, unless their weights have fractions or add up to too much."""
    weights = cells.rows.weights
    are_whole = weights is None or not (weights % 1).any()
    if are_whole and cells.counts.sum() < EXACT_COUNTS_BELOW:
        return np.int64
    return float


def _lengths(points: Array, source: Array, target: Array) -> Array:
    length = np.sqrt(residuals(points, points, target, source))
    if not (length > 1 / MAX_VALUE).all():
        raise ValueError("Two knots are too close for their distance to be squared. Rescale X.")
    return length
