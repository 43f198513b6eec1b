import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score, roc_auc_score

import skeletongraph as sg


@pytest.mark.parametrize("mass", [0.001, 0.02, 0.3, 0.99])
def test_distance_to_measure_is_the_literal_walk(mass):
    X, _ = sg.datasets.make_mickey(n_noise=60, random_state=0)
    g = sg.build(X, knots=X[-100:], weights=[])  # many of these cells are nearly empty
    nodes = g.nodes
    expected = []
    for x in X[::25]:
        squared = ((g.knots - x) ** 2).sum(axis=1)
        left = mass
        total = 0
        for j in np.argsort(squared):
            taken = min(nodes.mass[j], left)
            total += taken * (squared[j] + nodes.inertia[j] / nodes.n_points[j])
            left -= taken
        expected.append((total / mass) ** 0.5)
    assert_allclose(g.anomaly_score(X[::25], mass=mass), expected)


def test_weak_groups_by_hand():
    X = np.repeat([0, 1, 3, 6, 50, 51], [40, 40, 1, 1, 1, 1])[:, None]
    knots = np.unique(X, axis=0)
    g = sg.build(X, knots=knots).with_edge_data(w=[8, 2, 4, 4])
    # The last two knots are attached to nothing, which counts as half the weakest edge.
    scores = g.anomaly_score(knots, "group", mass=0.1, weight="w")
    assert_allclose(np.exp(scores), [1, 1, 4, 4, 8, 8])


@pytest.mark.parametrize("method", ["dtm", "edge", "group"])
def test_a_stray_group_scores_high(method):
    X, _ = sg.datasets.make_yinyang(random_state=0)
    strays = np.random.default_rng(0).normal(5, 0.5, (20, 2))
    both = np.vstack([X, strays])
    # Outliers among the training rows get edges of their own, so "edge" is for new rows.
    scores = sg.build(X if method == "edge" else both, random_state=0).anomaly_score(both, method)
    assert scores[-20:].min() > np.quantile(scores[:-20], 0.99)


def test_flagged_knots_become_noise():
    X, y = sg.datasets.make_mickey(random_state=0)
    X = np.vstack([X, np.random.default_rng(0).normal(0, 40, (6, 2))])
    g = sg.build(X, random_state=0)
    seg = g.segment(3, exclude_anomalies=True)
    assert seg.n_clusters == 3
    assert (seg.labels[-6:] == -1).all()
    assert adjusted_rand_score(y, seg.labels[:-6]) > 0.9
    assert_array_equal(seg.knot_labels == -1, g.flag_anomalies().nodes.is_anomaly)
    assert_array_equal(seg.predict(X), seg.labels)
    assert not seg.predict_proba(X[-6:]).any()
    nodes = g.flag_anomalies("group", contamination=0.05).nodes
    assert 0 < nodes.mass[nodes.is_anomaly].sum() <= 0.05
    assert nodes.anomaly[nodes.is_anomaly].min() > nodes.anomaly[~nodes.is_anomaly].max()


def test_a_function_can_score(tiny):
    def first_column(graph, X, sign=1):
        return sign * np.asarray(X)[:, 0]

    assert tiny.anomaly_score([[2], [5]], first_column, sign=-1).tolist() == [-2, -5]
    flagged = tiny.flag_anomalies(first_column, threshold=4)
    assert flagged.nodes.is_anomaly.tolist() == [False, False, True]
    with pytest.raises(ValueError, match=r"shape \(1,\) for 2 rows"):
        tiny.anomaly_score([[2], [5]], lambda graph, X: [1])
    with pytest.raises(ValueError, match="distance 0"):
        tiny.flag_anomalies("edge")


def test_detector_signs_and_contamination():
    X, y = sg.datasets.make_ring(n_noise=50, random_state=0)
    model = sg.SkeletonOutlierDetector(0.04, random_state=0).fit(X)
    assert (model.predict(X) == -1).sum() == 50
    assert (model.predict(X)[y < 0] == -1).mean() > 0.3
    assert_allclose(model.score_samples(X), -model.graph_.anomaly_score(X))
    with pytest.raises(ValueError, match="contamination"):
        sg.SkeletonOutlierDetector(0.6).fit(X)


def test_misassigned_rows_are_near_boundaries():
    X, y = sg.datasets.make_mix_mickey(random_state=0)
    seg = sg.build(X, random_state=0).segment(3)
    wrong = np.array([np.bincount(y[seg.labels == c]).argmax() for c in range(3)])[seg.labels] != y
    boundary = seg.boundary_score(X)
    proba = seg.predict_proba(X)
    assert boundary[wrong].mean() > 3 * boundary[~wrong].mean()
    assert roc_auc_score(wrong, -proba.max(axis=1)) > 0.85
    assert_array_equal(proba.argmax(axis=1), seg.labels)
    near = seg.knot_labels[np.argsort(((X[:, None] - seg.graph.knots) ** 2).sum(2))[:, :5]]
    assert_allclose(boundary, (near != seg.labels[:, None]).mean(axis=1))


def test_membership_on_a_border_follows_the_label(tiny):
    seg = tiny.segment(method=lambda graph, n: [1, 0, 0])
    assert seg.predict([[2]])[0] == seg.predict_proba([[2]]).argmax() == 1


@pytest.mark.parametrize("shape", [(300, 100), (1000, 384), (5000, 5)])
def test_the_detector_keeps_its_rate_on_new_rows(shape):
    rates = []
    for seed in range(4):
        rows = np.random.default_rng([seed, 1]).normal(size=(shape[0] + 2000, shape[1]))
        old, new = np.split(rows, [shape[0]])
        for level in (0.05, "auto"):
            model = sg.SkeletonOutlierDetector(level, weights=[], random_state=seed).fit(old)
            rates.append([(model.predict(X) == -1).mean() for X in (old, new)])
    asked = np.mean(rates[::2], axis=0)
    auto = np.mean(rates[1::2], axis=0)
    assert_allclose(asked, 0.05, atol=0.025)
    assert auto.max() < 0.01


def test_a_group_with_its_own_knots_is_still_odd():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(size=(950, 5)), rng.normal(4, 0.3, (50, 5))])
    scores = sg.build(X, weights=[], random_state=0).anomaly_score(X)
    assert scores[950:].min() > np.quantile(scores[:950], 0.95)


def test_pandas_results_of_hooks_are_matched_by_their_index():
    X = pd.DataFrame(sg.datasets.make_ring(300, random_state=0)[0], columns=["a", "b"])
    g = sg.build(X, random_state=0)
    assert g.anomaly_score(X, lambda g, X: X["a"].sort_values()).tolist() == X["a"].tolist()
    assert (g.layout(lambda g: pd.DataFrame(g.knots, g.knot_ids).sort_values(0)) == g.knots).all()


def test_the_detector_takes_a_function_of_distances():
    x = np.append(np.arange(50), 200)
    detector = sg.SkeletonOutlierDetector(metric="precomputed", method=lambda g, D: D.mean(axis=1))
    assert np.flatnonzero(detector.fit_predict(np.abs(x[:, None] - x)) == -1)[-1] == 50
