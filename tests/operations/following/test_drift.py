import dask.array as da
import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

from .conftest import customers


@pytest.mark.parametrize("n", [1, 5, 30, 3000])
def test_an_ordinary_batch_is_counted_without_a_warning(shop, n):
    frame, seg = shop
    for seed in range(1, 6):
        batch = customers(n, seed)
        table = seg.drift(batch).set_index("name")
        counts = batch["plan"].value_counts().reindex(table.index, fill_value=0)
        assert table["rows"].tolist() == counts.tolist()
        assert np.allclose(table["share"], counts / n)
        assert np.allclose(table["training_share"], frame["plan"].value_counts(normalize=True))
        n_rejected = (seg.predict(batch, reject=True) < 0).sum()
        assert (table["unfamiliar"] * table["rows"]).sum() == pytest.approx(n_rejected)


@pytest.mark.parametrize(
    ("column", "change", "words"),
    [
        ("balance", lambda values: values * 100, "median"),
        ("balance", lambda values: values / 100, "median"),
        ("cash", lambda values: values * 100, "above"),
        ("cash", lambda values: values * 0, "0% above"),
        ("visits", lambda values: -values, "median -"),
        ("visits", lambda values: values * 0 + 20, ""),
        ("plan", lambda values: values.replace("free", "basic"), "%"),
    ],
)
def test_a_broken_column_is_named_alone(shop, column, change, words):
    _, seg = shop
    batch = customers(400, 1)
    batch[column] = change(batch[column])
    with pytest.warns(UserWarning, match=rf"moved: '{column}' \([^;]*{words}[^;]*\)\.$"):
        seg.drift(batch)


def test_a_column_that_went_blank_is_named():
    X = np.random.default_rng(0).normal(size=(600, 3))
    seg = sg.build(X[:400], missing="impute", random_state=0).segment(1)
    X[400:, 1] = np.nan
    with pytest.warns(UserWarning, match=r"'x1' \(100% gaps, was 0%\)"):
        seg.drift(X[400:])


def test_the_usual_gaps_do_not_hide_a_shift():
    X = np.random.default_rng(0).normal(size=(600, 3))
    X[::3, 0] = np.nan
    seg = sg.build(X, missing="impute", random_state=0).segment(1)
    with pytest.warns(UserWarning, match=r"'x0' \(median [45]"):
        seg.drift(X + np.array([5, 0, 0]))


def test_an_embedding_has_no_columns_to_name(corpus):
    X, _, _, graph = corpus
    with pytest.warns(UserWarning, match=r"100% of its rows are unfamiliar, where 5% is usual\.$"):
        graph.segment().drift(X[:, ::-1])


def test_the_rows_of_dropped_knots_are_noise(tiny):
    table = tiny.subgraph([0, 1]).segment(1).drift([[0], [9], [9], [4]])
    assert table["rows"].to_dict() == {-1: 2, 0: 2}
    assert table["training_share"].tolist() == pytest.approx([0.2, 0.8])


def test_memory_maps_and_dask_give_the_same_table(cloud):
    X, knots = cloud
    seg = sg.build(X, knots=knots).segment(3)
    np.save("X.npy", X)
    for other in (np.load("X.npy", mmap_mode="r"), da.from_array(X, (70, 4))):
        pd.testing.assert_frame_equal(seg.drift(other), seg.drift(X))
