"""What a search finds."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

X = pd.DataFrame({"x": [0.0, 0.5, 20.5, 40.5, 90.5]})


@pytest.mark.parametrize(
    ("values", "found"),
    [
        (["Male", "Female", "female", "male", "x"], {"Male": "03", "fem": "12", "ale": "0123"}),
        (["C++ job", "C", "C#", "c++11", "cat"], {"C++": "03", "c#": "2", "c": "1"}),
        (["A+", "A-", "AB+", "O+", "a+b"], {"A+": "0", "AB+": "2"}),
        (["$1,000", "1 of 000", "1000 kg", "$1", "11,000"], {"$1,000": "02", "1000": "02"}),
        ([294581.41, 294.0, 581.41, 1000.0, 1.0], {"294,581.41": "0", "$1,000": "3", "1": "4"}),
        (["北京", "我爱北京天安门", "上海", "", ""], {"北京": "01"}),
        (["2013-03-03", "2013-04-03", "2013-03-30", "", ""], {"2013-03-03": "0", "2013-03": "02"}),
        (list("vwxyz"), {"3": ""}),  # which is only a row's number
    ],
)
def test_whole_values_and_words_hide_parts(show, values, found):
    seg = sg.build(X, knots=[[0], [90]]).segment(1)
    screen = show(seg.graph, X.assign(name=list("hijkq"), value=values))
    for query, rows in found.items():
        screen("#search").fill(query)
        assert "".join(screen.saved()["row"]) == rows, query


def test_an_id_comes_before_an_equal_value(show):
    frame = X.assign(id=[7, 8, 160, 1600, 9], price=[160.0, 160, 1, 160, 1])
    screen = show(sg.build(X, knots=[[0], [90]]), frame)
    screen("#search").fill("160")
    assert screen.saved()["id"].tolist() == ["160", "7", "8", "1600"]


def test_a_node_is_not_mistaken_for_the_row_of_its_number(show):
    order = np.random.default_rng(0).permutation(60).tolist()
    network = nx.relabel_nodes(nx.connected_caveman_graph(3, 20), dict(enumerate(order)))
    screen = show(sg.from_network(network, random_state=0))
    screen("#search").fill("16")
    assert screen.saved()["node"].tolist() == ["16"]
