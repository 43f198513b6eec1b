"""A typical text for each knot, which shows what the knot holds."""

from typing import Any

import numpy as np

from ..._utils import free_name
from ...core.editing import with_node_data
from ...core.queries import training_cells, training_values
from ...core.skeleton import SkeletonT
from .words import Corpus

MAX_CHARACTERS = 300  # more would not fit a line of Gephi's tables


def with_typical_texts(graph: SkeletonT, texts: Any) -> SkeletonT:
    """Add a node column with the text that uses each cell's keywords most, or else its first."""
    if texts is None:
        return graph
    values = training_values(graph, "texts", texts)
    corpus = Corpus(values)
    cells = training_cells(graph)
    if (weights := graph.tessellation.sample_weight) is not None:
        cells = np.where(weights > 0, cells, -1)
    typical = np.full(graph.n_knots + 1, None, object)  # the last entry serves the cell -1
    for row in np.flatnonzero(corpus.texts != "")[::-1]:
        typical[cells[row]] = corpus.texts[row]
    for knot, topic in enumerate(corpus.topics(cells, graph.n_knots)):
        if topic.central:
            typical[knot] = corpus.texts[topic.central[0]]
    lines = [text and " ".join(text.split())[:MAX_CHARACTERS] for text in typical[:-1]]
    return with_node_data(graph, {free_name("text", graph.node_columns): lines})
