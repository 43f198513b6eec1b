"""The explorer as a page, in a real browser."""

import re
import time
from pathlib import Path

import anndata
import networkx as nx
import numpy as np
import pandas as pd
import polars
import pytest
from playwright.sync_api import expect
from scipy import sparse

import skeletongraph as sg
from skeletongraph.cli import main
from skeletongraph.viz.explorer import rows

from .driving import EVIL, Screen

LINE = [[0], [1], [3], [4], [9]]  # the rows of `tiny`
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


def test_a_cluster_leads_to_all_its_rows(show, table):
    frame, seg = table
    screen = show(seg.graph, frame)
    screen.entry(1).click()
    for text in ("200 rows in", "high y", f"{EVIL}: 100%"):
        expect(screen("#details")).to_contain_text(text)
    screen("#scroller").evaluate("(box) => box.scrollTo(0, 1e6)")
    expect(screen("tr[data-row]").last).to_contain_text("C-0499")

    saved = screen.saved()
    assert saved["row"].tolist() == list(map(str, range(300, 500)))
    assert saved["y"].map(float).tolist() == frame["y"][300:500].tolist()
    assert set(saved["kind"] + saved["cluster"]) == {f"{EVIL}1"}
    screen.entry(2).click()
    assert set(screen.saved()["kind"]) == {"'=1+1"}
    assert screen.saved("#save-knots")["cluster"].map(int).tolist() == seg.knot_labels.tolist()

    screen("th", has_text=re.compile("^y$")).click()
    expect(screen("tr[data-row]").first).to_contain_text(frame["customer"][frame.y[500:].idxmin()])


def test_a_row_has_its_id_and_values_and_both_are_found(show, table):
    frame, seg = table
    screen = show(seg.graph, frame)
    screen("#search").fill("c-0042")
    expect(screen("#rows-title")).to_have_text("1 row found")
    screen.click(screen.points("row")[42])
    expect(screen("#details h2").first).to_have_text("C-0042")
    expect(screen("#details")).to_contain_text(repr(float(frame["y"][42])))
    screen("#search").fill("week 10")
    n_found = (frame["week"] == "week 10").sum()
    assert screen.saved()["week"].tolist()[:n_found] == ["week 10"] * n_found


def test_knots_edges_and_a_lasso(show, tiny):
    screen = show(tiny.segment(2, method="single").graph, LINE)
    knots = screen.points("knot")
    screen.click(knots[1])
    # The cell {3, 4} around 3.5.
    expect(screen("#details")).to_contain_text("n_points2mass0.4radius0.70711inertia0.5degree2")
    screen.click((knots[0] + knots[1]) / 2)
    expect(screen("#details")).to_contain_text("Witnesses4Voronoi density (VD)0.26667Face density")
    expect(screen("#details")).to_contain_text("Tube density (TD)")
    screen.lasso(knots[1:], margin=20)
    assert screen.saved()["x0"].tolist() == ["3", "4", "9"]


def test_each_row_has_its_own_colour(show):
    # One cell, whose rows differ. The declared order gives "small" the first colour, blue.
    size = pd.Categorical(["large", "small", "large", "large"], ["small", "large"])
    frame = pd.DataFrame({"x": [0, 1, 9, 10], "y": [0, 9, 1, 10], "size": size})
    g = sg.build(frame[["x", "y"]], knots=[[5, 5]]).aggregate(size=size)
    screen = show(g, frame, color="size")
    assert screen("#legend p").all_inner_texts() == ["small", "large"]
    is_blue = [colour[1:3] < colour[5:7] for colour in screen.colours_at(screen.points("row"))]
    assert is_blue == [False, True, False, False]
    screen("#colour").select_option(label="x")
    assert len(set(screen.colours_at(screen.points("row")))) == 4


def test_the_users_columns_come_first_and_the_title_is_from_the_data(page, show, table):
    frame, seg = table
    screen = show(seg.graph.with_node_data(mine=1.5), frame, color="week")
    menu = screen("#colour option").all_text_contents()
    assert menu[:7] == ["cluster", "kind", "week", "<b>x", "y", "mine", "n_points"]
    assert screen("#legend p").all_inner_texts() == ["week 2", "week 10"]
    assert page.title() == "600 rows of <b>x, y"


def test_the_command_names_clusters_and_rows_as_its_labels_file_does(page, show, table):
    table[0].drop(columns="week").to_csv("shop.csv", index=False)
    main("shop.csv --clusters 6 --truth kind -o view.html --labels labels.csv".split())  # noqa: SIM905
    labels = pd.read_csv("labels.csv", dtype=str)
    screen = show()
    assert page.title() == "shop.csv"
    assert [name[-3:] for name in screen.names()] == [f"({cluster})" for cluster in range(6)]
    shared = ["row", "customer", "cluster", "knot", "kind"]
    pd.testing.assert_frame_equal(screen.saved()[shared], labels[shared])


def test_search_ranks_whole_words_and_ignores_punctuation(show):
    texts = [
        "shopping list",
        "Go shopping",
        "pins",
        "my PIN?",
        "Don't, café",
        "don\u2019t go faster",
    ]
    X = [[0], [0], [0], [5], [9], [9]]
    seg = sg.build(X, knots=[[0], [5], [9]]).segment(3).with_names(["errands", "go", "bank"])
    screen = show(seg.graph, X, texts=texts)
    for query, expected in {
        "pin": [3],
        "pi": [2, 3, 0, 1],
        "faster?": [5],
        "don\u2019t": [4, 5],
        "CAFE dont": [4],
        "?": [3],
    }.items():
        screen("#search").fill(query)
        assert screen.saved()["text"].tolist() == [texts[row] for row in expected], query
    screen("#search").fill("pi")
    assert screen("#clusters small").all_inner_texts() == ["3 of 3", "1 of 1"]
    screen.entry(0).click()
    expect(screen("#rows-title")).to_have_text("3 rows found in cluster 0")
    screen("#search").fill("go")  # over the last search, so it starts afresh
    expect(screen("#rows-title")).to_have_text("2 rows found")
    assert screen.names() == ["go", "errands"]
    screen.entry(1).click()  # which has that name
    assert screen.saved()["text"].tolist() == texts[4:]
    screen("#search").fill("ban")
    screen.entry(2).click()
    assert screen.saved()["text"].tolist() == ["my PIN?"]


def test_a_corpus(page, show, corpus):
    X, texts, _, g = corpus
    texts = [*texts[:7], f"{'word ' * 9000}Café {EVIL}", *texts[8:]]
    seg = g.segment(60)
    screen = show(seg.with_names({int(seg.labels[7]): EVIL}).graph, X, texts=texts)
    screen("#search").fill("theme1")
    assert len(screen.saved()) == 450
    screen("#search").fill("cafe")
    screen("tr[data-row]").click()
    details = screen("#details").text_content()
    assert texts[7] in details
    assert re.search("Keywords.*7topic.*Central textsthe theme0 and 7topic", details)
    screen("#search").fill("row9x")
    screen("#names").evaluate("(names) => names.remove()")
    page.mouse.move(*screen.points("row")[9])
    expect(screen("#tip")).to_contain_text(texts[9])


@pytest.mark.filterwarnings("ignore:The graph has .* components")
def test_one_level_is_shown_and_zooming_changes_it_until_one_is_picked(show, corpus):
    X, texts, _, g = corpus

    def count():
        screen.settle()
        on_map = {" ".join(name.split()) for name in screen("#names span").all_text_contents()}
        assert on_map == set(screen.names())
        assert screen("#count-text").inner_text().startswith(f"{len(on_map)} cluster")
        return len(on_map)

    def zoom_in():
        for _ in range(4):
            screen("#zoom-in").click()

    coarse = g.levels()[0]
    screen = show(coarse.with_names(texts=texts).graph, X, texts=texts)
    assert count() == 4
    zoom_in()
    assert count() > 30
    screen("#count").press("Home")
    screen("#reset").click()
    assert count() == 1

    # With the box ticked again, the broad topics come back on the whole map.
    screen = show(g.levels()[1].graph, X, texts=texts)
    screen("#count").press("End")
    screen("#follows").check()
    whole_map = screen.points("knot")
    for _ in range(5):
        screen("#zoom-out").click()
    assert count() == 4
    np.testing.assert_allclose(screen.points("knot"), whole_map)

    screen = show(coarse.with_names({0: "mine"}).graph, X, texts=texts)
    zoom_in()
    assert (count(), screen.names()[0]) == (4, "mine")


def test_limits_are_declared(show, tiny, monkeypatch):
    texts = ["a" * 30, "b" * 20, None, "", "cc"]
    monkeypatch.setattr(rows, "MAX_CHARACTERS", 22)
    screen = show(tiny, texts=texts)
    expect(screen("#rows-note")).to_have_text("2 long texts cut to 10 characters.")
    assert screen.saved()["text"].tolist() == ["a" * 10 + "…", "b" * 10 + "…", "", "", "cc"]
    monkeypatch.setattr(rows, "MAX_ROWS", 3)
    expect(show(tiny, LINE)("#rows-note")).to_have_text("A sample of 3 rows of 5.")


def test_the_keyboard(page, show, table):
    screen = show(table[1].graph, table[0])
    page.keyboard.press("+")
    assert screen.ask("map.camera.zoom") > 1
    page.keyboard.press("Tab")
    expect(screen("#search")).to_be_focused()
    for key in ["Tab"] * 5 + ["ArrowDown", "Enter", "ArrowDown", "Space"]:
        page.keyboard.press(key)
    expect(screen("#clusters")).to_be_focused()
    expect(screen("#rows-title")).to_contain_text("300 rows in")
    screen("#scroller").press("ArrowDown")
    expect(screen("#details h2").first).to_have_text("C-0300")
    page.keyboard.type("/c-03")
    page.keyboard.press("Escape")
    expect(screen("#rows-title")).to_have_text("600 rows")
    expect(screen("#search")).to_have_value("")


def test_a_phone(browser, table):
    table[1].graph.to_html("view.html", table[0])
    page = browser.new_page(**PHONE)
    page.goto(Path("view.html").resolve().as_uri())
    screen = Screen(page)
    box = screen("#frame").bounding_box()
    assert box["width"] == page.evaluate("document.documentElement.scrollWidth") == 390
    assert screen("#clusters").bounding_box()["y"] > box["y"] + box["height"]

    touch = page.context.new_cdp_session(page)
    before = screen.points("knot")
    x, y = 195, box["y"] + 200
    for kind, reach in [("touchStart", 30), ("touchMove", 45), ("touchMove", 60)]:
        fingers = [{"x": x - reach, "y": y, "id": 0}, {"x": x + reach, "y": y, "id": 1}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    np.testing.assert_allclose(screen.points("knot") - (x, y), 2 * (before - (x, y)), atol=2)

    screen("#reset").tap()
    screen("#names span").last.tap()
    expect(screen("#rows-title")).to_have_text("100 rows in cluster 2")
    page.close()


@pytest.mark.parametrize(
    "reaches",
    [[[30], [45], [60]], [[-30, 30], [-30, 60], [-30, 90]]],
    ids=["drag", "pinch"],
)
def test_a_tap_after_a_flick_is_not_lost(browser, table, reaches):
    table[1].graph.to_html("view.html", table[0])
    page = browser.new_page(**PHONE)
    page.goto(Path("view.html").resolve().as_uri())
    screen = Screen(page)
    y = screen("#frame").bounding_box()["y"] + 200
    before = screen.points("knot")

    touch = page.context.new_cdp_session(page)
    kinds = ["touchStart"] + ["touchMove"] * (len(reaches) - 1) + ["touchEnd"]
    start = time.time()
    for step, (kind, reach) in enumerate(zip(kinds, [*reaches, []], strict=True)):
        fingers = [{"x": 195 + dx, "y": y, "id": finger} for finger, dx in enumerate(reach)]
        # The events carry their own times, so that the flick is quick on a slow machine too.
        event = {"type": kind, "touchPoints": fingers, "timestamp": start + 0.008 * step}
        touch.send("Input.dispatchTouchEvent", event)
    assert abs(screen.points("knot") - before).max() > 10

    screen("#reset").tap()
    np.testing.assert_allclose(screen.points("knot"), before, atol=2)
    page.close()


@pytest.mark.parametrize("text", ["שלום iPhone שלי", "iPhone שלי נשבר", "بطاقة Visa لا تعمل"])
def test_right_to_left_text_begins_on_the_right(show, tiny, text):
    screen = show(tiny.segment(1).with_names([text]).graph, texts=[text] * 5)
    first_is_right_of_last = """(element) => {
      const range = document.createRange();
      const [first, last] = [0, element.textContent.length - 1].map((at) => {
        range.setStart(element.firstChild, at);
        range.setEnd(element.firstChild, at + 1);
        return range.getBoundingClientRect().x;
      });
      return first > last;
    }"""
    screen("tr[data-row]").first.click()
    for part in ("#clusters .name", "#names span", ".quote", "td[dir=rtl]"):
        assert screen(part).first.evaluate(first_is_right_of_last), part


def test_a_community_lists_its_nodes(show):
    network = nx.relabel_nodes(nx.connected_caveman_graph(3, 20), lambda node: f"n{node}")
    seg = sg.from_network(network, random_state=0).segment(3)
    screen = show(seg.graph)
    screen.entry(1).click()
    assert screen.saved()["node"].tolist() == np.array(network)[seg.labels == 1].tolist()


@pytest.mark.parametrize(
    "contain",
    [
        np.array,
        sparse.csr_array,
        lambda X: np.array(X, np.float32),
        lambda X: polars.DataFrame(X, orient="row"),
        lambda X: anndata.AnnData(np.array(X)),
    ],
)
def test_every_container_gives_its_values(show, contain):
    values = [[0.1, 0.0], [1.5, 2.0], [3.0, 0.0], [4.0, 1e-7]]
    X = contain(values)
    saved = show(sg.build(X, n_knots=2, random_state=0), X).saved()
    assert saved.iloc[:, -3:-1].map(float).to_numpy().tolist() == values


def test_long_ids_keep_their_digits_and_names_do_not_clash(show):
    frame = pd.DataFrame({"cluster": [0.0, 1, 9], "id": 2**60 + np.arange(3)})
    saved = show(sg.build(frame[["cluster"]], knots=[[0], [9]]).segment(2).graph, frame).saved()
    assert saved["id"].map(int).tolist() == frame["id"].tolist()
    assert saved[["cluster", "cluster_"]].to_numpy().tolist() == [
        ["0", "0"],
        ["0", "1"],
        ["1", "9"],
    ]
