import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_digits
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import skeletongraph as sg
from skeletongraph.cli import main

EXCUSED = {
    f"check_sample_weight_equivalence_on_{kind}_data": "the knots are random, as in KMeans"
    for kind in ("dense", "sparse")
}


@pytest.mark.filterwarnings("ignore:The graph has .* components")
@parametrize_with_checks(
    [sg.SkeletonClustering(random_state=0), sg.SkeletonOutlierDetector(random_state=0)],
    expected_failed_checks=lambda _: EXCUSED,
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@parametrize_with_checks(
    [sg.SkeletonClassifier(random_state=0), sg.SkeletonRegressor(random_state=0)],
)
def test_supervised_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("n_skeletons", ["auto", 3])
def test_digits(n_skeletons):
    X, y = load_digits(return_X_y=True)
    model = sg.SkeletonClustering(n_skeletons=n_skeletons, random_state=0).fit(X)
    assert adjusted_rand_score(y, model.labels_) > 0.7
    assert model.candidates_.score.idxmax() == model.n_clusters_ == len(set(model.labels_))
    proba = model.predict_proba(X)
    assert_allclose(proba.sum(axis=1), 1)
    assert_array_equal(proba.argmax(axis=1), model.labels_)
    assert_array_equal(model.predict(X), model.labels_)
    graph = model.graph_
    assert {"vd", "fd", "td", "is_cut"} < set(graph.edges)
    assert_array_equal(graph.nodes.cluster[graph.assignments], model.labels_)
    graph.save("g.npz")
    blurred = X + np.random.default_rng(0).normal(0, 3, X.shape)
    loaded = sg.load("g.npz").segment(column="cluster")
    assert_array_equal(loaded.predict(blurred), model.predict(blurred))


@pytest.mark.parametrize("n_skeletons", ["auto", 3])
def test_rows_in_the_wrong_cluster_are_less_stable(n_skeletons):
    X, y = load_digits(return_X_y=True)
    gaps = []
    for seed in range(3):
        model = sg.SkeletonClustering(n_skeletons=n_skeletons, random_state=seed).fit(X)
        usual = pd.crosstab(model.labels_, y).idxmax(axis=1).to_numpy()[model.labels_]
        gaps.append(
            model.row_stability_[usual == y].mean() - model.row_stability_[usual != y].mean()
        )
    assert np.mean(gaps) > 0.1


def test_stability_tells_real_clusters_from_imposed_ones():
    blob = np.random.default_rng(0).normal(size=(1000, 5))
    assert sg.SkeletonClustering(3, random_state=0).fit(blob).stability_ < 0.5
    assert sg.SkeletonClustering(random_state=0).fit(blob).n_clusters_ == 1
    X, _ = sg.datasets.make_mickey(random_state=0)
    assert sg.SkeletonClustering(3, random_state=0).fit(X).stability_ == 1


def test_one_skeleton_is_build_and_segment(yinyang):
    X, _, g = yinyang
    options = {"n_knots": "sqrt", "method": "single", "n_skeletons": 1, "random_state": 0}
    model = sg.SkeletonClustering(5, **options).fit(X)
    assert_array_equal(model.labels_, g.segment(5, method="single").labels)
    assert np.isnan(model.stability_)


def test_in_a_pipeline_and_refitted():
    A = sg.datasets.make_mickey(random_state=0)[0]
    B = sg.datasets.make_ring(random_state=0)[0]
    used, fresh = (
        make_pipeline(StandardScaler(), sg.SkeletonClustering(random_state=0)) for _ in range(2)
    )
    used.set_output(transform="pandas").fit(pd.DataFrame(A, columns=["a", "b"]))
    assert used[-1].graph_.feature_names == ("a", "b")
    assert_array_equal(used.set_output(transform="default").fit_predict(B), fresh.fit_predict(B))
    assert not hasattr(used[-1], "feature_names_in_")


def test_the_graph_the_estimator_and_the_command_agree():
    X = load_digits().data
    pd.DataFrame(X / 16).add_prefix("p").to_csv("digits.csv", index=False)
    assert main(["digits.csv", "--labels", "labels.csv", "-o", "g.npz"]) == 0
    model = sg.SkeletonClustering(random_state=0).fit(X / 16)
    alone = sg.build(X / 16, random_state=0)
    assert_array_equal(pd.read_csv("labels.csv")["cluster"], model.labels_)
    assert_array_equal(sg.load("g.npz").segment(column="cluster").labels, model.labels_)
    assert_array_equal(model.graph_.knots, alone.knots)
    assert_array_equal(alone.segment().labels, model.labels_)


def test_classes_that_overlap_wholly_get_a_bounded_number_of_knots():
    rng = np.random.default_rng(0)
    model = sg.SkeletonClassifier(n_knots=20, weights="vd", random_state=0)
    model.fit(rng.normal(size=(2000, 4)), rng.integers(40, size=2000))
    assert 6 * 20 <= model.graph_.n_knots <= 7 * 20


def test_a_score_counts_rows_by_their_weights_also_in_a_routing_pipeline():
    X, y = sg.datasets.make_mickey(random_state=0)
    wrong = np.where(np.arange(len(y)) % 2, y, 0)
    model = make_pipeline(sg.SkeletonClustering(3, random_state=0)).fit(X)
    assert model.score(X, wrong, sample_weight=np.arange(len(y)) % 2) == pytest.approx(1)
    with sklearn.config_context(enable_metadata_routing=True):
        assert model.score(X, wrong) < 0.9
