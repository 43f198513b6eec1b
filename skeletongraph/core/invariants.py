"""What holds in every skeleton, whether it was built, derived or read from a file."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from .._utils import Array, require
from ..inputs.spaces.space import Space
from ..inputs.spaces.stored import check_space
from ..inputs.spaces.values import MAX_VALUE
from .baseline import Baseline
from .meanings import Meanings
from .tessellation import Tessellation

MAX_KNOTS = 100_000
NODE_COLUMNS = ("knot", "n_points", "mass", "radius", "inertia", "degree")
RESULT_COLUMNS = (  # that operations add
    *("cluster", "cluster_name", "anomaly", "is_anomaly", "ld_volume", "exemplar"),
    *("proportion", "cluster_proportion", "n_a", "n_b"),
)
EDGE_COLUMNS = ("source", "target", "length", "n_witnesses")

Columns: TypeAlias = Mapping[str, Array]


def check_skeleton(
    cells: Tessellation, nodes: Columns, edges: Columns, space: Space, meanings: Meanings
) -> None:
    _check_sites(cells)
    check_space(space, cells.sites)
    _check_table(nodes, NODE_COLUMNS[:-1])  # the degree is derived
    _check_table(edges, EDGE_COLUMNS)
    ids = nodes["knot"]
    require(_are_ids(ids) and np.isin(ids, cells.site_ids).all(), "a knot is unknown")
    _check_ends(edges, ids)
    _check_rows(cells)
    _check_meanings(meanings, nodes, edges)


def check_baseline(baseline: Baseline | None, n_features: int) -> None:
    columns = () if baseline is None else baseline.columns
    require(all(0 <= each.column < n_features for each in columns), "a feature is unknown")


def _check_meanings(meanings: Meanings, nodes: Columns, edges: Columns) -> None:
    for table, recorded in ((nodes, meanings.nodes), (edges, meanings.edges)):
        for name, meaning in recorded.items():
            require(name in table, f"column {name!r} is missing")
            require(meaning.has_sources(nodes, edges), f"column {name!r} has lost its source")


def _check_sites(cells: Tessellation) -> None:
    sites = cells.sites
    ids = cells.site_ids
    merged_into = cells.merged_into
    require(sites.ndim == 2 and sites.size and sites.dtype == float, "it has no knots")
    require(cells.extent < MAX_VALUE, "a knot's coordinates are not finite")
    require(_are_ids(ids) and len(ids) == len(sites), "its knot ids are repeated or invalid")
    if merged_into is not None:
        valid = merged_into.shape == ids.shape and merged_into.dtype == np.int64
        known = valid and np.isin(merged_into, [-1, *ids]).all()
        require(known, "a cell is merged into an unknown knot")
    if cells.time_offsets is not None:
        are_finite = np.isfinite(cells.time_offsets).all()
        require(
            cells.time_offsets.shape == ids.shape and are_finite,
            "the times of its cells are invalid",
        )


def _check_table(table: Columns, required: tuple[str, ...]) -> None:
    for name in required:
        require(name in table, f"column {name!r} is missing")
        column = table[name]
        valid = column.dtype.kind in "if" and (np.isfinite(column) & (column >= 0)).all()
        require(valid, f"column {name!r} has missing, negative or non-numeric values")
    shapes = {column.shape for column in table.values()}
    require(shapes == {(table[required[0]].size,)}, "its columns differ in length")


def _check_ends(edges: Columns, ids: Array) -> None:
    source = edges["source"]
    target = edges["target"]
    known = np.isin([source, target], ids).all()
    require(known and source.dtype == target.dtype == np.int64, "an edge has an unknown knot")
    require((source < target).all() and edges["length"].all(), "an edge is a loop")
    require((np.diff(source * MAX_KNOTS + target) > 0).all(), "an edge is repeated")


def _check_rows(cells: Tessellation) -> None:
    sites = cells.assignments
    weights = cells.sample_weight
    if isinstance(sites, np.ndarray):
        valid = sites.ndim == 1 and sites.dtype.kind == "i"
        require(valid and _are_among(sites, cells.site_ids), "a row has an unknown knot")
    if cells.row_names is not None:
        require(len(cells.row_names) == len(sites), "its rows and their names differ in number")
    if weights is not None:
        valid = weights.shape == np.shape(sites) and weights.dtype == float
        require(valid and np.isfinite(weights).all(), "its row weights are invalid")


def _are_among(values: Array, ids: Array) -> bool:
    if len(values) and ids[-1] - ids[0] + 1 == len(ids):  # no gaps, so the range is enough
        return bool(ids[0] <= values.min() and values.max() <= ids[-1])
    return bool(np.isin(values, ids).all())


def _are_ids(ids: Array) -> bool:
    if ids.dtype != np.int64 or ids.ndim != 1 or not len(ids):
        return False
    return bool(ids.min() >= 0 and ids.max() < MAX_KNOTS and (np.diff(ids) > 0).all())
