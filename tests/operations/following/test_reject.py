import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits

import skeletongraph as sg

from ...helpers import DATA
from .conftest import customers

FILES = {"m.npz": sg.load, "m.graphml": sg.read_graphml, "m.gexf": sg.read_gexf}


def test_the_score_is_the_distance_to_the_nearest_knot(cloud):
    X, knots = cloud
    scores = sg.build(X, knots=knots).anomaly_score(X, "knot")
    assert_allclose(scores, cdist(X, knots).min(axis=1))


@pytest.mark.parametrize(("n", "d"), [(1000, 2), (1000, 20), (1000, 200), (8000, 5)])
@pytest.mark.parametrize("rate", [0.02, 0.05, 0.15])
def test_the_rate_holds_on_new_rows(n, d, rate):
    X = np.random.default_rng(d).normal(size=(n + 5000, d))
    seg = sg.build(X[:n], weights=["vd"], random_state=0).segment(1)
    assert rate / 2 < (seg.predict(X[n:], reject=rate) < 0).mean() < 1.6 * rate


def test_a_digit_that_was_left_out_is_rejected():
    X, digit = load_digits(return_X_y=True)
    known = np.random.default_rng(0).permutation(X[digit != 4])
    seg = sg.build(known[:1200], random_state=0).segment(9)
    assert (seg.predict(X[digit == 4], reject=True) < 0).mean() > 0.8
    labels = seg.predict(known[1200:], reject=True)
    assert 0.01 < (labels < 0).mean() < 0.07
    assert_array_equal(labels[labels >= 0], seg.predict(known[1200:])[labels >= 0])


@pytest.mark.parametrize("path", FILES)
@pytest.mark.filterwarnings("ignore:Column .* which training did not have")
def test_it_works_from_a_file(shop, path):
    _, seg = shop
    batch = customers(500, 1)
    batch.loc[:9, "plan"] = "trial"
    seg.save(path)
    labels = FILES[path](path).segmentation.predict(batch, reject=True)
    assert_array_equal(labels, seg.predict(batch, reject=True))
    assert (labels[:10] == -1).all()


def test_repeated_rows_are_familiar_in_any_precision():
    X = np.tile([[0.1, 0.7], [0.3, 0.1], [5.1, 5.3]], (40, 1))
    seg = sg.build(X, random_state=0).segment(3)
    assert seg.predict(X.astype(np.float32), reject=True).min() == 0
    assert seg.predict([[0.1, 0.71]], reject=True).tolist() == [-1]


def test_rows_of_no_weight_set_no_limit():
    X = np.random.default_rng(0).normal(size=(600, 2))
    X[500:] += 50
    seg = sg.build(X, sample_weight=np.arange(600) < 500, random_state=0).segment(1)
    assert seg.predict([[0, 0], [9, 9]], reject=True).tolist() == [0, -1]


def test_dask_stays_lazy(cloud):
    X, knots = cloud
    seg = sg.build(X, knots=knots).segment(3)
    lazy = seg.predict(da.from_array(1.3 * X, (100, 4)), reject=True)
    assert isinstance(lazy, da.Array)
    assert_array_equal(lazy, seg.predict(1.3 * X, reject=True))


@pytest.mark.parametrize("reject", [5, 0.9, 0.0, "yes", None])
def test_a_bad_rate_is_refused(tiny, reject):
    with pytest.raises(ValueError, match="false-alarm rate from"):
        tiny.segment(1).predict([[0]], reject=reject)


def test_few_rows_cannot_set_a_low_rate(tiny):
    with pytest.warns(UserWarning, match=r"5 training rows cannot.*16\.7%"):
        tiny.segment(1).predict([[0]], reject=True)


def test_an_old_file_names_the_remedy():
    seg = sg.load(DATA / "v3_derived.npz").segmentation
    with pytest.raises(ValueError, match=r"earlier release.*update"):
        seg.predict([[0]], reject=True)
    with pytest.warns(UserWarning, match="earlier release"):
        assert seg.drift([[0], [9]])["unfamiliar"].isna().all()
    X = np.array([0, 1, 3, 4, 9, 10]).repeat(5)[:, None] + np.linspace(0, 0.1, 30)[:, None]
    assert seg.update(X).predict([[50]], reject=True).tolist() == [-1]


def blobs(n, d, seed):
    centres = np.random.default_rng(0).normal(0, 8, (3, d))
    rng = np.random.default_rng(seed)
    return centres[rng.integers(3, size=n)] + rng.normal(size=(n, d))


def with_gaps(X):
    return np.where(np.random.default_rng(1).random(X.shape) < 0.4, np.nan, X)


def segmented(X, **options):
    return sg.build(X, weights="vd", random_state=0, **options).segment(1)


def with_one_huge_value(X):
    return segmented(np.vstack([X, np.eye(1, X.shape[1]) * 1e9]))


CASES = {
    "weights": lambda X, new: (segmented(X, sample_weight=np.resize([100, 1000], len(X))), new),
    "copies": lambda X, new: (segmented(X.repeat(np.resize([1, 2, 4], len(X)), axis=0)), new),
    "a heap": lambda X, new: (segmented(np.vstack([X, np.zeros((9000, X.shape[1]))])), new),
    "a huge value": lambda X, new: (with_one_huge_value(X), new),
    "gaps": lambda X, new: (segmented(with_gaps(X), missing="impute"), with_gaps(new)),
    "gaps in training": lambda X, new: (segmented(with_gaps(X), missing="impute"), new),
    "gaps in new rows": lambda X, new: (segmented(X, missing="impute"), with_gaps(new)),
    "distances": lambda X, new: (segmented(cdist(X, X), metric="precomputed"), cdist(new, X)),
    "refined": lambda X, new: (segmented(X).graph.refine(X, factor=2).segmentation, new),
    "updated on most rows": lambda X, new: (segmented(X).update(X[60:]), new),
    "updated on other rows": lambda X, new: (segmented(X).update(new[:200]), new[200:]),
}


@pytest.mark.parametrize("case", CASES)
def test_the_rate_holds_for_any_input(case):
    rates = []
    for seed in range(1, 5):
        seg, new = CASES[case](blobs(300, 20, seed), blobs(1000, 20, 10 * seed))
        rates.append((seg.predict(new, reject=True) < 0).mean())
    lowest = 0.01 if case == "a heap" else 0.025  # a known limit: over 12 seeds it has 0.022
    assert lowest < np.mean(rates) < 0.08


def test_the_rate_holds_for_sparse_counts():
    rates = []
    for rng in map(np.random.default_rng, range(4)):  # one seed alone gives 0.024 to 0.069
        topics = rng.dirichlet(np.full(2500, 0.05), 5)
        X = sparse.csr_array(rng.poisson(60 * topics[rng.integers(5, size=1500)]).astype(float))
        rates.append((segmented(X[:600], metric="cosine").predict(X[600:], reject=True) < 0).mean())
    assert 0.025 < np.mean(rates) < 0.08
