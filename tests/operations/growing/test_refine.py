import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import skeletongraph as sg

from .kinds import answers, numbers, words


@pytest.fixture(scope="module")
def three():
    X = numbers(np.random.default_rng(0), 600)
    return X, sg.build(X, n_knots=12, random_state=0).segment(3)


def test_chosen_knots_give_way_and_the_others_stay(three):
    X, seg = three
    graph = seg.graph.with_node_data(tag=list("abcdefghijkl")).with_shape()
    graph = graph.with_edge_data(mark=np.arange(graph.n_edges))
    finer = graph.refine(X, [2, 5], factor=3)
    others = [0, 1, 3, 4, *range(6, 12)]
    assert finer.knot_ids[:16].tolist() == [*others, *range(12, 18)]
    assert_array_equal(finer.knots[:10], graph.knots[others])
    assert finer.nodes.loc[others, "tag"].tolist() == graph.nodes.loc[others, "tag"].tolist()
    assert finer.nodes["tag"].notna().all()
    assert_array_equal(finer.segmentation.labels, seg.labels)
    assert finer.nodes["inertia"].sum() < graph.nodes["inertia"].sum()
    assert finer.nodes["role"].tolist() == finer.with_shape().nodes["role"].tolist()

    marks = finer.edges.merge(graph.edges, how="left", on=["source", "target"])
    assert_array_equal(marks["mark_x"], marks["mark_y"])


def test_a_summary_of_rows_stays_only_where_it_is_true(three):
    X, seg = three
    values = {"size": X[:, 3], "side": np.where(X[:, 3] > 0, "up", "down")}
    finer = seg.graph.aggregate(**values).refine(X, [2])
    columns = ["size", "side", "side_share", "side=up"]
    kept = finer.nodes[columns].dropna()
    assert 0 < len(kept) < 12
    pd.testing.assert_frame_equal(kept, finer.aggregate(**values).nodes.loc[kept.index, columns])


def test_configured_weights_are_measured_again(three):
    X, _ = three
    weights = {"wide": sg.FaceDensity(bandwidth=2.0)}
    finer = sg.build(X, n_knots=5, weights=weights, random_state=0).refine(X)
    assert finer.n_knots == 20
    built = sg.build(X, knots=finer.knots, weights=weights)
    assert finer.edges["wide"].tolist() == pytest.approx(built.edges["wide"].tolist())


def test_a_cluster_of_one_knot_is_split_on_its_rows():
    rng = np.random.default_rng(0)
    X = np.repeat([[0, 0], [0, 8], [40, 0]], [60, 40, 50], axis=0) + rng.normal(size=(150, 2))
    seg = sg.build(X, knots=[[0, 3], [40, 0]]).segment(2).with_names(["two", "far"])
    with pytest.raises(ValueError, match=r"1 knot.*split\(cluster, X=X\), or refine"):
        seg.split("two")
    parted = seg.split("two", X=X)
    assert_array_equal(parted.labels, np.repeat([0, 2, 1], [60, 40, 50]))
    assert parted.summary()["name"].tolist() == ["two", "far", ""]


def test_equal_rows_keep_their_knot():
    X = [[0]] * 5 + [[9]] * 5
    seg = sg.build(X, knots=[[0], [9]]).segment(2)
    assert seg.graph.refine(X).knot_ids.tolist() == [0, 1]
    with pytest.raises(ValueError, match="too many of them are equal"):
        seg.split(0, X=X)


def test_sparse_topics_part_outside_the_span_of_the_old_knots():
    X = words(np.random.default_rng(0))
    topic = X.toarray().argmax(axis=1) // 700
    seg = sg.build(X, n_knots=1, metric="cosine", random_state=0).segment(1).split(0, 3, X=X)
    assert len(set(zip(seg.labels, topic, strict=True))) == 3
    finest = seg.graph.refine(X, factor=16)
    finest.to_graphml("m.graphml")
    assert 101 < sg.load("m.graphml").embedded_knots.shape[1] < 241
    assert_array_equal(sg.load("m.graphml").assign(sparse.csr_matrix(X)), finest.assignments)


@pytest.mark.filterwarnings("ignore:Row .* no values", "ignore:Found .* distinct knots")
@pytest.mark.parametrize("seed", range(4))
def test_rows_with_gaps_that_lie_on_several_knots(seed):
    X = answers(np.random.default_rng(seed))
    seg = sg.build(X, n_knots=70, categorical="auto", missing="impute", random_state=0).segment(6)
    assert_array_equal(seg.graph.refine(X).segmentation.predict(X), seg.labels)


@pytest.mark.parametrize("path", ["m.graphml", "m.npz"])
def test_ids_that_were_deleted_in_a_file_do_not_return(three, path):
    X, seg = three
    seg.graph.refine(X, seg.knot_labels == 2).to_graphml("m.graphml")
    network = nx.read_graphml("m.graphml")
    last = max(map(int, network))
    network.remove_nodes_from([node for node in network if network.nodes[node]["cluster"] == 2])
    network.remove_nodes_from([str(last)])
    nx.write_graphml(network, "m.graphml")
    with pytest.warns(UserWarning, match="has lost"):
        edited = sg.load("m.graphml").segmentation
    edited.save(path)
    parted = sg.load(path).segmentation.split(0, X=X)
    assert parted.cluster_ids.tolist() == [0, 1, 3]
    assert np.setdiff1d(parted.graph.knot_ids, edited.graph.knot_ids).min() == last + 1


def test_ids_that_were_cut_away_do_not_return(three):
    _, seg = three
    is_kept = seg.knot_labels != 2
    for graph in (seg.graph.subgraph(is_kept), seg.cluster_graph().subgraph([0, 1])):
        assert 3 in graph.segmentation.move(graph.knot_ids[:1], None).cluster_ids


def test_a_merge_keeps_the_only_name(three):
    named = three[1].with_names({1: "b", 2: "c"})
    assert named.merge([0, 1]).summary()["name"].tolist() == ["b", "c"]
    assert named.merge([2, 1]).summary()["name"].tolist() == ["", "c"]


def blobs(seed, size):
    return np.random.default_rng(seed).normal(size=(3 * size, 4)) + 8 * np.eye(4)[:3].repeat(
        size, 0
    )


@pytest.mark.parametrize("seed", [3, 4])
def test_a_correction_outlasts_a_refinement_on_other_rows(seed):
    X = blobs(0, 150)
    later = blobs(seed, 600)
    seg = sg.build(X, random_state=0).segment(3).relabel(X, {1: "odd", 2: -1}).update(later)
    assert seg.graph.refine(later).segmentation.predict(X[1:3]).tolist() == [3, -1]


def test_growth_is_nothing_new_to_a_graph_with_a_knot_for_every_row():
    X = blobs(0, 150)
    finest = sg.build(X, random_state=0).segment(3).graph.refine(X, factor=8).segmentation
    assert finest.update(np.vstack([X, blobs(2, 900)])).n_clusters == 3
