import pickle

import numpy as np
import pytest
from sklearn.datasets import make_blobs

import skeletongraph as sg


@pytest.fixture(scope="module")
def graph():
    """A round cloud, and a small one that lies apart."""
    X, _ = make_blobs([1500, 200], centers=[[0] * 5, [9] * 5], random_state=0)
    return sg.build(X, random_state=0)


def test_real_clusters_are_stable_and_imposed_ones_are_not(graph):
    assert graph.segment(2).summary()["stability"].tolist() == [1, 1]
    *imposed, apart = graph.segment(5).summary()["stability"]
    assert np.mean(imposed) < 0.7
    assert apart == 1


def test_an_edit_leaves_the_other_figures_alone_and_has_none_itself(graph):
    seg = graph.segment(6)
    before = seg.summary()["stability"]
    for edited in (seg.merge([3, 4]), seg.split(3), seg.move(seg.knot_labels == 4, to=-1).split(3)):
        edited.save("m.graphml")
        after = sg.load("m.graphml").segmentation.summary()["stability"]
        assert after[[0, 1, 2, 5]].tolist() == before[[0, 1, 2, 5]].tolist()
        assert np.isnan(after[3])


def test_a_subgraph_is_cut_into_as_many_clusters_as_it_has(graph):
    seg = graph.segment(6)
    part = seg.graph.subgraph(np.isin(seg.knot_labels, [0, 1, seg.labels[0]])).segmentation
    assert part.summary()["stability"].min() > 0.6


@pytest.fixture(scope="module")
def with_far_group():
    centres = [[0, 0, 0], [15, 0, 0], [0, 15, 0], [90, 90, 90]]
    return sg.build(
        make_blobs([500, 500, 500, 30], centers=centres, random_state=0)[0], random_state=0
    )


@pytest.mark.filterwarnings("ignore:The graph has .* components")
@pytest.mark.parametrize(
    "options",
    [
        {"n_clusters": 4},
        {"n_clusters": 3, "method": "single", "min_cluster_size": np.int64(100)},
        {"method": "leiden", "resolution": 0.001},
    ],
)
def test_every_option_is_repeated(with_far_group, options):
    with_far_group.segment(**options).save("m.npz")
    assert sg.load("m.npz").segmentation.summary()["stability"].min() > 0.9


@pytest.mark.filterwarnings("ignore:The graph has .* components")
def test_a_method_is_judged_by_itself_also_from_a_file():
    X, _ = sg.datasets.make_mix_mickey(random_state=0)
    seg = sg.build(X, n_knots="sqrt", random_state=0).segment(2, method="single", weight="fd")
    seg.with_names(["a", "b"]).save("m.graphml")
    stability = sg.read_graphml("m.graphml").segmentation.summary()["stability"]
    assert stability.tolist() == seg.summary()["stability"].tolist()
    as_column = seg.graph.with_node_data(mine=1 - seg.knot_labels).segment(column="mine")
    assert as_column.summary()["stability"].tolist() == stability.tolist()[::-1]


def test_a_users_function_is_run_again_while_it_is_at_hand(graph):
    rng = np.random.default_rng(0)
    erratic = graph.segment(method=lambda graph, n_clusters: rng.integers(2, size=graph.n_knots))
    assert erratic.summary()["stability"].max() < 0.5
    fixed = graph.segment(method=lambda graph, n_clusters, at: graph.knots[:, 0] > at, at=5)
    assert fixed.summary()["stability"].tolist() == [1, 1]
    fixed.save("m.npz")
    for again in (sg.load("m.npz").segmentation, pickle.loads(pickle.dumps(fixed))):
        assert again.summary()["stability"].isna().all()


def test_a_function_that_fails_on_a_copy_has_no_figure(graph):
    answers = iter([graph.knots[:, 0] > 5])
    seg = graph.segment(method=lambda graph, n_clusters: next(answers))
    assert seg.summary()["stability"].isna().all()


@pytest.mark.parametrize("max_clusters", [2, 5, None])
def test_a_function_with_its_own_count_offers_that_alone(graph, max_clusters):
    def thirty(graph, n_clusters):
        return np.arange(graph.n_knots) % 30

    assert graph.candidates(max_clusters, method=thirty).index.tolist() == [30]


def test_clusters_keep_their_figure_when_the_graph_grows():
    X = np.random.default_rng(0).normal(size=(900, 4))
    seg = sg.build(X, random_state=0).segment(4)
    before = seg.summary()["stability"]
    updated = seg.update(np.vstack([X, X[:40] + 30]))
    moved = dict.fromkeys(np.flatnonzero(seg.labels == 3)[:60].tolist(), "mine")
    for grown in (seg.split(3, X=X), seg.relabel(X, moved), updated.merge([3, 4])):
        grown.save("m.graphml")
        after = sg.load("m.graphml").segmentation.summary()["stability"]
        assert after[:3].tolist() == before[:3].tolist()
        assert after[3:].isna().all()
    assert updated.summary()["stability"][:4].tolist() == before.tolist()
