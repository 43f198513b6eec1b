"""Shuffling named rows, columns or nodes changes no result by name."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal, assert_series_equal
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs

import skeletongraph as sg

from ...helpers import assert_same_graph

SEEDS = pytest.mark.parametrize("seed", range(3))


def table(seed=0, n=150):
    X, y = make_blobs(n, 3, centers=3, random_state=seed)
    names = [f"r{i}" for i in range(n)]
    return pd.DataFrame(X, names, list("abc")), pd.Series(y, names)


def shuffled(values, seed, axis=0):
    return values.sample(frac=1, random_state=seed, axis=axis)


@SEEDS
def test_values_per_row(seed):
    frame, y = table(seed)
    seg = sg.build(frame, random_state=0).segment(3)
    seg.graph.save("g.npz")
    for g in (seg.graph, sg.load("g.npz")):
        by_position = g.aggregate(v=frame.a.to_numpy()).nodes.v
        for values in (shuffled(frame.a, seed), shuffled(frame.a, seed).to_dict()):
            assert_series_equal(g.aggregate(v=values).nodes.v, by_position)
    for X in (frame, np.exp(frame), frame[["a"]]):
        assert_frame_equal(seg.describe(shuffled(X, seed)), seg.describe(X))

    def build(weights, labels):
        return sg.build(frame, knots=sg.LabelKnots(labels), sample_weight=weights)

    assert_same_graph(
        build(shuffled(1 + y, seed), shuffled(y, seed)), build(1 + y.values, y.values)
    )
    scores = seg.graph.anomaly_score(frame, lambda g, X: shuffled(X.a, seed))
    assert_array_equal(scores, frame.a)


@SEEDS
def test_columns(seed):
    frame, _ = table(seed)
    g = sg.build(frame, random_state=0)
    turned = frame[list("cab")]
    assert_array_equal(g.anomaly_score(turned), g.anomaly_score(frame))
    assert_array_equal(g.assign(AnnData(turned)), g.assignments)
    assert_array_equal(sg.build(frame, knots=turned[:9]).knots, frame[:9])
    both = sg.compare(frame, turned, 3, random_state=0)
    assert_array_equal(both.labels[:150], both.labels[150:])


@SEEDS
@pytest.mark.parametrize("numbered", [False, True])
def test_distances(seed, numbered):
    frame, _ = table(seed)
    names = None if numbered else frame.index
    D = pd.DataFrame(cdist(frame, frame), names, names)
    g, other = (
        sg.build(d, metric="precomputed", random_state=0) for d in (D, shuffled(D, seed, 1))
    )
    assert_same_graph(g, other)
    assert_array_equal(g.assign(shuffled(D, seed, 1)), g.assignments)


@SEEDS
@pytest.mark.parametrize("name", [int, "n{}".format])
def test_nodes(seed, name):
    G = nx.relabel_nodes(nx.planted_partition_graph(3, 40, 0.3, 0.05, seed=seed), name)
    nodes = list(G)
    H = nx.Graph()
    H.add_nodes_from(shuffled(pd.Series(nodes), seed).tolist())
    H.add_edges_from(G.edges)
    degree = pd.Series(dict(G.degree))
    data = AnnData(np.zeros((120, 1)), pd.DataFrame(index=[str(node) for node in nodes]))

    def results(network):
        seg = sg.from_network(network, random_state=0).segment(5)
        by_name = {str(node): c for node, c in zip(seg.graph.row_names, seg.labels, strict=True)}
        assert seg.to_anndata(data).obs.skeleton.astype(int).to_dict() == by_name
        return by_name, seg.graph.aggregate(d=degree).nodes.d.round(9).tolist()

    assert results(G) == results(H) == results(shuffled(nx.to_pandas_adjacency(H), seed, 1))


def test_a_partial_match_is_an_error():
    frame, y = table()
    g = sg.build(frame, random_state=0)
    with pytest.raises(ValueError, match=r"only in part. Missing: 'r7'. Unexpected: 'x'"):
        g.aggregate(y=y.rename({"r7": "x"}))
    D = pd.DataFrame(cdist(frame, frame), frame.index, frame.index).rename(columns={"r7": "x"})
    with pytest.raises(ValueError, match="only in part"):
        sg.build(D, metric="precomputed")
    with pytest.raises(ValueError, match="names repeat"):
        g.aggregate(y=pd.concat([y, y]))


def test_counted_rows_go_by_position_unless_the_keys_are_theirs():
    frame, y = table()
    g = sg.build(frame.reset_index(drop=True), random_state=0)
    expected = g.aggregate(y=y.to_numpy()).nodes.y
    assert_series_equal(g.aggregate(y=y).nodes.y, expected)
    with pytest.warns(UserWarning, match="by their index"):
        assert_series_equal(g.aggregate(y=y.reset_index(drop=True)[::-1]).nodes.y, expected)


def test_describe_is_told_which_rows_it_has():
    frame, _ = table()
    seg = sg.build(frame, random_state=0).segment(3)
    new = frame[::-1].set_axis(frame.index + "'")
    means = seg.describe(frame)["mean"]
    assert_series_equal(seg.describe(new)["mean"], means)
    assert_array_equal(
        seg.describe(new.to_numpy(), training=False)["mean"].round(9), means.round(9)
    )
    by_position = pd.DataFrame(new.to_numpy()).groupby(seg.labels).mean().to_numpy().ravel()
    assert np.allclose(seg.describe(new.to_numpy(), training=True)["mean"], by_position)


def test_an_unnamed_column_answers_to_both_its_names():
    X = np.abs(table()[0].to_numpy())
    np.savetxt("t.csv", X, delimiter=",")
    assert sg.read_table("t.csv", columns=["x2", "column_1"]).X.shape == (150, 2)
    for rows in (X, sg.read_table("t.csv").X):
        a, b = (sg.build(rows, transform={n: "log1p"}, random_state=0) for n in ("x1", "column_2"))
        assert_same_graph(a, b)
        assert_array_equal(a.layout(("x0", "x2")), a.layout(("column_1", "column_3")))


def test_a_column_in_place_of_a_known_one_is_called_unexpected():
    frame = pd.DataFrame({"a": [0.0, 1, 5], "b": [0.0, 1, 5]})
    with pytest.raises(ValueError, match="Unexpected: 'id'"):
        sg.build(frame, n_knots=2, random_state=0).assign(frame.rename(columns={"b": "id"}))
