"""Scores, cross tables, and the powers that a user's method shares with ours."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster.hierarchy import fcluster, is_monotonic, is_valid_linkage, linkage
from scipy.spatial.distance import cdist
from scipy.stats import spearmanr
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import adjusted_rand_score as ari
from sklearn.model_selection import GridSearchCV

import skeletongraph as sg
from skeletongraph.cli import main

from ...helpers import DATA, same_partition


@pytest.fixture(scope="module")
def digits():
    X, y = load_digits(return_X_y=True)
    return X, y, sg.build(X, weights=("vd", "ld"), random_state=0)


@pytest.fixture(scope="module")
def pairs():
    """Three pairs of blobs."""
    X, y = make_blobs(1200, centers=[[x, y] for x in (0, 40, 80) for y in (0, 8)], random_state=0)
    return X, y, sg.build(X, random_state=0)


def ward(graph):
    return linkage(graph.embedded_knots, "ward")


def by_ward(graph, n_clusters):
    return fcluster(ward(graph), n_clusters, "maxclust")


@pytest.mark.parametrize("seed", range(3))
def test_the_measures_are_their_formulas(digits, seed):
    _, y, g = digits
    labels = np.random.default_rng(seed).integers(-1, 4, g.n_knots)
    seg = g.segment(method=lambda graph, n: labels)
    W = g.adjacency("ld").toarray()
    parts = [labels == cluster for cluster in range(4)]
    cut = np.array([W[part][:, ~part].sum() for part in parts])
    volume = np.array([g.nodes.ld_volume[part].sum() for part in parts])
    rows = np.array([g.nodes.n_points[part].sum() for part in parts])
    share = rows / len(y)
    balance = -(share * np.log(share)).sum() / np.log(4)
    scores = seg.score(y, weight="ld")
    assert list(scores.index) == ["cost", "silhouette", "modularity", "leak", "ari"]
    assert_allclose(scores.leak, cut.sum() / volume.sum())
    assert_allclose(scores.modularity, share @ (1 - cut / volume) - share @ share)
    assert_allclose(scores.cost, np.mean(np.sqrt(cut / volume) + 5 / rows) / np.exp(balance))
    assert_allclose(scores.ari, ari(y, seg.labels))
    assert scores.silhouette < -0.5


def test_the_silhouette_by_hand():
    X = np.array([[0], [1], [2.1], [3.3]])
    g = sg.build(X, knots=X, edges="delaunay").with_edge_data(w=[8, 2, 8])
    # Each half: a split of 8 / 8 + 8 / 10, a leak of 2 / 18, and half the rows.
    r = np.sort(np.abs(X - X.T))[:, 1:]
    dimension = 1 / np.log(r[:, -1:] / r[:, :-1]).mean()
    inner = np.sqrt(8 / 8 + 8 / 10)
    outer = 2 ** (1 / dimension) * np.sqrt(2 / 18 / 0.5)
    seg = g.segment(method=lambda graph, n: [0, 0, 1, 1])
    assert seg.score(weight="w").silhouette == pytest.approx(
        (inner - outer) / (inner + outer + 0.005)
    )
    assert g.segment(1).score().tolist()[1:] == pytest.approx([0, 0, 0])


def test_spoiling_the_clusters_spoils_every_measure(digits):
    seg = digits[2].segment()
    spoilt = seg.move(seg.graph.knot_ids[::7], to=0)
    assert ((spoilt.score() - seg.score()) * [1, -1, -1, 1] > 0).all()
    assert seg.score().cost == pytest.approx(seg.graph.candidates(15).cost[seg.n_clusters])


def test_truth_is_matched_by_name_and_may_be_unknown():
    frame = pd.DataFrame({"x": [0, 1, 8, 9, 10]}, index=list("abcde"))
    seg = sg.build(frame, knots=[[0.5], [9]]).segment(2)
    truth = pd.Series(["p", None, "q", "q", "p"], index=list("ecbad"))
    assert seg.score(truth).ari == 1
    with pytest.raises(ValueError, match="No true class"):
        seg.score([-1] * 5)


def test_crosstab(digits):
    X, y, g = digits
    seg = g.segment(10).merge([3, 1]).move([0], to=-1)
    other = sg.build(X, n_knots=40, weights="vd", random_state=1).segment(4)
    assert_array_equal(seg.crosstab(other), pd.crosstab(seg.labels, other.labels))
    table = seg.crosstab(pd.Series(y, name="digit"))
    assert_array_equal(table, pd.crosstab(seg.labels, y))
    assert table.index.tolist() == [-1, 0, *range(2, 10)]
    assert (table.index.name, table.columns.name) == ("cluster", "digit")
    seg.save("m.graphml")
    from_file = sg.read_graphml("m.graphml").segmentation.crosstab(g.segment(4))
    assert from_file.equals(seg.crosstab(g.segment(4)))


def test_crosstab_keeps_gaps_order_weights_and_names():
    frame = pd.DataFrame({"x": [0, 1, 8, 9]}, index=list("abcd"))
    seg = sg.build(frame, knots=[[0.5], [8.5]], sample_weight=[1, 2, 3, 4]).segment(2)
    months = pd.Categorical(["May", None, "June", "May"], ["May", "June"], ordered=True)
    table = seg.crosstab(months)
    assert table.columns[:2].tolist() == ["May", "June"]
    assert table.to_numpy().tolist() == [[4, 3, 0], [1, 0, 2]]
    shuffled = sg.build(frame.iloc[[2, 0, 3, 1]], knots=[[0], [9]]).segment(2)
    assert sorted(seg.crosstab(shuffled).to_numpy().ravel()) == [0, 0, 3, 7]
    with pytest.raises(ValueError, match="each of the 4 rows"):
        seg.crosstab([1, 2])


@pytest.mark.filterwarnings("ignore:The graph has .* components")
@pytest.mark.parametrize("with_classes", [False, True])
def test_a_grid_search_finds_the_count(with_classes):
    X, y = make_blobs(900, centers=8 * np.eye(4), random_state=0)
    grid = {"n_clusters": [1, 2, 4, 9], "n_knots": [20, 60]}
    search = GridSearchCV(sg.SkeletonClustering(random_state=0), grid, cv=2, error_score="raise")
    assert search.fit(X, y if with_classes else None).best_params_["n_clusters"] == 4


def test_the_estimator_scores_whatever_it_fits(pairs):
    X = pairs[0]
    with_gaps = X.copy()
    with_gaps[::50, 1] = np.nan
    plain = sg.SkeletonClustering(6, random_state=0).fit(X).score(X)
    for rows, options in [
        (with_gaps, {"missing": "impute"}),
        (cdist(X, X), {"metric": "precomputed"}),
    ]:
        model = sg.SkeletonClustering(6, random_state=0, **options).fit(rows)
        assert model.score(rows) == pytest.approx(plain, abs=0.15)


def test_resampling_reaches_methods_that_read_no_weight():
    def by_density(graph, n_clusters):
        return pd.qcut(graph.nodes["density"], n_clusters, labels=False)

    g = sg.build(np.random.default_rng(0).random((1000, 3)), random_state=0)
    for method in (by_density, by_ward):
        assert g.candidates(5, method=method).stability[5] < 0.7


@pytest.mark.filterwarnings("ignore:The graph has .* components")
@pytest.mark.parametrize("method", [by_ward, "average", "leiden"])
def test_any_method_has_levels_and_candidates(pairs, method):
    _, y, g = pairs
    levels = g.levels(method=method, max_clusters=14)
    for truth in (y // 2, y):
        assert max(ari(truth, level.labels) for level in levels) > 0.97
    for coarse, fine in pairwise(levels):
        assert (coarse.crosstab(fine) > 0).sum().max() == 1
    table = g.candidates(8, method=method)
    assert list(table) == list(g.candidates(8))
    assert table.index.tolist() == list(range(1, 9))
    assert table.score.idxmax() in (3, 6)
    assert table.cost[5] == pytest.approx(g.segment(5, method=method).score().cost)


def test_a_method_may_ignore_the_count_and_leave_noise(pairs):
    def thirds(graph, n_clusters, width):
        x = graph.knots[:, 0]
        return np.where(graph.knots[:, 1] > 9, -1, (x + 20) // width)

    g = pairs[2]
    assert g.candidates(method=thirds, width=40).index.tolist() == [3]
    (level,) = g.levels(method=thirds, width=40)
    assert_array_equal(level.labels < 0, g.segment(method=thirds, width=40).labels < 0)
    with pytest.raises(TypeError, match="Did you mean 'width'"):
        g.levels(method=thirds, widht=40)


@pytest.mark.parametrize("data", ["digits", "network"])
def test_the_default_tree_passes_through_the_levels(digits, data):
    g = digits[2]
    if data == "network":
        G = nx.disjoint_union(nx.relaxed_caveman_graph(20, 20, 0.2, seed=0), nx.path_graph(3))
        g = sg.from_network(G, random_state=0)
    tree = g.hierarchy("auto")
    assert is_valid_linkage(tree.linkage.copy())
    assert is_monotonic(tree.linkage.copy())
    assert_array_equal(tree.cut().labels, g.segment().labels)
    for level in g.levels():
        assert_array_equal(tree.cut(level.n_clusters).labels, level.labels)
    with pytest.raises(ValueError, match="no threshold"):
        tree.cut(threshold=1)


def test_a_function_can_be_the_linkage(pairs):
    g = pairs[2]
    tree = g.hierarchy(ward)
    assert repr(tree) == f"<Hierarchy: ward linkage of {g.n_knots} knots>"
    assert same_partition(tree.cut(5).knot_labels, by_ward(g, 5))
    assert same_partition(tree.cut(threshold=30).knot_labels, fcluster(ward(g), 30, "distance"))
    assert tree.plot(3).get_ylabel() == "height by ward"


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("tree", "not a str"),
        ([[0, 1, 1, 2]], r"shape \(1, 4\)"),
        ([[0, 1, 1, 2], [0, 2, 2, 2]], "each knot"),
        ([[0, 3, 1, 2], [1, 2, 2, 2]], "each knot"),
        ([[0, 1, np.nan, 2], [2, 3, 2, 3]], "finite"),
    ],
)
def test_a_wrong_linkage(tiny, result, message):
    with pytest.raises(ValueError, match=message):
        tiny.hierarchy(lambda graph: result)


def test_the_picture_of_the_levels(pairs):
    levels = pairs[2].levels()
    lines, *discs = levels.plot().collections
    assert [len(each.get_offsets()) for each in discs] == [level.n_clusters for level in levels]
    assert len(lines.get_segments()) == sum(level.n_clusters for level in levels[1:])
    sizes = levels[0].summary()["share"]
    assert_allclose(discs[0].get_sizes() / discs[0].get_sizes().sum(), sizes)


def test_density_follows_the_true_one():
    X = np.random.default_rng(0).normal(size=(3000, 3))
    g = sg.build(X, weights="vd", random_state=0)
    assert spearmanr(g.nodes.density, -np.linalg.norm(g.knots, axis=1))[0] > 0.95
    assert np.isfinite(sg.build([[0]] * 50 + [[1], [3]], knots=[[0], [2]]).nodes.density).all()
    assert (sg.load(DATA / "v1.npz").nodes.density > 0).all()


def test_a_users_density_is_theirs():
    frame = pd.DataFrame({"x": [0, 1, 8, 9], "density": [5.0, 5, 7, 7]})
    g = sg.build(frame, knots=frame.iloc[[0, 2]])
    assert g.aggregate(density=[1, 1, 2, 2]).nodes.density.tolist() == [1, 2]
    assert g.plot(color="density").figure.axes[1].get_ylim() == (5, 7)
    g.to_graphml("g.graphml")
    assert list(dict(nx.read_graphml("g.graphml").nodes("density")).values()) == [5, 7]
    assert sg.read_graphml("g.graphml").nodes.equals(g.nodes)

    frame["density"] = ["low", "low", "high", "high"]
    g = sg.build(frame, categorical="auto", knots=frame.iloc[[0, 2]])
    assert g.nodes.density.tolist() == ["low", "high"]
    frame.to_csv("in.csv", index=False)
    assert main(["in.csv", "--n-knots", "2", "-o", "g.npz"]) == 0
    assert set(sg.load("g.npz").nodes.density) == {"low", "high"}


def test_link_leak_is_the_share_of_links_that_leave():
    X = np.random.default_rng(0).normal(size=(300, 2))
    seg = sg.build(X, random_state=0, weights=["vd"]).segment(3)
    g = seg.graph.with_edge_data(vd=np.arange(seg.graph.n_edges) + 1.0)
    A = g.adjacency("vd").toarray()
    inside = [seg.knot_labels == cluster for cluster in range(3)]
    expected = [A[knots][:, ~knots].sum() / A[knots].sum() for knots in inside]
    assert g.segmentation.summary()["link_leak"].tolist() == pytest.approx(expected)
    volumes = [A[knots].sum() for knots in inside]
    overall = np.average(expected, weights=volumes)
    assert g.segmentation.score()["leak"] == pytest.approx(overall)
