"""Values reach the rows that their keys stand for, on any index."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_array_equal

import skeletongraph as sg

RNG = np.random.default_rng(0)
BLOB = RNG.permutation(90) % 3
POINTS = RNG.normal(size=(90, 2)) + 30 * BLOB[:, None]
ORDER = RNG.permutation(90)
INDEXES = {
    "counted": pd.RangeIndex(90),
    "shuffled": ORDER,
    "filtered": 2 * np.arange(90) + 1,
    "text": [f"r{i}" for i in ORDER],
    "digits": ORDER.astype(str),
    "repeated": np.arange(90) % 45,
    "dates": pd.date_range("2020-01-01", periods=90),
    "pairs": pd.MultiIndex.from_product([range(45), ["a", "b"]]),
}


def labels_from(graph, tags):
    return graph.spread(tag=tags).segment(column="tag").labels


@pytest.mark.parametrize("index", [*INDEXES, "AnnData"])
def test_the_recipe_on_any_index(index):
    if index == "AnnData":
        X = AnnData(POINTS, pd.DataFrame(index=INDEXES["digits"]))
    else:
        X = pd.DataFrame(POINTS, INDEXES[index])
    graph = sg.build(X, random_state=0)
    rows = graph.next_to_label(X, 3)
    for keys in (rows, rows.tolist(), rows[::-1], [rows[0], rows[1].item(), rows[-1]]):
        tags = {row: f"blob {BLOB[row]}" for row in keys}
        assert_array_equal(labels_from(graph, tags), BLOB)
    tags = pickle.loads(pickle.dumps(tags))
    more = graph.next_to_label(X, 3, known=tags)
    assert not set(graph.assignments[more]) & set(graph.assignments[rows])


def test_chosen_rows_are_still_positions():
    X = pd.DataFrame(POINTS, ORDER)
    graph = sg.build(X, random_state=0)
    rows = graph.next_to_label(X, 3)
    assert sorted(BLOB[rows]) == [0, 1, 2]
    assert_array_equal(X.iloc[rows], POINTS[rows])
    assert type(rows + 1) is np.ndarray
    assert_array_equal(labels_from(graph, {X.index[row]: str(BLOB[row]) for row in rows}), BLOB)


def test_rows_chosen_among_some_of_the_rows():
    X = pd.DataFrame(POINTS)
    graph = sg.build(X, random_state=0)
    some = X.iloc[ORDER[:60]]
    tags = {row: str(BLOB[ORDER[row]]) for row in graph.next_to_label(some, 3)}
    assert_array_equal(labels_from(graph, tags), BLOB)


@pytest.mark.parametrize("name", [lambda node: 19 - node, "n{}".format])
def test_the_recipe_on_a_network(name):
    network = nx.relabel_nodes(nx.barbell_graph(10, 0), name)
    graph = sg.from_network(network, random_state=0)
    tags = {row: "ab"[row // 10] for row in graph.next_to_label(network, 4)}
    assert labels_from(graph, tags).tolist() == [0] * 10 + [1] * 10


@pytest.mark.parametrize("index", [None, "counted", "shuffled", "text"])
def test_a_dict_of_all_rows(index):
    X = POINTS if index is None else pd.DataFrame(POINTS, INDEXES[index])
    names = range(90) if index is None else X.index
    y = {names[row]: BLOB[row] for row in ORDER[::-1]}
    graph = sg.build(X, knots=sg.LabelKnots(y), sample_weight={n: 1 + y[n] for n in y})
    assert_array_equal(graph.assignments, BLOB)
    assert graph.nodes["mass"].tolist() == pytest.approx([1 / 6, 2 / 6, 3 / 6])
    assert graph.aggregate(y=y).nodes["y"].tolist() == pytest.approx([0, 1, 2])
    assert_array_equal(labels_from(graph, {n: str(y[n]) for n in y}), BLOB)
    assert_array_equal(sg.SkeletonClassifier(random_state=0).fit(X, y).transduction_, BLOB)


@pytest.mark.parametrize(("rows", "values"), [(ORDER, np.arange(90)), (np.arange(90), ORDER)])
def test_a_series_in_another_order(rows, values):
    X = pd.DataFrame(POINTS).iloc[rows]
    y = pd.Series(BLOB).iloc[values]
    with pytest.warns(UserWarning, match="by their index"):
        model = sg.SkeletonClassifier(random_state=0).fit(X, y)
    assert_array_equal(model.transduction_, BLOB[rows])
    with pytest.warns(UserWarning, match="by their index"):
        assert model.score(X, y) == 1


def test_a_shuffled_series_beside_an_array():
    y = pd.Series(BLOB).iloc[ORDER]
    with pytest.warns(UserWarning, match="by their index"):
        assert_array_equal(labels_from(sg.build(POINTS, random_state=0), y.astype(str)), BLOB)
    with pytest.warns(UserWarning, match="by position"):  # as after a pipeline's scaler
        model = sg.SkeletonClassifier(random_state=0).fit(POINTS[ORDER], y)
    assert_array_equal(model.transduction_, y)


def test_a_name_that_repeats_is_refused():
    graph = sg.build(pd.DataFrame(POINTS, INDEXES["repeated"]), random_state=0)
    with pytest.raises(ValueError, match="names repeat"):
        graph.spread(tag={3: "a"})


@pytest.mark.parametrize("join", [lambda *rounds: np.concatenate(rounds), np.append, np.union1d])
def test_the_rows_of_two_rounds_stay_positions(join):
    X = pd.DataFrame(POINTS, ORDER)
    graph = sg.build(X, random_state=0)
    rows = graph.next_to_label(X, 6)
    tags = {row: str(BLOB[row]) for row in join(rows[:2], rows[2:])}
    assert_array_equal(labels_from(graph, tags), BLOB)
