"""Splinters, rare groups and min_cluster_size."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans
from sklearn.datasets import load_breast_cancer, load_digits, make_blobs
from sklearn.metrics import adjusted_rand_score as ari

import skeletongraph as sg
from skeletongraph.cli import main
from skeletongraph.operations.segmentation.affinity import Affinity
from skeletongraph.operations.segmentation.walk import smoothed


def build(X, seed=0):
    return sg.build(X, weights=("vd", "ld"), random_state=seed)


def sizes(seg):
    return np.bincount(seg.labels[seg.labels >= 0])


def chain(rows, weights, positions=None):
    """A path of knots with so many rows each, and with these weights as the column w."""
    x = np.arange(len(rows)) if positions is None else np.array(positions)
    X = (x + 1e-3 * np.arange(len(x)) ** 2)[:, None]  # so that each witnesses the one before
    return sg.build(X, knots=X, sample_weight=rows, edges="delaunay").with_edge_data(w=weights)


@pytest.fixture(scope="module")
def digits():
    return build(load_digits().data)


def test_smoothing_solves_its_equation():
    W = np.array([[2.0, 1, 0], [1, 0, 3], [0, 3, 1]])
    links = Affinity(np.array([0, 1]), np.array([1, 2]), np.array([1.0, 3]), W.sum(1), np.ones(3))
    points = np.array([[0.0, 5], [1, 2], [4, -1]])
    D = np.diag(W.sum(axis=1))
    assert_allclose(smoothed(links, points, 0.2), np.linalg.solve(D - 0.8 * W, 0.2 * D @ points))


@pytest.mark.parametrize("seed", range(3))
def test_a_clump_without_a_gap_is_no_cluster_when_the_count_is_given(seed):
    centres = [[0, 0], [4, 0], [2, 3.5], [-1.9, -0.8]]
    spreads = [1, 1, 1, 0.03]
    X, _ = make_blobs([2000] * 3 + [90], centers=centres, cluster_std=spreads, random_state=seed)
    assert sizes(build(X, seed).segment(4)).min() > 0.1 * len(X) / 4


@pytest.mark.parametrize(("place", "smallest"), [(12, 3000), (20, 100)])
def test_only_a_gap_lets_a_small_group_be_a_cluster(place, smallest):
    positions = [*range(12), place]
    g = chain([500] * 12 + [100], [1] * 5 + [0.5] + [1] * 5 + [1e-2], positions)
    g = g.with_edge_data(ld=g.edges.w).with_node_data(ld_volume=3.0)
    assert g.segment(2, weight="ld").summary()["size"].min() == smallest


@pytest.mark.parametrize("seed", [12, 16, 30])
def test_a_rare_group_that_all_but_ties_is_found(seed):
    centres = np.zeros((4, 10))
    centres[[1, 2, 3], [0, 1, 2]] = 10, 10, 8
    X, y = make_blobs([66_667] * 3 + [100], centers=centres, random_state=seed)
    assert (build(X, seed).segment().labels[y == 3] == 3).mean() > 0.95


def test_small_topics_among_many_are_no_splinters():
    rng = np.random.default_rng(0)
    y = np.repeat(np.arange(60), np.r_[[400] * 20, [24] * 20, [12] * 20])
    X = rng.normal(size=(60, 40))[y] + rng.normal(0, 0.3, (len(y), 40))
    g = build(X)
    assert ari(y, g.segment(g.segment().n_clusters).labels) > 0.99


def test_a_network_of_many_cliques_gets_about_leiden_s_modularity():
    G = nx.relaxed_caveman_graph(400, 6, 0.15, seed=0)
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    g = sg.from_network(G, random_state=0)
    ours = pd.Series(list(G)).groupby(g.segment().labels).agg(set)
    theirs = nx.community.louvain_communities(G, seed=0)
    assert nx.community.modularity(G, ours) > nx.community.modularity(G, theirs) - 0.03
    assert g.levels()[-1].n_clusters > 300


@pytest.mark.filterwarnings("ignore:Column.* nearly all the variance")
def test_overlapping_classes_are_parted_as_well_as_by_k_means():
    X, y = load_breast_cancer(return_X_y=True)
    ours = np.mean([ari(y, sg.build(X, random_state=s).segment(2).labels) for s in range(5)])
    assert ours > ari(y, KMeans(2, n_init=10, random_state=0).fit_predict(X))


def test_a_small_table_or_a_small_satellite_keeps_its_clusters():
    def mean_ari(sizes, count):
        centres = [[0, 0], [12, 0], [0, 12]][: len(sizes)]
        sets = [make_blobs(sizes, centers=centres, random_state=seed) for seed in range(10)]
        return np.mean([ari(y, build(X).segment(count).labels) for X, y in sets])

    assert mean_ari([6, 6, 6], 3) > 0.97
    assert mean_ari([200, 20], None) > 0.5


def test_without_links_a_far_cluster_of_one_knot_is_found():
    for seed in range(20):
        X, y = make_blobs([1000, 1000, 30], centers=[[0, 0], [6, 0], [0, 30]], random_state=seed)
        g = sg.build(X, weights="vd", n_knots="sqrt", random_state=seed)
        assert ari(y, g.segment().labels) > 0.97


@pytest.mark.parametrize("method", ["auto", "single", "average", "leiden"])
@pytest.mark.parametrize(("count", "least"), [(None, 150), (None, 400), (12, 70), (5, 250)])
def test_no_cluster_is_smaller_than_asked(digits, method, count, least):
    seg = digits.segment(count, method=method, min_cluster_size=least)
    assert sizes(seg).min() >= least
    assert sizes(seg).sum() == 1797
    assert count in (None, seg.n_clusters)
    assert (np.diff(sizes(seg)) <= 0).all()


def test_a_small_cluster_joins_the_one_that_it_has_most_links_with():
    g = chain([50, 5, 60], [1, 3])
    seg = g.segment(method=lambda graph, n, weight: [0, 1, 2], weight="w", min_cluster_size=10)
    assert seg.knot_labels.tolist() == [1, 0, 0]


def test_a_limit_that_is_met_changes_nothing(digits):
    assert_array_equal(digits.segment(10, min_cluster_size=5).labels, digits.segment(10).labels)


def test_noise_stays_noise(digits):
    g = digits.flag_anomalies(contamination=0.1)
    seg = g.segment(exclude_anomalies=True, min_cluster_size=200)
    assert_array_equal(seg.knot_labels < 0, g.nodes.is_anomaly)
    assert sizes(seg).min() >= 200


def test_a_function_keeps_its_own_option_of_that_name(tiny):
    def own(graph, n_clusters, min_cluster_size=1):
        return [min_cluster_size, 0, 1]

    assert tiny.segment(method=own, min_cluster_size=99).knot_labels.tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("count", "least", "message"),
    [(2, 3, "5 rows are too few"), (None, 6, "too few"), (2, 0, "at least 1"), (2, 0.1, "integer")],
)
def test_impossible_sizes(tiny, count, least, message):
    with pytest.raises(ValueError, match=message):
        tiny.segment(count, min_cluster_size=least)


def test_cells_that_cannot_be_shared_out():
    with pytest.raises(ValueError, match="Found no way"):
        chain([90, 5, 5], [1, 1]).segment(2, min_cluster_size=40)


@pytest.mark.parametrize("n_skeletons", ["auto", 3])
def test_the_estimator_and_the_command_take_the_limit(n_skeletons):
    X, _ = make_blobs([300, 300, 40], centers=[[0, 0], [9, 0], [0, 9]], random_state=0)
    model = sg.SkeletonClustering(min_cluster_size=50, n_skeletons=n_skeletons, random_state=0)
    assert np.bincount(model.fit_predict(X)).tolist() == [340, 300]
    assert model.stability_ > 0.9
    pd.DataFrame(X, columns=["a", "b"]).to_csv("in.csv", index=False)
    assert main(["in.csv", "--min-cluster-size", "50", "--labels", "out.csv"]) == 0
    assert pd.read_csv("out.csv")["cluster"].value_counts().tolist() == [340, 300]
