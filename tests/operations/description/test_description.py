import re

import anndata
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist

import skeletongraph as sg
from skeletongraph.cli import main
from skeletongraph.inputs.rows import passes


@pytest.fixture
def seg(cloud):
    return sg.build(cloud[0], knots=cloud[1], standardize=True).segment(3)


MOMENTS = ["mean", "sd", "effect"]


def literal(values, labels):
    frame = pd.DataFrame(values)
    rows = []
    for cluster in range(labels.max() + 1):
        own = frame[labels == cluster]
        rest = frame[labels != cluster]
        effect = (own.mean() - rest.mean()) / np.sqrt((own.var() + rest.var()) / 2)
        rows.append(np.column_stack([own.mean(), own.std(), effect]))
    return np.vstack(rows)


@pytest.mark.parametrize(
    "wrap", [np.array, sparse.csr_array, anndata.AnnData, lambda X: da.from_array(X, 100)]
)
def test_other_columns_in_any_container(seg, wrap, monkeypatch):
    monkeypatch.setattr(passes, "BLOCK_ROWS", 50)
    genes = np.random.default_rng(0).poisson(0.5 + seg.labels[:, None], (360, 7)).astype(float)
    assert_allclose(seg.describe(wrap(genes))[MOMENTS], literal(genes, seg.labels))


def test_gaps_offsets_and_constants(seg, cloud):
    X = cloud[0] + 1e9
    X[::7, 1] = np.nan
    assert_allclose(
        seg.describe(X)[MOMENTS], literal(X - 1e9, seg.labels) + np.array([1e9, 0, 0]), rtol=1e-5
    )
    assert not seg.describe(np.full((360, 1), 0.1))["effect"].any()


def test_new_rows_are_predicted_and_weights_count(seg, cloud):
    X, knots = cloud
    assert_allclose(seg.describe(X[::2])[MOMENTS], literal(X[::2], seg.labels[::2]))
    with pytest.raises(ValueError, match="4 columns, or its 360 training rows"):
        seg.describe(X[::2, :3])
    w = 1 + np.arange(360) % 3
    weighted = sg.build(X, knots=knots, sample_weight=w).segment(3)
    assert_allclose(
        weighted.describe(X)[MOMENTS], literal(X.repeat(w, 0), weighted.labels.repeat(w))
    )


def test_without_rows_it_is_close_and_says_so(cloud):
    X = cloud[0] * [1, 10, 100, 1000]
    seg = sg.build(X, standardize=True, random_state=0).segment(3)
    assert_allclose(seg.describe()[MOMENTS], literal(X, seg.labels), rtol=0.2)
    assert "approximate" in str(seg.describe())


def test_exemplars_of_wide_rows_that_repeat():
    rows = np.random.default_rng(0).normal(size=(700, 600))
    X = np.vstack([rows, rows])
    chosen = [3, 350, 699]
    g = sg.build(X, knots=rows[chosen] + 0.01, weights=[])
    assert g.exemplars(X).tolist() == chosen


def test_exemplars(cloud, monkeypatch):
    monkeypatch.setattr(passes, "BLOCK_ROWS", 50)
    X, knots = cloud
    g = sg.build(X, knots=knots)
    expected = cdist(knots, X).argmin(axis=1)
    assert_array_equal(g.exemplars(X), expected)
    assert_array_equal(g.exemplars(da.from_array(X, (77, 4))), expected)


def test_top_features_are_named_everywhere(capsys):
    rng = np.random.default_rng(0)
    y = np.repeat([0, 1], [200, 100])
    frame = pd.DataFrame(np.array([[9, 0, 0], [0, 6, 0]])[y] + rng.normal(size=(300, 3)))
    frame.columns = ["CD4", "CD8", "noise"]
    seg = sg.build(frame, random_state=0).segment(2)
    assert re.search(r">CD4 (9|8\.\d|9\.\d) \(all: [\d.]+\); CD8 ", seg._repr_html_())
    frame.to_csv("in.csv", index=False)
    assert main(["in.csv"]) == 0
    printed = capsys.readouterr().out
    assert "  low CD4\n" in printed
    assert (
        f"; CD8 {frame['CD8'][200:].median():.2g} (all: {frame['CD8'].median():.2g})\n" in printed
    )
    ax = seg.plot_features(frame, n_features=2)
    assert [text.get_text() for text in ax.get_xticklabels()] == ["CD4", "CD8"]
    assert_allclose(ax.images[0].get_array().ravel(), literal(frame.iloc[:, :2], y)[:, 2])


def test_pies(tiny):
    g = tiny.aggregate(pet=["cat", "dog", "dog", "dog", "$x$"])
    ax = g.plot(pie="pet")
    assert [text.get_text() for text in ax.get_legend().texts] == ["$x$", "cat", "dog"]
    assert_allclose(ax.collections[-1].get_offsets()[:, 0], [0.5, 0.5, 3.5, 9])
    with pytest.raises(ValueError, match="aggregate"):
        g.plot(pie="mass")


def test_to_anndata(cloud):
    X, knots = cloud
    data = anndata.AnnData(np.zeros((360, 9)), obsm={"X_pca": X})
    seg = sg.build(data, knots=knots, representation="X_pca").subgraph(range(1, 14)).segment(3)
    result = seg.to_anndata(data, layout=(0, 1))
    assert not len(data.obs.columns)
    assert_array_equal(result.obs["skeleton"].cat.codes, seg.labels)
    assert_array_equal(result.obs["skeleton_knot"], seg.graph.assignments)
    assert_allclose(result.obsm["X_skeleton"], X[:, :2])
    result.write_h5ad("result.h5ad")
    assert seg.to_anndata(data, key="k", copy=False) is data
    assert list(data.obs) == ["k", "k_knot"]


def test_a_new_sample_of_the_same_size_is_not_taken_for_the_training_rows():
    (X, _), (new, _) = (sg.datasets.make_mickey(random_state=seed) for seed in (0, 1))
    X, new = (pd.DataFrame(rows, columns=["a", "b"]) for rows in (X, new))
    new = new.sample(frac=1, random_state=0)
    seg = sg.build(X, random_state=0).segment(3)

    def means(rows):
        return seg.describe(rows)["mean"].unstack()

    assert_allclose(means(new), new.groupby(seg.predict(new)).mean())
    for other_units in (X * [100, 0.1] + 3, np.exp(X), X / 2):
        assert_allclose(means(other_units), other_units.groupby(seg.labels).mean())
    with pytest.warns(UserWarning, match="looks like another sample"):
        seg.describe(new.to_numpy())


def test_a_cluster_on_the_date_line_keeps_its_longitude():
    X = [[0, 179], [0, -179], [0, 178], [0, -178], [0, 10], [0, 12]]
    seg = sg.build(X, knots=[[0, 178.5], [0, -178.5], [0, 11]], metric="haversine").segment(2)
    assert_allclose(
        seg.describe(X).xs("x1", level=1)[["mean", "sd"]], [[180, (10 / 3) ** 0.5], [11, 2**0.5]]
    )
    assert_allclose(seg.describe().xs("x1", level=1)["mean"], [180, 11])
