"""The ties of a network, from any library's container."""

import re
from typing import Any

import numpy as np
from scipy import sparse

from .._utils import listing, near_first, warn
from .inputs import as_matrix, square_by_name

WEIGHT_NAME = re.compile(r"(?i)(.*[ _.])?(w|weights?|values?|strength|count|score|rating|freq\w*)")


def adjacency(G: Any, weight: str | None) -> tuple[sparse.csr_array, tuple[Any, ...]]:
    """Return a symmetric matrix without a diagonal, and the names of the nodes."""
    read = _networkx if hasattr(G, "is_multigraph") else _igraph if hasattr(G, "es") else _matrix
    names, ends, values = read(G, weight)
    try:
        strengths = np.array(values, float)
    except (TypeError, ValueError):
        raise ValueError(f"The edge attribute {weight!r} must hold numbers.") from None
    a, b = np.array(ends, np.int32).reshape(-1, 2).T
    if len(bad := np.flatnonzero(~(np.isfinite(strengths) & (strengths >= 0)))):
        raise ValueError(
            f"Weights must be finite and not negative, but the edge from {names[a[bad[0]]]!r} to "
            f"{names[b[bad[0]]]!r} has {strengths[bad[0]]}."
        )
    if not (used := (a != b) & (strengths > 0)).any():
        raise ValueError("The network has no edges between different nodes.")
    scaled = strengths[used] / strengths[used].max()
    A = sparse.csr_array((scaled, (a[used], b[used])), shape=(len(names),) * 2)
    return A + A.T, names


def _networkx(G: Any, weight: str | None) -> tuple[tuple[Any, ...], Any, Any]:
    position, ties = {name: i for i, name in enumerate(G)}, list(G.edges(data=True))
    _check_weight(weight, {key for *_, data in ties for key in data})
    ends = [(position[a], position[b]) for a, b, _ in ties]
    return tuple(G), ends, [data.get(weight, 1) for *_, data in ties]


def _igraph(G: Any, weight: str | None) -> tuple[tuple[Any, ...], Any, Any]:
    _check_weight(weight, set(G.es.attributes()))
    named = [key for key in ("name", "_nx_name") if key in G.vs.attributes()]
    given = G.es[weight] if weight in G.es.attributes() else [None] * G.ecount()
    names = tuple(G.vs[named[0]] if named else range(G.vcount()))
    return names, G.get_edgelist(), [1 if value is None else value for value in given]


def _matrix(G: Any, weight: str | None) -> tuple[tuple[Any, ...], Any, Any]:
    matrix, columns = as_matrix(square_by_name(G, "G"), "G")
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"An adjacency matrix must be square, but G has shape {matrix.shape}. For a table of "
            "edges, pass networkx.from_pandas_edgelist(G, edge_attr=True)."
        )
    entries = sparse.coo_array(matrix.astype(np.promote_types(matrix.dtype, "f4"), copy=False))
    ends = np.column_stack([entries.row, entries.col])
    values = entries.data if weight else entries.data != 0
    return columns or tuple(range(matrix.shape[0])), ends, values


def _check_weight(weight: str | None, attributes: set[Any]) -> None:
    if weight is None or weight in attributes:
        return
    if weight != "weight":
        known = listing(near_first(weight, attributes)) or "none"
        raise ValueError(f"No edge has the attribute {weight!r}. They have {known}.")
    if likely := sorted(name for name in map(str, attributes) if WEIGHT_NAME.fullmatch(name)):
        warn(f"All edges weigh 1. To use {likely[0]!r}, pass it as weight; None ignores it.")
