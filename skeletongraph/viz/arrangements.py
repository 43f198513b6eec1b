"""Positions for knots that have no good projection: a neighbour map, or a force-directed layout."""

from typing import NamedTuple

import numpy as np
import scipy
from threadpoolctl import threadpool_limits

from .._utils import Array, seeded_igraph
from ..core.components import bare_igraph
from ..core.skeleton import Skeleton
from ..kernel.blas import serial_blas
from ..operations.shape.paths import components
from ..search.groups import by_cell
from ..search.nearest import NearestKnots

PERPLEXITY = 10  # a third of the usual, as each knot already stands for a neighbourhood
# t-SNE usually starts with exaggerated pulls. They can throw a knot that is near many others far
# off the map, as they did in 21 of 300 maps of 60 graphs. Without them, none did so.
EXAGGERATION = 1
MAP_ITERATIONS = 250  # the fewest that scikit-learn allows. With 350, no more neighbours are kept
ANGLE = 1.0  # within which far knots count as one. The usual 0.5 is slower, and keeps no more
MIN_MAPPED = 5  # knots; fewer have no neighbourhoods to keep
START_SPREAD = 1e-4  # as t-SNE's own start has
COVERAGE = 0.15  # of the map's square, by a disc for each knot's rows
RELATIVE_RADII = (0.6, 1.8)  # of the smallest and largest disc
SLACK = 0.05  # of the smallest radius: a push goes so much too far, or discs would creep for ever
MAP_NUDGES = 100  # enough to loosen the clumps; discs may still touch
MIN_PULL = 0.5  # in witnesses, so that an edge without any still holds
JITTER = 0.1  # parts knots that start at one point
N_ITERATIONS = 300  # of Fruchterman and Reingold's layout, which has settled by then


class _Piece(NamedTuple):
    """One component, laid out by itself."""

    knots: Array
    places: Array  # (len(knots), 2)


def neighbour_map(graph: Skeleton, start: Array, rng: np.random.Generator) -> Array:
    """Embed the knots by t-SNE (van der Maaten and Hinton, 2008)."""
    from sklearn.manifold import TSNE

    if graph.n_knots < MIN_MAPPED:
        return start
    points = graph.embedded_knots - graph.embedded_knots.mean(axis=0)
    start = start / start.std() + rng.normal(0, JITTER, start.shape)
    embedding = TSNE(
        perplexity=min(PERPLEXITY, (graph.n_knots - 1) / 3),
        init=(START_SPREAD * start).astype(np.float32),
        early_exaggeration=EXAGGERATION,
        max_iter=MAP_ITERATIONS,
        angle=ANGLE,
    ).set_output(transform="default")  # whatever the user has set for their own pipelines
    # Threads would add up the forces in another order.
    with serial_blas, threadpool_limits(1, "openmp"):
        positions = embedding.fit_transform(points / np.abs(points).max()).astype(float)
    # t-SNE packs a tight cluster's knots into one dot, which leaves no room for their rows.
    radius = np.ptp(positions, axis=0).max() * np.sqrt(COVERAGE / np.pi / graph.n_knots)
    return push_apart(positions, radius * relative_radii(graph), MAP_NUDGES)


def relative_radii(graph: Skeleton) -> Array:
    """Size a disc for each knot by its rows, with 1 for the average."""
    mass = graph.node_columns["mass"]
    return np.clip(np.sqrt(mass / (mass.mean() or 1)), *RELATIVE_RADII)


def push_apart(positions: Array, radii: Array, n_nudges: int) -> Array:
    """Nudge discs until none overlap."""
    positions = positions.copy()
    rng = np.random.default_rng(0)
    slack = SLACK * radii.min()
    for _ in range(n_nudges):
        near = scipy.spatial.KDTree(positions).query_pairs(2 * radii.max(), output_type="ndarray")
        first, second = near.T
        apart = positions[first] - positions[second]
        overlap = radii[first] + radii[second] - np.hypot(*apart.T)
        touching = overlap > 0
        if not touching.any():
            break
        # The noise gives a direction to discs that lie at one point.
        apart = apart[touching] + rng.normal(0, slack / 50, (touching.sum(), 2))
        push_length = overlap[touching] / 2 + slack
        push = apart * (push_length / np.hypot(*apart.T))[:, None]
        moves = np.zeros_like(positions)
        np.add.at(moves, first[touching], push)
        np.subtract.at(moves, second[touching], push)
        # A disc moves by its radius at most, or a tight clump would burst into its neighbours.
        excess = np.maximum(np.hypot(*moves.T) / radii, 1)
        positions += moves / excess[:, None]
    return positions


def force_directed(graph: Skeleton, start: Array, rng: np.random.Generator) -> Array:
    """Lay out each component by Fruchterman and Reingold's method, and set them side by side."""
    network = bare_igraph(graph)
    # Witnesses, unlike densities, are on one scale in tight and in loose clusters.
    # Their root keeps a weakly attached cluster from drifting far off.
    pull = np.sqrt(np.maximum(graph.edge_columns["n_witnesses"], MIN_PULL))
    network.es["pull"] = (pull * graph.n_knots / max(pull.sum(), 1)).tolist()
    pieces = []
    for _, knots in by_cell(components(graph)):
        seed = start[knots] - start[knots].mean(axis=0)
        seed = seed * (len(knots) ** 0.5 / (np.abs(seed).max() or 1))  # about a unit per knot
        seed += rng.normal(0, JITTER, seed.shape)
        with seeded_igraph(rng):
            found = network.subgraph(knots.tolist()).layout_fruchterman_reingold(
                "pull", niter=N_ITERATIONS, seed=seed.tolist()
            )
        places = np.array(found.coords)
        usual_gap = np.sqrt(np.median(NearestKnots(places).spacing()))
        pieces.append(_Piece(knots, places / usual_gap))
    return _pack_side_by_side(pieces, graph.n_knots)


def _pack_side_by_side(pieces: list[_Piece], n_knots: int) -> Array:
    """Set the components' boxes side by side in rows, the tallest first."""
    boxes = np.array([np.ptp(piece.places, axis=0) + 2 for piece in pieces])
    widths, heights = boxes.T
    row_width = max(widths.max(), 1.3 * np.sqrt((widths * heights).sum()))
    positions = np.empty((n_knots, 2))
    left = 0.0
    top = 0.0
    bottom = 0.0
    for number in np.argsort(-heights, kind="stable"):
        knots, places = pieces[number]
        width, height = boxes[number]
        if left + width > row_width:  # start a new row
            left = 0.0
            top = bottom
        positions[knots] = places - places.min(axis=0) + (left, top - height)
        left += width
        bottom = min(bottom, top - height)
    return positions
