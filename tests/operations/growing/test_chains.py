"""Whatever is done to a segmentation, its rows, ids and names last."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import skeletongraph as sg

from .kinds import KINDS, N_ROWS

STEPS = ["refine", "relabel", "merge", "split", "subgraph", "save", "update"]


def unique_rows(X):
    """Return the positions of the complete rows that have no copy."""
    table = pd.DataFrame(X.toarray() if sparse.issparse(X) else np.asarray(X))
    return np.flatnonzero(~table.duplicated(keep=False) & table.notna().all(axis=1))


class Chain:
    """Each step returns the new segmentation, and the rows that it may have changed."""

    def __init__(self, kind, rng):
        self.draw, self.options = KINDS[kind]
        self.rng = rng
        self.X = self.draw(rng)
        self.seg = sg.build(self.X, n_knots=12, random_state=0, **self.options).segment(3)
        self.seg = self.seg.with_names(["a", "b", "c"])
        self.labels = np.asarray(self.seg.labels)

    def largest(self):
        return int(np.bincount(self.labels[self.labels >= 0]).argmax())

    def refine(self):
        graph = self.seg.graph
        return graph.refine(self.X, self.rng.choice(graph.knot_ids, 3), 2).segmentation, []

    def relabel(self):
        rows = self.rng.permutation(unique_rows(self.X))[:4]
        labels = np.full(N_ROWS, None)
        labels[rows] = [self.largest(), -1, self.largest(), f"new {self.rng.random()}"][: len(rows)]
        seg = self.seg.relabel(self.X, labels)
        assert np.asarray(seg.predict(self.X))[rows[:3]].tolist() == labels[rows[:3]].tolist()
        return seg, rows

    def merge(self):
        if self.seg.n_clusters < 3:
            return self.seg, []
        kept, gone = self.rng.choice(self.seg.cluster_ids, 2, replace=False)
        return self.seg.merge([kept, gone]), self.labels == gone

    def split(self):
        return self.seg.split(self.largest(), X=self.X), self.labels == self.largest()

    def subgraph(self):
        last = self.seg.cluster_ids[-1]
        if self.seg.n_clusters < 3 or last == self.largest():
            return self.seg, []
        graph = self.seg.graph.subgraph(self.seg.knot_labels != last)
        return graph.segmentation, self.labels == last

    def save(self):
        has_weights = "sample_weight" in self.options
        path = "m.npz" if has_weights else self.rng.choice(["m.npz", "m.graphml", "m.gexf"])
        self.seg.save(path)
        return sg.load(path).segmentation, []

    def update(self):
        self.X = self.draw(self.rng)  # the new rows alone
        self.labels = np.asarray(self.seg.predict(self.X))
        weights = self.options.get("sample_weight")
        n_knots = self.seg.graph.n_knots + 4
        seg = self.seg.update(self.X, sample_weight=weights, n_knots=n_knots)
        assert set(seg.graph.knot_ids) >= set(self.seg.graph.knot_ids)
        assert set(seg.cluster_ids) >= set(self.seg.cluster_ids)
        return seg, ~np.isin(np.asarray(seg.labels), [-1, *self.seg.cluster_ids])


def names(seg):
    nodes = seg.graph.nodes
    return nodes.groupby("cluster")["cluster_name"].first().dropna().to_dict()


@pytest.mark.filterwarnings("ignore:The graph has .* components", "ignore:Row .* no values")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_rows_ids_and_names_last(kind, seed):
    rng = np.random.default_rng(seed)
    chain = Chain(kind, rng)
    last_knot = chain.seg.graph.knot_ids.max()
    last_cluster = 2
    for step in rng.permutation([*STEPS, "relabel", "split"]):
        old = chain.seg
        seg, touched = getattr(chain, step)()
        labels = np.asarray(seg.predict(chain.X))
        if seg.graph.tessellation.assignments is not None:
            assert_array_equal(seg.labels, labels, step)
        assert_array_equal(np.delete(labels, touched), np.delete(chain.labels, touched), step)

        assert (np.setdiff1d(seg.graph.knot_ids, old.graph.knot_ids) > last_knot).all(), step
        assert (np.setdiff1d(seg.cluster_ids, old.cluster_ids) > last_cluster).all(), step
        _, now, before = np.intersect1d(seg.graph.knot_ids, old.graph.knot_ids, return_indices=True)
        numeric = slice(4) if kind == "categories" else slice(None)
        assert_array_equal(seg.graph.knots[now, numeric], old.graph.knots[before, numeric], step)
        lasting = {key: name for key, name in names(old).items() if key in seg.cluster_ids}
        assert lasting.items() <= names(seg).items(), step

        last_knot = max(last_knot, seg.graph.knot_ids.max())
        last_cluster = max(last_cluster, seg.cluster_ids.max())
        chain.seg = seg
        chain.labels = labels
    assert len(chain.seg.summary().loc[0:]) == chain.seg.n_clusters
