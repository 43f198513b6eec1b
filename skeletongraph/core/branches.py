"""The branches of a graph: chains of edges that run between tips and junctions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._utils import Array
from .skeleton import Skeleton

KNOT_KINDS = ("isolate", "tip", "path", "junction")  # by degree


class Chain(NamedTuple):
    knots: list[int]  # positions, from one end to the other
    edges: list[int]


def knot_kinds(graph: Skeleton) -> Array:
    degree = graph.node_columns["degree"]
    return np.array(KNOT_KINDS, object)[np.minimum(degree, len(KNOT_KINDS) - 1)]


def branch_numbers(graph: Skeleton) -> Array:
    """Return the number of each edge's chain, shape (m,)."""
    numbers = np.empty(graph.n_edges, np.int64)
    for number, chain in enumerate(chains(graph)):
        numbers[chain.edges] = number
    return numbers


def chains(graph: Skeleton) -> Iterator[Chain]:
    degree = graph.node_columns["degree"]
    unwalked: list[dict[int, int]] = [{} for _ in degree]  # each knot's edges, by their far end
    for edge, (source, target) in enumerate(np.transpose(graph.edge_ends).tolist()):
        unwalked[source][target] = edge
        unwalked[target][source] = edge
    # Whatever is left once the tips and junctions have had their turn is a bare cycle.
    for start in np.argsort(degree == 2, kind="stable").tolist():
        while unwalked[start]:
            yield _walk(start, degree, unwalked)


def _walk(start: int, degree: Array, unwalked: list[dict[int, int]]) -> Chain:
    """Follow edges from a knot to the next tip or junction, and strike them off."""
    chain = Chain([start], [])
    here = start
    while unwalked[here]:
        onward = next(iter(unwalked[here]))
        chain.edges.append(unwalked[here].pop(onward))
        del unwalked[onward][here]
        chain.knots.append(onward)
        here = onward
        if degree[here] != 2:
            break
    return chain
