"""How dense the rows are at each knot."""

import numpy as np

from ..kernel.blas import serial_blas
from ..kernel.threads import parallel, tasks
from ..search.measure import Measure
from .editing import with_node_data
from .meanings import DENSITY, Meaning, Role
from .skeleton import SkeletonT

# The rows that are measured, in average cells. Seeking modes on labelled data gave a mean ARI
# of 0.59 with one cell, 0.61 with two and 0.62 with four.
N_CELLS = 4
MAX_MASS = 0.5  # of all rows, in a graph of very few knots
TASK_KNOTS = 500  # worth a thread
MIN_DISTANCE = 0.01  # of the mean, so that a heap of equal rows has a finite density


def with_density(graph: SkeletonT) -> SkeletonT:
    """Add the column: 1 over the root mean square distance from a knot to its nearest rows."""
    counts = graph.node_columns["n_points"]
    filled = counts > 0
    if DENSITY in graph.node_columns or not filled.any():
        return graph
    spread = graph.node_columns["inertia"][filled] / counts[filled]
    mass = min(N_CELLS / filled.sum(), MAX_MASS)
    with serial_blas:
        measure = Measure(
            graph.embedded_knots[filled], counts[filled] / counts.sum(), spread, [mass]
        )
        knots = graph.embedded_knots
        parts = tasks(len(knots), TASK_KNOTS)
        squares = parallel(lambda part: measure.mean_squares(knots[part]), parts)
        distance = np.sqrt(np.concatenate(list(squares))[:, 0])
    density = 1 / np.maximum(distance, MIN_DISTANCE * distance.mean() or 1)
    return with_node_data(graph, {DENSITY: density}, {DENSITY: Meaning(Role.DENSITY)})
