"""A weight or a copy that all rows have is no evidence, and so changes no finding."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

import skeletongraph as sg

ROWS = np.random.default_rng(0).normal(size=(300, 3))


@pytest.mark.parametrize(
    ("X", "weights", "expected"),
    [
        (ROWS, None, 1),
        (ROWS, np.full(300, 2.5), 2.5),
        (ROWS, np.resize([10, 20, 70], 300), 10),
        (ROWS, np.resize([2, 3, 7], 300), 3),
        (ROWS.repeat(2, axis=0), np.full(600, 100), 200),
        (ROWS.repeat(50, axis=0), None, 50),  # more rows than are sampled
        (np.vstack([ROWS, ROWS, np.zeros((999, 3))]), None, 2),
        (ROWS.round(), None, 1),  # repeats by chance
        (np.eye(3).repeat(40, axis=0), None, 1),  # heaps
    ],
)
def test_the_weight_of_one_observation(X, weights, expected):
    graph = sg.build(X, sample_weight=weights, weights="vd", random_state=0)
    assert graph.params["row_weight"] == expected


def findings(X, new, seed, **options):
    seg = sg.build(X, random_state=seed, **options).segment()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        seg.drift(new)
        seg.drift(new + np.eye(new.shape[1])[0] * 50)
    return {
        "labels": seg.predict(new),
        "rejected": (seg.predict(new, reject=True) < 0).mean(),
        "stability": seg.summary()["stability"].to_numpy(),
        "warnings": [str(each.message).split(",")[0] for each in caught],
        "fd": np.median(seg.graph.edges["fd"]),
    }


@pytest.mark.parametrize("seed", range(5))
def test_weights_and_copies_change_nothing(seed):
    rng = np.random.default_rng(seed)
    n_columns = rng.integers(2, 20)
    sizes = rng.integers(100, 400, 3)
    rows = rng.permutation(make_blobs([*(3 * sizes), 30], n_columns, random_state=seed)[0])
    X, new = np.split(rows, [len(rows) // 3])
    weights = rng.lognormal(1, 0.5, len(X)) if seed % 2 else np.ones(len(X))
    plain = findings(X, new, seed, sample_weight=weights)
    assert plain["warnings"] == ["This batch is unlike the training rows"]
    for other in (
        findings(X, new, seed, sample_weight=100 * weights),
        findings(np.tile(X, (2, 1)), new, seed, sample_weight=np.tile(weights, 2)),
    ):
        assert adjusted_rand_score(plain["labels"], other["labels"]) > 0.98
        assert other["rejected"] == pytest.approx(plain["rejected"], abs=0.02)
        assert_allclose(other["stability"], plain["stability"], atol=0.1)
        assert other["warnings"] == plain["warnings"]
        assert other["fd"] == pytest.approx(plain["fd"], rel=0.1)


def test_a_copied_batch_is_no_more_evidence():
    seg = sg.build(ROWS, random_state=0).segment(1)
    batch = np.vstack([ROWS[:4], np.full((2, 3), 9) + np.eye(3)[:2]])
    assert seg.drift(batch.repeat(4, axis=0))["rows"].sum() == 24  # and there is no warning
    with pytest.warns(UserWarning, match="unlike"):
        seg.drift(np.full((24, 3), 9))
