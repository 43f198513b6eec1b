"""Containers inside containers, and the habits of the ecosystem."""

import errno
import os

import anndata
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import skeletongraph as sg
from skeletongraph.inputs.rows import passes

from ...helpers import assert_same_graph, peak_bytes


@pytest.mark.parametrize(
    "shuffle",
    [
        lambda frame: frame.set_index("key"),
        lambda frame: frame.merge(frame[["key"]].drop_duplicates(), on="key", broadcast=False),
    ],
)
def test_shuffled_dask_rows_must_be_persisted(cloud, shuffle):
    X, knots = cloud
    keys = np.arange(360, dtype=np.int64) * 7 % 50  # pandas cannot merge on 32 bits on Windows
    table = pd.DataFrame(X, columns=list("abcd")).assign(key=keys)
    lazy = shuffle(dd.from_pandas(table, npartitions=4))
    g = sg.build(lazy[list("abcd")], knots=knots, weights="vd")
    for by_position in (
        lambda: g.aggregate(mean=lazy.a),
        lambda: g.assign(lazy[list("abcd")].values),
    ):
        with pytest.raises(ValueError, match="persist"):
            by_position()
    lazy = lazy.persist()
    g = sg.build(lazy[list("abcd")], knots=knots, weights="vd").aggregate(mean=lazy.a)
    assert_allclose(g.nodes["mean"], table.a.groupby(g.assign(X)).mean())


def test_lazy_labels_fit_a_frame_with_empty_partitions(cloud):
    X, knots = cloud
    lazy = dd.from_pandas(pd.DataFrame(X).add_prefix("x"), npartitions=6)
    lazy = lazy.map_partitions(lambda part: part.loc[200:])
    g = sg.build(lazy, knots=knots)
    assert_array_equal(lazy.assign(knot=g.assignments).compute().knot, g.assign(X[200:]))


def test_wrapped_arrays_behave_as_what_is_inside(cloud):
    X, knots = cloud
    with pytest.raises(ValueError, match="missing value"):
        sg.build(da.ma.masked_greater(da.from_array(X, (100, 4)), 3))
    view = anndata.AnnData(da.from_array(X, (100, 4)))[:250]
    assert isinstance(sg.build(view, knots=knots).assign(view), da.Array)
    data = anndata.AnnData(X)
    data.raw = data
    assert_same_graph(sg.build(data.raw, knots=knots), sg.build(X, knots=knots))


@pytest.mark.parametrize("kind", [np.array, sparse.csr_matrix])
def test_a_backed_matrix_stays_on_disk(kind, monkeypatch):
    monkeypatch.setattr(passes, "BLOCK_BYTES", 2**18)
    X = np.random.default_rng(0).random((40_000, 50))
    anndata.AnnData(kind(X)).write_h5ad("x.h5ad")
    backed = anndata.read_h5ad("x.h5ad", backed="r")
    g = sg.build(backed, n_knots=5, weights=("vd",), random_state=0)
    assert peak_bytes(lambda: g.assign(backed)) < X.nbytes / 3
    assert_array_equal(g.assign(X), g.assignments)


def test_columns_that_swamp_the_rest_are_named():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(0, 0.1, (300, 8))).add_prefix("v")
    frame = frame.assign(words=rng.integers(10, 400, 300), likes=rng.integers(200, size=300))
    for metric in ("euclidean", "cosine"):
        with pytest.warns(UserWarning, match="Columns 'words', 'likes' have nearly all"):
            sg.build(frame, metric=metric, weights="vd", random_state=0)
    far_apart = rng.normal(size=(300, 8)) + 1000 * np.eye(8)[np.arange(300) % 2]
    assert sg.build(far_apart, random_state=0).segment().n_clusters == 2  # and no warning


def test_habits_of_scikit_learn(cloud):
    def knots(**options):
        np.random.seed(0)  # noqa: NPY002
        return sg.SkeletonClustering(3, n_skeletons=1, **options).fit(cloud[0]).graph_.knots

    assert_array_equal(knots(), knots(n_jobs=-2))


def test_overwriting_where_chmod_is_refused(tiny, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(errno.EPERM, "Not permitted")

    tiny.save("g.npz")
    monkeypatch.setattr(os, "chmod", refuse)
    tiny.segment(2).graph.save("g.npz")
    assert "cluster" in sg.load("g.npz").nodes
