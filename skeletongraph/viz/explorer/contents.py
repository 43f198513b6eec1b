"""What the explorer says of a knot, of a cluster, and of any selection of knots."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._text import printable
from ..._utils import Array, cached_property
from ...core.cluster_columns import cluster_names
from ...core.columns import category_columns, label_codes
from ...core.exemplars import exemplars
from ...core.queries import feature_names, has_telling_features, training_cells
from ...core.shares import annotations, category_shares
from ...core.skeleton import Skeleton
from ...operations.description.medians import Medians, knot_medians, row_medians
from ...operations.description.moments import Moments, knot_moments, row_moments
from ...operations.description.naming import captions, made_distinct
from ...operations.description.profiles import Profiles
from ...operations.description.words import Corpus, Topic
from ..lettering import wrapped
from ..style import central_knots
from .packing import packed, shortened
from .rows import ExploredRows

MAX_QUOTED = 300  # characters of a central text; the table of rows has all of it
N_TOP_FEATURES = 5


class Contents:
    """Summaries of all the rows, also where the front end gets only a sample of them."""

    def __init__(self, graph: Skeleton, rows: ExploredRows, corpus: Corpus | None) -> None:
        self._graph = graph
        self._rows = rows
        self._corpus = corpus
        self._is_telling = has_telling_features(graph)
        # A category that the user aggregated stands in for names, unless there are real ones.
        self._names_by_features = bool(cluster_names(graph)) or not annotations(graph)

    @cached_property
    def sizes(self) -> Array:
        """The number of rows in each cell, shape (k,). They need not be the training rows."""
        cells = self._rows.cells
        if not len(cells):
            # "n_points" adds up any sample weights, so it serves only where no rows are at hand.
            if not isinstance(self._graph.tessellation.assignments, np.ndarray):
                return self._graph.node_columns["n_points"]
            cells = training_cells(self._graph)
        return np.bincount(cells + 1, minlength=self._graph.n_knots + 1)[1:]

    @cached_property
    def means(self) -> Array | None:
        """The mean of each feature in each cell, unless the features are of no use to show."""
        if self._graph.space.is_abstract or (self._corpus and not self._is_telling):
            return None
        n_features = self._graph.n_features
        # The first group holds the rows of dropped knots.
        count = self._moments.count[1:, :n_features]
        mean = self._moments.mean[1:, :n_features]
        return np.where(count > 0, mean, self._graph.coordinates[:, :n_features])

    def knots(self) -> list[dict[str, Any]]:
        """Give each knot's top features, and the position of its exemplar among the rows shown."""
        about: dict[str, Any] = {"size": self.sizes}
        about |= _top_features(self._profiles(np.arange(self._graph.n_knots), self._graph.n_knots))
        if self._rows.shown_features is not None and not self._corpus:
            about["exemplar"] = exemplars(self._graph, self._rows.shown_features)
        return pd.DataFrame(about).to_dict("records")

    def clusters(self, cut: Skeleton, positions: Array) -> dict[str, Any]:
        """Describe one segmentation of the graph, whose knots are drawn at these positions."""
        labels, names = captions(cut)
        ids = np.unique(cut.node_columns["cluster"][labels >= 0]).tolist()
        given = cluster_names(cut)
        own_names = [given.get(cluster) for cluster in ids]
        profiles = self._profiles(labels, len(ids))
        about = _top_features(profiles)
        suggested: Sequence[str | None] = []
        if topics := self._topics(labels, len(ids)):
            about |= self._words(topics)
            suggested = [topic.name for topic in topics]
        elif profiles is not None and self._names_by_features and len(ids) > 1:
            suggested = profiles.names()
        has_own_names = bool(given)
        if suggested:
            pairs = list(zip(own_names, suggested, strict=True))
            has_own_names = any(own not in (None, name) for own, name in pairs)
            best = [own or name for own, name in pairs]
            names = made_distinct(
                [one or other for one, other in zip(best, names, strict=True)], ids
            )
        about |= {
            "id": ids,
            "name": [printable(name) for name in names],
            "ownName": [printable(name or "") for name in own_names],
            "caption": [wrapped(name) for name in names],
            "size": np.bincount(labels + 1, self.sizes)[1:],  # without noise
            "centre": central_knots(cut, positions, labels),
        }
        return {
            "labels": labels.tolist(),
            "clusters": pd.DataFrame(about).to_dict("records"),
            "hasOwnNames": has_own_names,
        }

    def selection(self, cut: Skeleton, is_selected: Array) -> dict[str, Any]:
        """Describe some knots as if they were one cluster, beside what is left of the others."""
        others = label_codes(cut.node_columns["cluster"]) + 1
        labels = np.where(is_selected, 0, np.where(others > 0, others, -1))
        n_groups = labels.max() + 1
        about = _top_features(self._profiles(labels, n_groups))
        if topics := self._topics(labels, n_groups):
            about |= self._words(topics[:1])
        return {name: values[0] for name, values in about.items()}

    def shares(self, skipped: set[str]) -> list[dict[str, Any]]:
        """List the graph's categories, with the training rows that each value has in each cell."""
        found = []
        n_points = self._graph.node_columns["n_points"]
        remark = "" if np.array_equal(self.sizes, n_points) else ", in training"
        for name in [*annotations(self._graph), *category_columns(self._graph.space)]:
            shares = category_shares(self._graph, name)
            if shares and name not in skipped:
                labels = [printable(value) for value in shares]
                counts = [packed(share * n_points) for share in shares.values()]
                title = printable(name) + remark
                found.append({"name": title, "labels": labels, "counts": counts})
        return found

    @cached_property
    def _moments(self) -> Moments:
        """A summary of each cell, after a first group for the rows of dropped knots."""
        graph = self._graph
        if self._rows.features is None or graph.space.is_abstract:
            return knot_moments(graph).pooled(np.arange(graph.n_knots) + 1, graph.n_knots + 1)
        rows = replace(self._rows.features, cells=self._rows.cells + 1)
        return row_moments(rows, graph.n_knots + 1)

    @cached_property
    def _medians(self) -> Medians:
        """The rows to take medians of, in the same groups."""
        if self._rows.features is None:
            return knot_medians(self._graph).pooled(np.arange(self._graph.n_knots) + 1)
        return row_medians(replace(self._rows.features, cells=self._rows.cells + 1))

    def _profiles(self, labels: Array, n_groups: int) -> Profiles | None:
        """Summarise each group of knots, if features tell anything."""
        if not self._is_telling:
            return None
        groups = np.append(0, labels + 1)  # the first is noise, with the rows of dropped knots
        moments = self._moments.pooled(groups, n_groups + 1)
        categories = self._graph.space.categories
        names = feature_names(self._graph)
        return Profiles(moments, self._medians.pooled(groups), categories, names)

    def _topics(self, labels: Array, n_groups: int) -> list[Topic]:
        if self._corpus is None:
            return []
        cell_labels = np.append(labels, -1)  # the last entry serves the cell -1
        return self._corpus.topics(cell_labels[self._rows.cells], n_groups)

    def _words(self, topics: list[Topic]) -> dict[str, list[Any]]:
        return {
            "keywords": [[printable(word) for word in topic.scores] for topic in topics],
            "texts": [[self._quote(row) for row in topic.central] for topic in topics],
        }

    def _quote(self, row: int) -> str:
        assert self._rows.texts is not None
        one_line = " ".join(self._rows.texts[row].split())
        return printable(shortened(one_line, MAX_QUOTED))


def _top_features(profiles: Profiles | None) -> dict[str, Any]:
    if profiles is None:
        return {}
    return {"top": [printable(phrase) for phrase in profiles.phrases(N_TOP_FEATURES)]}
