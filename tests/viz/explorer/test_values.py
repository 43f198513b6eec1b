"""The numbers that the explorer shows, finds and saves."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import skeletongraph as sg

from .driving import Screen

LINE = pd.DataFrame({"x": [0.0, 1, 3, 4, 9]})


@pytest.fixture
def graph():
    return sg.build(LINE, knots=[[0.5], [3.5], [9]])


@pytest.fixture
def show(page, tmp_path):
    def open_page(graph, X):
        graph.to_html(tmp_path / "view.html", X)
        page.goto((tmp_path / "view.html").as_uri())
        return Screen(page)

    return open_page


def test_a_number_is_found_as_it_is_shown(show, graph):
    frame = LINE.assign(
        id=[5524, 7001, 7002, 7003, 7004],
        score=[0.441786, -0.4417, 0.3, 0.25, 123456.7],
        short=np.float32([0.7, 50, 50, 50, 50.5]),
    )
    screen = show(graph, frame)
    rows_of = {
        "0.44179": "0",
        "0.441786": "0",
        "0.4417": "1",
        "0.441": "01",
        "0.2": "3",
        "0.7": "0",
        "123457": "4",
        "552": "0",
        "50 0.3": "2",
    }
    for query, rows in rows_of.items():
        screen("#search").fill(query)
        assert "".join(screen.saved()["row"]) == rows, query


def test_numbers_are_saved_as_they_were_typed(show, graph):
    frame = LINE.assign(short=pd.array([0.1] * 5, "Float32"), low=-np.inf)
    saved = show(graph, frame).saved()
    assert saved.loc[0, ["short", "low"]].tolist() == ["0.1", "-Infinity"]


def test_short_ids_and_numbers_are_not_cut(show, graph):
    screen = show(graph, LINE.assign(id=[f"000{i}" for i in range(5)], n=88888888, note="a" * 200))
    screen.page.set_viewport_size({"width": 390, "height": 800})  # so that no column is stretched
    cut = "cells => cells.filter(one => one.scrollWidth > one.clientWidth).map(c => c.textContent)"
    assert screen("td").evaluate_all(cut) == ["a" * 200] * 5


def test_the_rows_of_dropped_knots_are_among_all(show, graph):
    screen = show(graph.subgraph([1, 2]).segment(1).graph, LINE)
    screen.entry(0).click()
    expect(screen("#details")).to_contain_text("3 rows in 2 knots, 60% of all")


def test_shares_of_the_training_rows_do_not_pass_for_those_of_new_rows(show, graph):
    graph = graph.aggregate(kind=list("aaaab")).segment(1).graph
    for X, title in [(LINE, "kind"), (LINE[4:], "kind, in training")]:
        screen = show(graph, X)
        screen.entry(0).click()
        expect(screen("#details")).to_contain_text(f"{title}a: 80%")


def test_sizes_count_rows_and_not_their_weights(show):
    graph = sg.build(LINE, knots=[[0.5], [3.5], [9]], sample_weight=[10, 10, 10, 10, 2.5])
    screen = show(graph.segment(1).graph, None)
    assert screen("#clusters small").all_inner_texts() == ["5"]
