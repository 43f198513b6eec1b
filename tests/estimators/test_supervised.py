import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_digits
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

import skeletongraph as sg


def test_few_labels_beat_the_nearest_labelled_row():
    X, y = load_digits(return_X_y=True)
    few = np.where(np.arange(len(y)) < 30, y, -1)
    model = sg.SkeletonClassifier(random_state=0).fit(X, few)
    peer = KNeighborsClassifier(1).fit(X[:30], y[:30])
    assert model.score(X, y) > peer.score(X, y) + 0.05
    assert (model.transduction_[:30] == y[:30]).all()
    assert (model.transduction_[30:] == model.predict(X[30:])).all()
    assert (model.predict_proba(X).argmax(axis=1) == model.predict(X)).all()


@pytest.mark.parametrize("unknown", [-1, None, np.nan])
def test_text_labels_and_uneven_classes(unknown):
    rng = np.random.default_rng(0)
    is_rare = np.arange(2030) >= 2000
    X = rng.normal(size=(2030, 5)) + 4 * is_rare[:, None]
    y = np.where(is_rare, "rare", "common").astype(object)
    few = pd.Series(y).where((np.arange(2030) < 200) | (np.arange(2030) == 2029), unknown)
    model = sg.SkeletonClassifier(random_state=0).fit(X, few)
    assert model.classes_.tolist() == ["common", "rare"]
    assert (model.transduction_ == y).all()


def test_two_classes_in_one_cell_are_kept():
    X = np.random.default_rng(0).uniform(size=(200, 1))
    y = X[:, 0] > 0.5
    assert sg.SkeletonClassifier(n_knots=1).fit(X, y).predict([[0.2], [0.8]]).tolist() == [0, 1]


def test_a_component_without_labels_gets_the_nearest_class():
    X = np.random.default_rng(0).normal(size=(300, 2)) + np.repeat([0, 100, 130], 100)[:, None]
    y = np.full(300, -1)
    y[[0, 100]] = 0, 1
    assert (
        sg.SkeletonClassifier(random_state=0).fit(X, y).transduction_.tolist()
        == [0] * 100 + [1] * 200
    )


def test_a_broken_line_is_read_off_the_edges():
    X = np.linspace(0, 4, 400)[:, None]
    knots = [0, 1, 3, 4]
    heights = [2, 5, -1, 0]
    y = np.interp(X[:, 0], knots, heights)
    y[::3] = np.nan
    model = sg.SkeletonRegressor(knots=np.c_[knots]).fit(X, y + 1e6)
    assert_allclose(model.graph_.nodes["prediction"] - 1e6, heights, atol=0.01)
    assert_allclose(model.predict([[0.25], [2.5], [9]]) - 1e6, [2.75, 0.5, 0], atol=0.01)


def test_noise_gets_a_higher_penalty_than_signal():
    X, _ = sg.datasets.make_yinyang(n_features=300, random_state=0)
    y = np.sin(2 * X[:, 0])
    noise = np.random.default_rng(0).normal(size=1600)
    smooth, rough = (sg.SkeletonRegressor(random_state=0).fit(X[::2], v) for v in (y[::2], noise))
    assert rough.penalty_ > 100 * smooth.penalty_
    assert smooth.score(X[1::2], y[1::2]) > KNeighborsRegressor(10).fit(X[::2], y[::2]).score(
        X[1::2], y[1::2]
    )


def test_categories_gaps_names_and_dask():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"x": rng.uniform(size=300), "kind": ["a", "b"] * 150}, 1000 + np.arange(300)
    )
    y = frame["x"] + 5 * (frame["kind"] == "b")
    frame.loc[1000, "x"] = np.nan
    model = sg.SkeletonRegressor(categorical="auto", missing="impute", random_state=0)
    assert model.fit(frame, y[::-1]).score(frame, y) > 0.99

    X = rng.uniform(size=(300, 2))
    fits = [
        sg.SkeletonRegressor(knots=X[:20]).fit(rows, X[:, 0])
        for rows in (X, da.from_array(X, (70, 2)))
    ]
    assert_allclose(fits[1].predict(X), fits[0].predict(X))


def test_bad_targets():
    X = np.arange(10.0)[:, None]
    with pytest.raises(ValueError, match="No row has a label"):
        sg.SkeletonClassifier().fit(X, [-1] * 10)
    with pytest.raises(ValueError, match="10 rows, but y has 9"):
        sg.SkeletonRegressor().fit(X, np.ones(9))
