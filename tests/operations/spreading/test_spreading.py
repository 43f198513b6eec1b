import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skeletongraph as sg

LINE = np.arange(8.0)[:, None]
KNOTS = [[0.5], [2.5], [4.5], [6.5]]
SIDES = ["left", "left", "right", "right"]


@pytest.fixture
def chain():
    return sg.build(LINE, knots=KNOTS, weights="vd")


def test_numbers_are_what_a_walk_meets(chain):
    weight = chain.edges["n_witnesses"].to_numpy() + 0.1
    W = np.diag(2 * weight / weight.sum(), 1)
    W += W.T
    system = np.diag(W.sum(axis=1) + 0.005 + [2, 0, 0, 1]) - W
    total, reach = np.linalg.solve(system, np.array([[1 + 3, 0, 0, 10], [2, 0, 0, 1]]).T).T
    nodes = chain.spread(v=[1, 3, None, None, None, None, np.nan, 10]).nodes
    assert_allclose(nodes["v"], total / reach)
    assert_allclose(nodes["v_confidence"], reach)


@pytest.mark.parametrize(
    "given",
    [
        ["left", *[None] * 6, "right"],
        ["left", *[" "] * 6, "right"],
        np.array(["left", *[-1] * 6, "right"]),
        pd.Categorical(["left", *[None] * 6, "right"]),
        {7: "right", 0: "left"},
        pd.Series(["right", "left"], [7, 0]),
        ["left", None, None, "right"],
        pd.Series(["right", "left"], pd.Index([3, 0], name="knot")),
    ],
)
def test_every_form_of_classes(chain, given):
    nodes = chain.spread(side=given).nodes
    assert nodes["side"].tolist() == SIDES
    assert nodes["side_confidence"][0] > nodes["side_confidence"][1] > 0.5


@pytest.mark.parametrize(
    "given",
    [[5, *[-1] * 6, 9], pd.Categorical([5, *[None] * 6, 9]), pd.Categorical([5, None, None, 9])],
)
def test_integer_classes_are_not_averaged(chain, given):
    assert chain.spread(c=given).nodes["c"].tolist() == [5, 5, 9, 9]


def test_rows_and_nodes_are_matched_by_name():
    frame = pd.DataFrame(LINE, list("abcdefgh"))
    graph = sg.build(frame, knots=KNOTS)
    known = pd.Series({"h": "right", "a": "left"})
    for given in (known, known.reindex(frame.index[::-1])):
        assert graph.spread(side=given).nodes["side"].tolist() == SIDES
    with pytest.raises(ValueError, match="'z' is unknown"):
        graph.spread(side={"z": "left"})
    network = sg.from_network(nx.barbell_graph(10, 0), random_state=0)
    labels = network.spread(side={19: "b", 0: "a"}).segment(column="side").labels
    assert labels.tolist() == [0] * 10 + [1] * 10


def test_tags_from_a_graph_file_label_every_row(chain):
    chain.with_node_data(tag={0: "left", 3: "right"}).to_gexf("tagged.gexf")
    edited = sg.read_gexf("tagged.gexf")
    for graph in (edited.spread(tag="tag"), chain.spread(tag=edited.nodes["tag"])):
        assert graph.segment(column="tag").predict(LINE).tolist() == [0] * 4 + [1] * 4
    assert_allclose(chain.spread(v=[0, 100, None, 0]).nodes["v"][[0, 1, 3]], [0, 100, 0], atol=1e-6)


def test_a_component_with_nothing_known_stays_missing(chain):
    apart = chain.subgraph([0, 1, 3])
    nodes = apart.spread(t={0: "a", 4: "dropped"}, v={0: 2.0}, i=[4] + [-1] * 7).nodes
    assert nodes["t"].fillna("missing").tolist() == ["a", "a", "missing"]
    assert_allclose(nodes["v"], [2, 2, np.nan])
    assert nodes["i"].tolist() == [4, 4, -1]
    assert nodes["t_confidence"][3] == 0


def test_weights_count():
    graph = sg.build(LINE[:2], knots=[[0.5]], sample_weight=[1, 3])
    assert graph.spread(v=[0, 8]).nodes["v"][0] == pytest.approx(6)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([None] * 8, "no known value"),
        ([1, 2, 3], "each of the 8 rows"),
        ([np.inf] + [1] * 7, "infinite"),
        ("tga", "node column"),
    ],
)
def test_bad_values(chain, given, message):
    with pytest.raises(ValueError, match=message):
        chain.spread(v=given)


def test_next_rows_go_where_nothing_is_known():
    rng = np.random.default_rng(0)
    blob = np.repeat([0, 1, 2], [300, 200, 100])
    X = rng.normal(size=(600, 2)) + 30 * blob[:, None]
    graph = sg.build(X, random_state=0)
    assert blob[graph.next_to_label(X, 3)].tolist() == [0, 1, 2]
    assert blob[graph.next_to_label(X, 2, known={0: "a"})].tolist() == [1, 2]


def test_a_class_called_minus_one_is_a_cluster(tiny):
    seg = tiny.spread(mood=pd.Categorical([-1, None, 1, None, 1])).segment(column="mood")
    assert seg.labels.tolist() == [0, 0, 1, 1, 1]
