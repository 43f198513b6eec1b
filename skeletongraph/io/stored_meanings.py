"""The meanings of columns in a file's header, and in older files, which did not record them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._utils import Array
from ..core.branches import KNOT_KINDS
from ..core.cluster_columns import cut_edges
from ..core.columns import category_columns
from ..core.meanings import CLUSTER, Cut, Meaning, Meanings, Role
from ..core.skeleton import Skeleton


def write_meanings(meanings: Meanings) -> dict[str, Any]:
    def plain(table: Mapping[str, Meaning]) -> dict[str, Any]:
        return {name: _write_meaning(each) for name, each in table.items()}

    return {"nodes": plain(meanings.nodes), "edges": plain(meanings.edges)}


def _write_meaning(meaning: Meaning) -> list[Any]:
    cut = meaning.cut and meaning.cut.as_plain_values()
    return [meaning.role.value, meaning.sources, meaning.value, meaning.next_id, cut]


def read_meanings(stored: Mapping[str, Any]) -> Meanings:
    def typed(table: Any) -> dict[str, Meaning]:
        return {name: _read_meaning(*fields) for name, fields in dict(table).items()}

    return Meanings(typed(stored["nodes"]), typed(stored["edges"]))


def _read_meaning(role: Any, sources: Any, value: Any, next_id: Any, cut: Any = None) -> Meaning:
    cut = cut and Cut.from_plain_values(*cut)
    return Meaning(Role(role), tuple(map(str, sources)), value, int(next_id), cut)


def infer_meanings(graph: Skeleton) -> Meanings:
    """Work out the columns of format versions 1 to 3, by the names and types that those gave them.

    A column that does not look as we wrote it is the user's own.
    """
    nodes = _volumes(graph) | _categories(graph) | _spread_values(graph) | _findings(graph)
    edges = {}
    if CLUSTER in graph.node_columns and _has(graph.edge_columns, "is_cut", "b"):
        edges["is_cut"] = Meaning(Role.CUT, (CLUSTER,))
        is_stale = not np.array_equal(graph.edge_columns["is_cut"], cut_edges(graph))
        nodes[CLUSTER] = Meaning(Role.EDITED_CLUSTERS if is_stale else Role.CLUSTERS)
    has_shape = _has(graph.node_columns, "role", "O") and _has(graph.node_columns, "component", "i")
    if has_shape and set(graph.node_columns["role"]) <= set(KNOT_KINDS):
        nodes["role"] = Meaning(Role.KNOT_KIND)
        nodes["component"] = Meaning(Role.COMPONENT)
        if _has(graph.edge_columns, "branch", "i"):
            edges["branch"] = Meaning(Role.BRANCH)
    return Meanings({name: nodes[name] for name in graph.node_columns if name in nodes}, edges)


def _volumes(graph: Skeleton) -> dict[str, Meaning]:
    return {
        f"{name}_volume": Meaning(Role.VOLUME, (name,))
        for name in graph.built_weights
        if graph.build_record.weights[name].method == "LinkDensity()"
        and _has(graph.node_columns, f"{name}_volume", "f")
    }


def _categories(graph: Skeleton) -> dict[str, Meaning]:
    """Recognise a category by its columns "name_share" and "name=value"."""
    nodes = graph.node_columns
    features = category_columns(graph.space)
    found = {}
    for name in nodes:
        if not _are_shares(nodes, f"{name}_share"):
            continue
        shares = [
            each for each in nodes if each.startswith(f"{name}=") and _are_shares(nodes, each)
        ]
        if not shares and nodes[name].dtype.kind == "f":
            continue
        found[name] = Meaning(Role.FEATURE_CATEGORY if name in features else Role.CATEGORY)
        found[f"{name}_share"] = Meaning(Role.TOP_SHARE, (name,))
        for column in shares:
            found[column] = Meaning(Role.SHARE, (name,), column.removeprefix(f"{name}="))
    return found


def _spread_values(graph: Skeleton) -> dict[str, Meaning]:
    """Recognise values that were spread over the graph, by the confidence beside them."""
    found = {}
    for name, column in graph.node_columns.items():
        if _are_shares(graph.node_columns, f"{name}_confidence"):
            found[name] = Meaning(Role.MEAN if column.dtype.kind == "f" else Role.CLASS)
            found[f"{name}_confidence"] = Meaning(Role.CONFIDENCE, (name,))
    return found


def _findings(graph: Skeleton) -> dict[str, Meaning]:
    """Recognise levels, flags of anomalies, and the proportions of a comparison."""
    nodes = graph.node_columns
    levels = [
        name for name in nodes if re.fullmatch("level_[1-5]", name) and _has(nodes, name, "i")
    ]
    found = dict.fromkeys(levels, Meaning(Role.LEVEL))
    if _has(nodes, "anomaly", "f") and _has(nodes, "is_anomaly", "b"):
        found["is_anomaly"] = Meaning(Role.FLAG, ("anomaly",))
    if graph.build_record.n_rows_a is not None and {"n_a", "n_b", CLUSTER} <= nodes.keys():
        found["proportion"] = Meaning(Role.PROPORTION, ("n_a", "n_b"))
        found["cluster_proportion"] = Meaning(Role.PROPORTION, ("n_a", "n_b", CLUSTER))
    return found


def _has(table: Mapping[str, Array], name: str, kind: str) -> bool:
    """Tell whether the table has this column, with this kind of NumPy type."""
    return name in table and table[name].dtype.kind == kind


def _are_shares(table: Mapping[str, Array], name: str) -> bool:
    """Tell whether the table has this column, with floats from 0 to 1 or missing."""
    if not _has(table, name, "f"):
        return False
    values = np.nan_to_num(table[name]).round(9)
    return bool(((values >= 0) & (values <= 1)).all())
