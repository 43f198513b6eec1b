"""The columns of an old graph, carried over to the one that has grown from it."""

import numpy as np
import pandas as pd

from ..._utils import Array, pair_codes
from ...core.editing import restated
from ...core.invariants import EDGE_COLUMNS, MAX_KNOTS, NODE_COLUMNS
from ...core.meanings import CLUSTER, OF_A_CONTRAST, VOLUMES, Meanings, Role
from ...core.skeleton import Skeleton, SkeletonT
from ...inputs.spaces.new_values import with_places_of
from ...search.nearest import NearestKnots


def with_old_columns(
    graph: SkeletonT, labels: Array, old: Skeleton, old_labels: Array, is_unchanged: Array
) -> SkeletonT:
    """Add the columns that were not measured again. `is_unchanged` marks cells with the same rows.

    A knot keeps its values, and a new one takes those of the nearest old knot in its cluster. A
    summary of a cell's rows is kept only where it is still true. Whatever is unknown is a gap.
    """
    own = pd.Index(old.knot_ids).get_indexer(graph.knot_ids)
    parents = _with_parents(own, graph, labels, old, old_labels)
    summaries = _summaries_of_rows(old)
    nodes = {}
    for name, column in old.node_columns.items():
        if _is_measured_again(name, graph, old):
            continue
        if old.meanings.role_of(name) in OF_A_CONTRAST:
            continue  # a q-value holds only among all the knots that were tested
        if old.meanings.role_of(name) is Role.DIFFERS:
            continue  # the other segmentation is not at hand to judge the new cells
        if name not in summaries:
            nodes[name] = _taken(name, column, parents)
        elif is_unchanged.any():
            nodes[name] = _taken(name, column, np.where(is_unchanged, own, -1))

    same_edges = pd.Index(_edge_codes(old)).get_indexer(_edge_codes(graph))
    edges = {
        name: _taken(name, column, same_edges)
        for name, column in old.edge_columns.items()
        if name not in (*EDGE_COLUMNS, *old.build_record.weights)
    }

    # A column of the user's takes the place of ours, and of those that go with ours.
    replaced = [
        name
        for name, meaning in graph.meanings.nodes.items()
        if meaning.role not in VOLUMES and nodes.keys() & {name, *meaning.sources}
    ]
    fresh = {name: column for name, column in graph.node_columns.items() if name not in replaced}
    carried = old.meanings.among(nodes, edges)
    meanings = {**graph.meanings.among(fresh, ()).nodes, **carried.nodes}
    grown = graph.replace(
        node_columns=fresh | nodes,
        edge_columns={**graph.edge_columns, **edges},
        meanings=Meanings(meanings, carried.edges),
    )
    return restated(grown)


def _with_parents(
    own: Array, graph: Skeleton, labels: Array, old: Skeleton, old_labels: Array
) -> Array:
    """Fill in, for each new knot, the nearest old one with its label, if there is any."""
    parents = own.copy()
    old_points = graph.space.embed_knots(with_places_of(graph.space, old.coordinates, old.space))
    for label in np.intersect1d(labels[own < 0], old_labels):
        new = np.flatnonzero((own < 0) & (labels == label))
        candidates = np.flatnonzero(old_labels == label)
        search = NearestKnots(old_points[candidates])
        parents[new] = candidates[search.nearest(graph.embedded_knots[new])[:, 0]]
    return parents


def _is_measured_again(name: str, graph: Skeleton, old: Skeleton) -> bool:
    if name in NODE_COLUMNS or (name == "exemplar" and old.space.is_abstract):
        return True
    meaning = old.meanings.nodes.get(name)
    if meaning is None:
        return graph.meanings.role_of(name) in VOLUMES
    roles = {meaning.role, *map(old.meanings.role_of, meaning.sources)}
    return meaning.role in (Role.DENSITY, *VOLUMES) or Role.FEATURE_CATEGORY in roles


def _summaries_of_rows(graph: Skeleton) -> set[str]:
    """Name the columns that were aggregated, counted or scored. Spread values are not such."""
    meanings = graph.meanings
    roles = (Role.MEAN, Role.CATEGORY, Role.SHARE, Role.TOP_SHARE, Role.FINDING)
    names = set(meanings.with_role(*roles))
    for name in meanings.with_role(Role.FLAG, Role.PROPORTION):
        names |= {name, *meanings.nodes[name].sources}
    for name in meanings.with_role(Role.CONFIDENCE):
        names -= set(meanings.nodes[name].sources)
    return names - {CLUSTER}


def _edge_codes(graph: Skeleton) -> Array:
    return pair_codes(graph.edge_columns["source"], graph.edge_columns["target"], MAX_KNOTS)


def _taken(name: str, column: Array, positions: Array) -> Array:
    """Return the entries at these positions, with a gap for -1."""
    if (positions >= 0).all():
        return column[positions]
    if column.dtype.kind == "O":
        return np.append(column, [None])[positions]
    return np.append(column.astype(float), np.nan)[positions]
