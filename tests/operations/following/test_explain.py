import dask.array as da
import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_wine

import skeletongraph as sg

from .conftest import customers


def test_a_spoiled_column_comes_first():
    wines = load_wine(as_frame=True).data
    graph = sg.build(wines[::2], standardize=True, random_state=0)
    for name, values in wines.items():
        spoiled = wines[1::2].assign(**{name: values + 6 * values.std()})
        assert (graph.explain(spoiled, n_features=1)["feature"] == name).mean() > 0.9


def test_training_rows_that_are_their_own_knots():
    X = np.random.default_rng(0).normal(10, 1, (1000, 4))
    X[:3, 2] = [1000, 1100, 1200]
    graph = sg.build(X, knots=X[:60])
    assert graph.nodes["n_points"][:3].tolist() == [1, 1, 1]
    reasons = graph.explain(X[:3], n_features=1)
    assert reasons["feature"].tolist() == ["x2"] * 3
    assert reasons["value"].tolist() == [1000, 1100, 1200]
    assert reasons["expected"].between(7, 13).all()


def test_categories_and_transforms_are_in_the_users_terms(shop):
    _, seg = shop
    rows = {"balance": [20_000, 2e7], "cash": 0, "visits": 30, "plan": ["free", "gold"]}
    first, second = seg.graph.explain(pd.DataFrame(rows), n_features=1).to_dict("records")
    assert (first["feature"], first["value"], first["expected"]) == ("plan", "free", "gold")
    assert (second["feature"], second["value"]) == ("balance", 2e7)
    assert 15_000 < second["expected"] < 40_000


def test_the_commonest_value_is_no_reason():
    frame = pd.DataFrame({"pet": ["cat", "cat", "dog"] * 9, "kg": 4.0})
    graph = sg.build(frame, categorical="auto", n_knots=1, random_state=0)
    reasons = graph.explain(frame[1:3].assign(kg=4.1), n_features=1)
    assert reasons["feature"].tolist() == ["kg", "pet"]


def test_shares_add_up(shop):
    _, seg = shop
    table = seg.graph.explain(customers(20, 1), n_features=9)
    assert table["row"].tolist() == np.arange(20).repeat(4).tolist()
    assert np.allclose(table.groupby("row")["share"].sum(), 1)


def test_a_gap_is_no_reason():
    graph = sg.build([[0, 0], [0, 2], [9, 9], [9, 11]], knots=[[0, 1], [9, 10]], missing="impute")
    table = graph.explain([[np.nan, 14]])
    assert table[["feature", "expected", "share"]].to_numpy().tolist() == [
        ["x1", 10, 1],
        ["x0", 9, 0],
    ]


@pytest.mark.parametrize(("metric", "level"), [("cosine", 0), ("correlation", 500)])
def test_directions_are_expected_at_the_rows_own_scale(metric, level):
    profile = np.arange(1.0, 21)
    X = profile + np.random.default_rng(0).normal(0, 0.01, (50, 20))
    row = level + 100 * profile
    row[3] += 200
    (reason,) = sg.build(X, metric=metric).explain([row], n_features=1).to_dict("records")
    assert reason["feature"] == "x3"
    assert reason["expected"] == pytest.approx(level + 400, abs=25)


def test_longitudes_meet_at_the_date_line():
    graph = sg.build([[0, 179.5], [0, 179.9]], knots=[[0, 179.7]], metric="haversine")
    table = graph.explain([[2, -179.3]])
    assert table["share"].tolist() == pytest.approx([0.8, 0.2])


def test_dask_and_bad_rows(cloud):
    X, knots = cloud
    graph = sg.build(X, knots=knots)
    pd.testing.assert_frame_equal(graph.explain(da.from_array(X, (70, 4))), graph.explain(X))
    with pytest.raises(ValueError, match="row 0"):
        graph.explain([[0, np.nan, 0, 0]])
