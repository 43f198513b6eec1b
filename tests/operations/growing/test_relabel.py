import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits

import skeletongraph as sg
from skeletongraph.building.knots import holding

from .kinds import N_ROWS, frame


@pytest.fixture(scope="module")
def named():
    X = frame(np.random.default_rng(0))
    return X, sg.build(X, random_state=0).segment(3).with_names(["a", "b", "c"])


def names(seg):
    return seg.summary()["name"].to_dict()


def test_just_the_named_rows_change(named):
    X, seg = named
    expected = pd.Series(seg.labels, X.index, copy=True)
    one, two, three, four = expected.index[expected == 0][:4]
    labels = {one: 1, two: "c", three: -1, four: "rare"}
    edited = seg.relabel(X, labels)
    expected[list(labels)] = [1, 2, -1, 3]
    assert_array_equal(edited.labels, expected)
    assert_array_equal(edited.knot_labels[cdist(X, edited.graph.knots).argmin(axis=1)], expected)
    assert names(edited) == {-1: "", 0: "a", 1: "b", 2: "c", 3: "rare"}
    for same in (pd.Series(labels), pd.Series(labels).reindex(X.index)[::-1]):
        assert_array_equal(seg.relabel(X, same).labels, expected)
    assert_array_equal(seg.relabel(X[::-1], labels).labels[::-1], expected)
    assert_array_equal(seg.relabel(X.to_numpy(), labels).labels, expected)


def test_the_graph_is_that_of_a_build_on_its_knots(named):
    X, seg = named
    graph = seg.relabel(X, dict.fromkeys(X.index[:5], "rare")).graph
    built = sg.build(X, knots=graph.knots)
    for column in ("n_points", "inertia", "density", "ld_volume"):
        assert graph.nodes[column].tolist() == pytest.approx(built.nodes[column].tolist())
    witnessed = graph.edges.query("n_witnesses > 0")[list(built.edges)]
    assert witnessed.to_numpy() == pytest.approx(built.edges.to_numpy())


def test_a_sub_clustering_is_put_back(named):
    X, seg = named
    inside = X[seg.labels == 1]
    parts = pd.Series(np.where(inside["d"] > 0, "b high", "b low"), inside.index)
    edited = seg.relabel(X, parts)
    assert names(edited) == {0: "a", 2: "c", 3: "b high", 4: "b low"}
    assert_array_equal(edited.labels[seg.labels == 1], np.where(inside["d"] > 0, 3, 4))
    assert_array_equal(edited.labels[seg.labels != 1], seg.labels[seg.labels != 1])


@pytest.mark.parametrize("batch_rows", [200, 20_000])
def test_other_labels_are_adopted_whole(monkeypatch, batch_rows):
    monkeypatch.setattr(holding, "BATCH_ROWS", batch_rows)
    X, digit = load_digits(return_X_y=True)
    seg = sg.build(X[:1200], weights=["vd"], random_state=0).segment(4)
    adopted = seg.relabel(X[:1200], digit[:1200])
    assert_array_equal(adopted.labels, digit[:1200])
    assert adopted.graph.n_knots < 200
    assert (adopted.predict(X[1200:]) == digit[1200:]).mean() > 0.9
    assert seg.relabel(X[:1200], digit[:1200].astype(str)).n_clusters == 10


def test_a_name_does_not_pass_to_other_rows(named):
    X, seg = named
    with pytest.warns(UserWarning, match="Cluster 0, 1 now holds mostly other rows"):
        swapped = seg.relabel(X, np.array([1, 0, 2])[seg.labels])
    assert names(swapped) == {0: "", 1: "", 2: "c"}
    assert swapped.graph.n_knots == seg.graph.n_knots


def test_a_used_id_does_not_return(named):
    X, seg = named
    with pytest.warns(UserWarning, match="id 2 has been used before.*start cluster 3"):
        assert seg.merge([1, 2]).relabel(X, {X.index[0]: 2}).labels[0] == 3
    assert seg.relabel(X, {X.index[0]: 7, X.index[1]: "x"}).labels[:2].tolist() == [7, 8]


def test_a_row_on_its_knot_takes_the_knot_along():
    X = [[0], [1], [2], [9]]
    seg = sg.build(X, knots=[[1], [9]]).segment(2)
    assert seg.relabel(X, {1: 1}).labels.tolist() == [0, 1, 0, 1]
    assert seg.relabel(X, {3: 0}).cluster_ids.tolist() == [0]


def test_one_row_of_a_later_month_leaves_its_knot_to_the_earlier_ones():
    seg = sg.build([[0], [1], [2], [9]], knots=[[1], [9]]).segment(2).update([[1.8], [0.4], [8]])
    assert seg.relabel([[1.8], [0.4], [8]], {0: 1}).predict([[0], [1]]).tolist() == [0, 0]


def test_rows_of_a_dropped_knot_can_return(named):
    X, seg = named
    part = seg.graph.subgraph(seg.knot_labels != 2).segmentation
    assert part.relabel(X, part.labels).graph.n_knots == part.graph.n_knots
    back = part.relabel(X, np.where(seg.labels == 2, "back", None))
    assert_array_equal(back.labels, np.where(seg.labels == 2, 3, seg.labels))
    assert back.graph.knot_ids[back.knot_labels == 3].min() > seg.graph.knot_ids.max()


def test_distances_and_comparisons_can_be_corrected(named):
    X = named[0].to_numpy()
    D = cdist(X, X)
    seg = sg.build(D, metric="precomputed", random_state=0).segment(3)
    assert seg.relabel(D, {5: 3}).predict(D).tolist() == [*seg.labels[:5], 3, *seg.labels[6:]]
    result = sg.compare(X[:100], X[100:], 3, random_state=0).relabel(X, {5: 3, 200: 3, 201: 3})
    assert result.summary().loc[3, ["n_a", "n_b"]].tolist() == [1, 2]


def test_equal_rows_cannot_be_parted(named):
    X = pd.concat([named[0], named[0][:1].set_axis(["twin"])])
    seg = sg.build(X, random_state=0).segment(3)
    with pytest.raises(ValueError, match=f"Rows '{X.index[0]}' and 'twin' are equal"):
        seg.relabel(X, {"twin": "x"})
    assert seg.relabel(X, {"twin": "x", X.index[0]: "x"}).summary().loc[3, "size"] == 2


@pytest.mark.parametrize("n_rows", [N_ROWS, 5000])
def test_labels_that_the_columns_cannot_tell_apart(n_rows):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n_rows, 4))
    seg = sg.build(X, weights=["vd"], random_state=0).segment(2)
    with pytest.raises(ValueError, match="cannot tell these labels apart"):
        seg.relabel(X, rng.integers(2, size=n_rows))


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda X, seg: seg.relabel(X[:10], {"r1": 0}), "needs all the 240 rows.*update"),
        (lambda X, seg: seg.relabel(X + 3, {"r1": 0}), "does not fill the graph's cells"),
        (lambda X, seg: seg.relabel(X, {"nobody": 0}), "'nobody' is unknown"),
        (lambda X, seg: seg.relabel(X, [0, 1]), "an entry for all 240 rows"),
        (lambda X, seg: seg.relabel(X, {"r1": 0.5}), "not 0.5"),
        (lambda X, seg: seg.relabel(X, {"r1": -2}), "not -2"),
        (lambda X, seg: seg.cluster_graph().refine(X), "cluster graph"),
        (lambda X, seg: seg.graph.trajectory(0).refine(X), "trajectory"),
        (lambda X, seg: sg.from_network(nx.karate_club_graph()).refine(X), "of a network"),
    ],
)
@pytest.mark.filterwarnings("ignore:The graph has .* components")
def test_mistakes(named, slip, message):
    with pytest.raises(ValueError, match=message):
        slip(*named)


def test_graphml_has_no_weights_but_the_advice_works(named):
    X, _ = named
    weights = 1 + np.arange(N_ROWS) % 3
    sg.build(X, sample_weight=weights, random_state=0).segment(3).save("m.graphml")
    seg = sg.load("m.graphml").segmentation
    with pytest.raises(ValueError, match="needs the rows' weights"):
        seg.relabel(X, {"r1": "x"})
    edited = seg.update(X, sample_weight=weights).relabel(X[::-1], {"r1": "x"})
    assert edited.summary().loc[3, "size"] == weights[X.index.get_loc("r1")]


def test_a_new_name_for_a_whole_cluster_renames_it(named):
    X, seg = named
    renamed = seg.relabel(X, np.where(seg.labels == 1, "better", None))
    assert names(renamed) == {0: "a", 1: "better", 2: "c"}
    assert_array_equal(renamed.labels, seg.labels)


@pytest.mark.parametrize(("label", "meant"), [("1", "1"), ("B ", "'b'"), ("Noise", "-1")])
def test_a_label_that_looks_like_another_warns(named, label, meant):
    X, seg = named
    with pytest.warns(UserWarning, match=f"starts a cluster of that name. Did you mean {meant}"):
        seg.relabel(X, {X.index[0]: label})


def test_a_cluster_without_rows_is_not_named_after_them(named):
    X, seg = named
    rows = X[seg.labels == 0]
    renamed = names(seg.update(rows).with_names(features=rows))
    assert (renamed[1], renamed[2]) == ("b", "c")
