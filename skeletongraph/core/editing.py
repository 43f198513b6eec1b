"""Setting columns. Whatever was derived from a changed column is computed again or dropped."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._utils import Array, free_name, listing
from .branches import branch_numbers, knot_kinds
from .cluster_columns import cut_edges, last_cut, names_after_edit, next_cluster_id
from .columns import align, align_on_edges, are_equal
from .components import by_size, component_labels
from .invariants import EDGE_COLUMNS, NODE_COLUMNS
from .meanings import CLUSTER, NAME, VOLUMES, Meaning, Role
from .skeleton import Skeleton, SkeletonT

RESTATEMENTS: dict[Role, Callable[[Skeleton], Array]] = {
    Role.COMPONENT: lambda graph: by_size(graph, component_labels(graph)),
    Role.KNOT_KIND: knot_kinds,
    Role.BRANCH: branch_numbers,
    Role.CUT: cut_edges,
}


def with_node_data(
    graph: SkeletonT, columns: Mapping[str, Any], meanings: Mapping[str, Meaning] | None = None
) -> SkeletonT:
    """Set node columns. One that changes, and is given no meaning, becomes the user's own."""
    _refuse_reserved(columns, NODE_COLUMNS)
    ids = graph.knot_ids.tolist()
    given = {name: align(name, values, ids, "knot") for name, values in columns.items()}
    # A column that is made again counts as changed, as its shares may be other ones. Clusters
    # that are set again to what they were leave everything as it is.
    changed = _changed(graph.node_columns, given) | (set(meanings or ()) - {CLUSTER})

    stale = _dependents(graph.meanings.nodes, changed)
    nodes = _without({**graph.node_columns, **given}, stale - set(given))
    if CLUSTER in changed and NAME in nodes and NAME not in given and CLUSTER in graph.node_columns:
        nodes[NAME] = names_after_edit(graph, given[CLUSTER])
        if all(name is None for name in nodes[NAME]):
            del nodes[NAME]

    recorded = _without(graph.meanings.nodes, changed | stale)
    for name in changed.intersection(graph.meanings.with_role(*VOLUMES)):
        if _are_weights(given[name]):
            recorded[name] = replace(graph.meanings.nodes[name], role=Role.OWN_VOLUME)
    if CLUSTER in changed and CLUSTER in graph.node_columns:
        recorded[CLUSTER] = Meaning(
            Role.EDITED_CLUSTERS, next_id=next_cluster_id(graph), cut=last_cut(graph)
        )
    recorded |= meanings or {}
    graph = graph.replace(node_columns=nodes, meanings=replace(graph.meanings, nodes=recorded))
    if CLUSTER in given:
        graph = with_ids_recorded(graph)
    return restated(graph) if CLUSTER in changed else graph


def with_ids_recorded(graph: SkeletonT) -> SkeletonT:
    """Note the clusters' ids as used, so that none is given out again when its knots are gone."""
    meaning = graph.meanings.nodes.get(CLUSTER)
    if meaning is None or meaning.next_id == next_cluster_id(graph):
        return graph
    recorded = {**graph.meanings.nodes, CLUSTER: replace(meaning, next_id=next_cluster_id(graph))}
    return graph.replace(meanings=replace(graph.meanings, nodes=recorded))


def with_edge_data(
    graph: SkeletonT, columns: Mapping[str, Any], meanings: Mapping[str, Meaning] | None = None
) -> SkeletonT:
    """Set edge columns, as `with_node_data` does. The volume of a weight follows the weight."""
    _refuse_reserved(columns, EDGE_COLUMNS)
    given = {
        name: align_on_edges(name, values, graph.edge_columns) for name, values in columns.items()
    }
    changed = _changed(graph.edge_columns, given)
    for name in changed:
        graph = _with_volume_following(graph, name, given[name])
    recorded = _without(graph.meanings.edges, changed) | dict(meanings or {})
    return graph.replace(
        edge_columns={**graph.edge_columns, **given},
        meanings=replace(graph.meanings, edges=recorded),
    )


def with_measured_weight(
    graph: SkeletonT, name: str, values: Any, volume: Array | None
) -> SkeletonT:
    """Set a weight that was measured anew, and so owes nothing to a column that it replaces."""
    graph = without_node_columns(graph, graph.meanings.with_role(*VOLUMES, source=name))
    graph = with_edge_data(graph, {name: values})
    if volume is None:
        return graph
    column = free_name(f"{name}_volume", graph.node_columns)
    return with_node_data(graph, {column: volume}, {column: Meaning(Role.VOLUME, (name,))})


def without_node_columns(graph: SkeletonT, names: Collection[str]) -> SkeletonT:
    """Drop node columns from which no other column was derived."""
    if not names:
        return graph
    nodes = _without(graph.node_columns, names)
    return graph.replace(
        node_columns=nodes, meanings=graph.meanings.among(nodes, graph.edge_columns)
    )


def restated(graph: SkeletonT) -> SkeletonT:
    """Compute again the columns that restate the graph's edges or clusters."""

    def fresh(meanings: Mapping[str, Meaning]) -> dict[str, Array]:
        roles = {name: each.role for name, each in meanings.items() if each.role in RESTATEMENTS}
        return {name: RESTATEMENTS[role](graph) for name, role in roles.items()}

    nodes = fresh(graph.meanings.nodes)
    edges = fresh(graph.meanings.edges)
    if not nodes and not edges:
        return graph
    return graph.replace(
        node_columns={**graph.node_columns, **nodes}, edge_columns={**graph.edge_columns, **edges}
    )


def _with_volume_following(graph: SkeletonT, weight: str, new: Array) -> SkeletonT:
    """Prepare the volume of an edge column for its `new` values.

    A volume is the weight of a knot's edges plus that inside its cell. The second part cannot be
    measured without the rows, so it changes by the same factor as the typical edge.
    """
    column = graph.meanings.volume_of(weight)
    if column is None or graph.meanings.role_of(column) is Role.OWN_VOLUME:
        return graph
    old = graph.edge_values(weight)
    if not _are_weights(new):
        return without_node_columns(graph, [column])
    comparable = (old > 0) & (new > 0)
    if not comparable.any():
        return without_node_columns(graph, [column])
    factor = np.median(new[comparable] / old[comparable])
    inside = np.maximum(graph.node_columns[column] - graph.sum_at_knots(old), 0)
    volume = factor * inside + graph.sum_at_knots(new.astype(float))
    return graph.replace(node_columns={**graph.node_columns, column: volume})


def _dependents(meanings: Mapping[str, Meaning], sources: Collection[str]) -> set[str]:
    """Name the columns that were derived from any of these node columns."""
    return {
        name
        for name, meaning in meanings.items()
        if meaning.role not in VOLUMES and any(source in sources for source in meaning.sources)
    }


def _changed(old: Mapping[str, Array], new: Mapping[str, Array]) -> set[str]:
    return {name for name in new if name not in old or not are_equal(old[name], new[name])}


def _without(table: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: entry for name, entry in table.items() if name not in names}


def _are_weights(column: Array) -> bool:
    return column.dtype.kind != "O" and bool((np.isfinite(column) & (column >= 0)).all())


def _refuse_reserved(columns: Mapping[str, Any], reserved: tuple[str, ...]) -> None:
    if taken := [name for name in columns if name in reserved]:
        raise ValueError(f"Column {listing(taken)} belongs to the graph. Choose another name.")
