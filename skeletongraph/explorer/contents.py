"""What the web page says of rows, knots and clusters."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array
from ..core.cluster_columns import cluster_names
from ..core.columns import category_columns
from ..core.queries import feature_names, open_rows, per_cell, training_cells, training_values
from ..core.shares import annotations, category_shares
from ..core.skeleton import Skeleton
from ..description.features import exemplars, has_telling_features
from ..description.moments import Moments, knot_moments, row_moments
from ..description.naming import captions
from ..description.profiles import name_effects, profile
from ..description.words import Corpus
from ..rows.names import in_order, row_names
from ..viz.choices import hover_lines
from ..viz.layouts import View, around_knots
from ..viz.style import central_knots, wrapped

MAX_ROWS = 200_000  # a canvas draws so many fluidly
MAX_CHARACTERS = 30_000_000  # of all texts, which a browser loads in a few seconds
MAX_QUOTED = 300  # characters of a central text
N_TOP_FEATURES = 5


class Contents:
    """The rows that the page shows, and summaries of all of them by knot and by cluster."""

    def __init__(self, graph: Skeleton, view: View, X: Any, texts: Any, vectorizer: Any) -> None:
        self._graph = graph
        self._view = view
        self._X = X
        self._cells, self._names, texts = _cells_names_and_texts(graph, X, texts)
        n_rows = len(self._cells)
        self._shown = np.sort(np.random.default_rng(0).permutation(n_rows)[:MAX_ROWS])
        self._corpus = None if texts is None else Corpus(texts, vectorizer)
        self._moments = self._cell_moments()
        self._is_telling = has_telling_features(graph)
        if X is not None:
            self.places = view.place(graph, open_rows(graph, X).take(self._shown))
        elif n_rows:
            self.places = around_knots(graph, view)[self._shown]
        else:
            self.places = np.empty((0, 2))

    @property
    def means(self) -> Array | None:
        """The mean of each feature in each cell, unless they are of no use to colour by."""
        if self._graph.space.is_abstract or (self._corpus and not self._is_telling):
            return None
        n_features = self._graph.n_features
        # The first group holds the rows of dropped knots.
        count = self._moments.count[1:, :n_features]
        mean = self._moments.mean[1:, :n_features]
        return np.where(count > 0, mean, self._graph.coordinates[:, :n_features])

    def rows(self) -> dict[str, Any]:
        """Give the knot, name and text of each row that is shown."""
        longest = MAX_CHARACTERS // max(len(self._shown), 1)
        return {
            "knots": self._cells[self._shown].tolist(),
            "names": [self._name(row) for row in self._shown.tolist()],
            "texts": self._quote(self._shown, longest) if self._corpus else None,
            "total": len(self._cells),
        }

    def knots(self) -> list[dict[str, Any]]:
        """Give each knot's hover text, top features and most typical row."""
        hovers = hover_lines(self._graph.nodes.drop(columns="cluster").reset_index())
        about = {"hover": ["\n".join(lines) for lines in hovers], **self._top(self._moments)}
        if self._X is not None:
            rows = exemplars(self._graph, self._X)
            if self._corpus:
                about["exemplar"] = self._quote(rows)
            else:
                about["exemplar"] = [self._name(row) for row in rows]
        elif self._corpus:
            topics = self._corpus.topics(self._cells, self._graph.n_knots)
            # A knot without a central text gets an empty one.
            about["exemplar"] = ["".join(self._quote(topic.central[:1])) for topic in topics]
        return pd.DataFrame(about).to_dict("records")

    def step(self, cut: Skeleton, is_level: bool) -> dict[str, Any]:
        """Describe one segmentation of the graph."""
        labels, names = captions(cut)
        n_clusters = len(names)
        ids = np.unique(cut.node_columns["cluster"][labels >= 0]).tolist()
        given_names = cluster_names(cut)
        # The first group is noise, with the rows of dropped knots.
        groups = np.append(0, labels + 1)
        about: dict[str, Any] = self._top(self._moments.pooled(groups, n_clusters + 1))
        if self._corpus:
            cell_labels = np.append(labels, -1)  # the last entry serves the cell -1
            topics = self._corpus.topics(cell_labels[self._cells], n_clusters)
            names = [
                given_names.get(cluster) or topic.name or name
                for cluster, topic, name in zip(ids, topics, names, strict=True)
            ]
            about["keywords"] = [printable(", ".join(topic.scores)) for topic in topics]
            about["texts"] = [self._quote(topic.central) for topic in topics]
        about |= {
            "id": ids,
            "name": [printable(name) for name in names],
            "caption": [wrapped(name) for name in names],
            "size": np.bincount(labels + 1, cut.node_columns["n_points"])[1:],  # without noise
            "centre": central_knots(cut, self._view.positions, labels),
        }
        return {
            "labels": labels.tolist(),
            "clusters": pd.DataFrame(about).to_dict("records"),
            "isLevel": is_level,
            "isNamedLevel": is_level and self._corpus is not None,
        }

    def categories(self) -> list[Any]:
        """List each annotation with, for each of its values, the share of every cell."""
        found = []
        for name in [*annotations(self._graph), *category_columns(self._graph.space)]:
            by_value = [
                [printable(value), shares.round(4).tolist()]
                for value, shares in category_shares(self._graph, name).items()
            ]
            if by_value:
                found.append([printable(name), by_value])
        return found

    def _cell_moments(self) -> Moments:
        """Summarise each cell, after a first group for the rows of dropped knots."""
        graph = self._graph
        if self._X is None or graph.space.is_abstract:
            return knot_moments(graph).pooled(np.arange(graph.n_knots) + 1, graph.n_knots + 1)
        rows = replace(open_rows(graph, self._X), cells=self._cells + 1)
        return row_moments(rows, graph.n_knots + 1)

    def _top(self, moments: Moments) -> dict[str, list[str]]:
        """Word the top features of each group but the first, if features tell anything."""
        if not self._is_telling:
            return {}
        columns = profile(moments, self._graph.space.categories)
        phrases = name_effects(columns, feature_names(self._graph), N_TOP_FEATURES)
        return {"top": [printable(phrase) for phrase in phrases[1:]]}

    def _name(self, row: int) -> str:
        name = row if self._names is None else self._names[row]
        return printable(name if isinstance(name, str) else f"row {name}")

    def _quote(self, rows: Any, longest: int = MAX_QUOTED) -> list[str]:
        """Return the texts of rows, each on one line and cut to `longest` characters."""
        assert self._corpus is not None
        quotes = []
        for text in self._corpus.texts[rows]:
            line = " ".join(text.split())
            if len(line) > longest:
                line = f"{line[:longest]}..."
            quotes.append(printable(line))
        return quotes


def _cells_names_and_texts(graph: Skeleton, X: Any, texts: Any) -> tuple[Array, Any, Any]:
    """Return each row's knot, name and text: of `X`, or else of the training rows if needed."""
    if X is None and texts is None and graph.row_names is None:
        return np.empty(0, int), None, None
    if X is None:
        if texts is not None:
            texts = training_values(graph, "texts", texts)
        return training_cells(graph), graph.tessellation.row_names, texts
    cells = np.asarray(per_cell(graph, X, np.arange(graph.n_knots)))
    if texts is not None:
        texts = in_order(texts, row_names(X), "the rows of texts")
        if not pd.api.types.is_list_like(texts) or len(texts) != len(cells):
            raise ValueError(f"texts must have a value for each of the {len(cells)} rows of X.")
    return cells, row_names(X), texts
