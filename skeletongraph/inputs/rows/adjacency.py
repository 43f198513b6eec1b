"""The ties of a network, from any library's container."""

import re
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._utils import listing, near_first, warn
from .inputs import as_matrix, square_by_name

WEIGHT_NAME = re.compile(r"(?i)(.*[ _.])?(w|weights?|values?|strength|count|score|rating|freq\w*)")


class Ties(NamedTuple):
    """A network as its container gives it, not yet checked."""

    names: tuple[Any, ...]  # of the nodes
    ends: Any  # for each tie, the positions of its two nodes
    values: Any  # for each tie
    attribute: str | None = None  # of the edges, that the values come from


def adjacency(G: Any, weight: str | None) -> tuple[sparse.csr_array, tuple[Any, ...]]:
    """Return a symmetric matrix without a diagonal, and the names of the nodes."""
    if hasattr(G, "is_multigraph"):
        ties = _networkx(G, weight)
    elif hasattr(G, "es"):
        ties = _igraph(G, weight)
    else:
        ties = _matrix(G, weight)
    names = ties.names
    try:
        strengths = np.array(ties.values, float)
    except (TypeError, ValueError):
        raise ValueError(f"The edge attribute {ties.attribute!r} must hold numbers.") from None
    source, target = np.array(ties.ends, np.int32).reshape(-1, 2).T
    invalid = np.flatnonzero(~(np.isfinite(strengths) & (strengths >= 0)))
    if len(invalid):
        tie = invalid[0]
        raise ValueError(
            f"Weights must be finite and not negative, but the edge from {names[source[tie]]!r} to "
            f"{names[target[tie]]!r} has {strengths[tie]}."
        )
    used = (source != target) & (strengths > 0)
    if not used.any():
        raise ValueError("The network has no edges between different nodes.")
    scaled = strengths[used] / strengths[used].max()
    shape = (len(names), len(names))
    directed = sparse.csr_array((scaled, (source[used], target[used])), shape=shape)
    both_ways = directed + directed.T
    # A matrix lists each tie twice. On another scale, rounding could give it other knots.
    return both_ways / both_ways.max(), names


def _networkx(G: Any, weight: str | None) -> Ties:
    position = {name: i for i, name in enumerate(G)}
    edges = list(G.edges(data=True))
    weight = _weight_attribute(weight, {key for _, _, data in edges for key in data})
    ends = [(position[source], position[target]) for source, target, _ in edges]
    values = [data.get(weight, 1) for _, _, data in edges]
    return Ties(tuple(G), ends, values, attribute=weight)


def _igraph(G: Any, weight: str | None) -> Ties:
    weight = _weight_attribute(weight, set(G.es.attributes()))
    if "name" in G.vs.attributes():
        names = G.vs["name"]
    elif "_nx_name" in G.vs.attributes():
        names = G.vs["_nx_name"]
    else:
        names = range(G.vcount())
    if weight in G.es.attributes():
        values = [1 if value is None else value for value in G.es[weight]]
    else:
        values = [1] * G.ecount()
    return Ties(tuple(names), G.get_edgelist(), values, attribute=weight)


def _matrix(G: Any, weight: str | None) -> Ties:
    matrix, columns = as_matrix(square_by_name(G, "G"), "G")
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"An adjacency matrix must be square, but G has shape {matrix.shape}. For a table of "
            "edges, pass networkx.from_pandas_edgelist(G, edge_attr=True)."
        )
    dtype = np.promote_types(matrix.dtype, np.float32)
    entries = sparse.coo_array(matrix.astype(dtype, copy=False))
    ends = np.column_stack([entries.row, entries.col])
    values = entries.data if weight else entries.data != 0
    if columns:
        return Ties(columns, ends, values)
    return Ties(tuple(range(matrix.shape[0])), ends, values)


def _weight_attribute(weight: str | None, attributes: set[Any]) -> str | None:
    """Return the attribute that `weight` means. "auto" is the default, unless edges have it.

    Refuse an unknown attribute. If it is the default, warn of one that looks like a weight.
    """
    if weight == "auto" and "auto" not in attributes:
        weight = "weight"
    if weight is None or weight in attributes:
        return weight
    if weight != "weight":
        known = listing(near_first(weight, attributes)) or "none"
        raise ValueError(f"No edge has the attribute {weight!r}. They have {known}.")
    likely = sorted(name for name in map(str, attributes) if WEIGHT_NAME.fullmatch(name))
    if likely:
        warn(f"All edges weigh 1. To use {likely[0]!r}, pass it as weight; None ignores it.")
    return weight
