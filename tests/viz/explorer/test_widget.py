"""The widget: from Python alone, and in a real JupyterLab."""

import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from playwright.sync_api import expect

import skeletongraph as sg

from ...helpers import AWKWARD_TEXT
from .driving import Notebook, Screen, act, jupyterlab

NAME = "it's \"<b>\\n\" '); import os #"
SET_UP = """
import numpy as np, pandas as pd, skeletongraph as sg
rng = np.random.default_rng(0)
centres = np.repeat([[0, 0], [10, 0], [20, 0], [30, 0]], [400, 300, 200, 100], axis=0)
X = pd.DataFrame(centres + rng.normal(0, 0.7, (1000, 2)), columns=["width", "height"])
g = sg.build(X, n_knots=40, random_state=0)
seg = g.segment(4)
view = seg.view(X)
view
"""
CELLS = {
    "view": SET_UP,
    "rows": "print(view.selected_rows.min(), view.selected_rows.max(), len(view.selected_rows))",
    "select": "view.selected_knots = g.knot_ids[seg.knot_labels == 3]",
    "save": "view.segmentation.save('model.npz'); seg.save('before.npz')",
    "other": "other = g.view(X)\nother",
    "counts": "print(len(view.selected_rows), len(other.selected_rows), other)",
}


def repeated(view, **names):
    exec(view.code, names)
    return names["edited"]


@pytest.fixture
def notebook(page, tmp_path):
    with jupyterlab(tmp_path) as address:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.set_viewport_size({"width": 1300, "height": 1100})
        opened = Notebook(page, address, tmp_path / "test.ipynb", CELLS.values())
        yield opened
        assert [url for url in requests if address not in url and "://" in url] == []


@pytest.mark.notebooks
def test_from_a_lasso_to_rows_and_from_edits_to_a_saved_model(page, notebook, tmp_path):
    def run(name):
        return notebook.run(list(CELLS).index(name))

    def edit(button, n_clusters):
        screen(button).click()
        expect(screen("#count-text")).to_have_text(f"{n_clusters} clusters (edited)")
        expect(screen("#status")).to_be_empty()

    looks = "[...document.querySelectorAll('body, .jp-Toolbar, .jp-InputPrompt')].map(e => e.clientWidth + getComputedStyle(e).font)"  # noqa: E501
    looks_before = page.evaluate(looks)
    run("view")
    screen = Screen(page)
    assert page.evaluate(looks) == looks_before

    # The second and third blob are the rows from 400 to 899.
    screen("#frame").scroll_into_view_if_needed()
    screen.lasso(screen.points("row")[400:900])
    expect(screen("#details")).to_contain_text("Selection500 rows")
    expect(screen("#details")).to_contain_text("high width")
    assert run("rows") == "400 899 500"

    edit("#merge", 3)
    screen("#name").fill(NAME)
    screen("#name").press("Enter")
    expect(screen.entry(1)).to_contain_text(NAME)
    screen.entry(0).click()
    edit("#split", 4)
    edit("#undo", 3)
    run("select")
    expect(screen("#rows-title")).to_have_text("100 rows in cluster 3")
    screen("#target").select_option(value="0")
    edit("#move", 2)

    run("save")
    model = sg.load(tmp_path / "model.npz").segmentation
    assert_array_equal(model.labels, np.repeat([0, 1, 0], [400, 500, 100]))
    assert model.summary()["name"].tolist() == ["", NAME]
    names = {"seg": sg.load(tmp_path / "before.npz").segmentation}
    exec(screen("#code").inner_text(), names)
    pd.testing.assert_frame_equal(names["edited"].graph.nodes, model.graph.nodes)

    # JupyterLab would take these keys to add and delete cells.
    for part in ("#search", "#frame", "#clusters"):
        screen(part).focus()
        page.keyboard.type("dd a b x 0")
    page.keyboard.press("Escape")
    assert notebook.cells.count() == len(CELLS)
    expect(screen("#search")).to_have_value("")

    # In a field, it would take these to select all cells, and to run this one and lose the edits.
    screen("#name").fill("old")
    for key in ("Control+a", "n", "Control+z"):
        page.keyboard.press(key)
    expect(screen("#name")).to_have_value("old")
    for key in ("Control+a", "n", "Shift+Enter"):
        page.keyboard.press(key)
    expect(screen("#name")).to_have_value("n")
    expect(notebook.cells.first.locator(".jp-InputPrompt")).to_have_text("[1]:")

    run("other")
    second = Screen(page, 1)
    screen.entry(1).click()
    second("#count").press("Home")
    second.entry(0).click()
    second("#zoom-in").click()
    assert run("counts") == "500 1000 <SkeletonView: 1 cluster, 40 knots selected>"
    assert screen.ask("map.camera.zoom") == 1
    assert len(screen.names()) == 2

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.session.kernel.restart()")
    screen("#split").click()
    expect(screen("#status")).to_contain_text("lost its kernel")


@pytest.mark.filterwarnings("ignore:The graph has .* components")
@pytest.mark.parametrize("options", [{}, {"method": "average", "max_clusters": 3}])
def test_the_lines_repeat_every_step_of_the_slider(corpus, options):
    g = corpus[3]
    view = g.view(**options)
    codes = set()
    for position in range(len(view._histories)):  # noqa: SLF001
        view.set_state({"_position": position})
        assert act(view, edit="move", knots=[position], to=None)["error"] == ""
        assert_array_equal(repeated(view, g=g).knot_labels, view.segmentation.knot_labels)
        codes.add(view.code.splitlines()[0])
    assert "edited = g.levels()[0]" in codes or "edited = g.segment(3, method='average')" in codes
    view.set_state({"_position": 0})
    assert "move([0], to=None)" in view.code  # moving the slider lost no edit


@pytest.mark.parametrize("name", [*AWKWARD_TEXT[:-1], NAME, "\u202e", "\ud83d"])
def test_names_stay_text_in_the_lines(tiny, name):
    if name == "\ud83d" and pd.Series([""]).dtype != object:
        pytest.skip("pandas 3 refuses half of a character")
    g = tiny.segment(3).graph
    view = g.view()
    act(view, edit="rename", cluster=1, name=name)
    assert repeated(view, g=g).summary()["name"].tolist() == ["", name, ""]


def test_a_refused_edit_is_explained_and_changes_nothing(tiny):
    seg = tiny.segment(3)
    view = seg.view()
    assert "has 1 knot, so it cannot be split" in act(view, edit="split", cluster=0)["error"]
    act(view, edit="undo")
    assert view.segmentation is seg
    assert view.code == "edited = seg"


def test_selections_are_by_id_and_give_positions_in_X(tiny):
    view = tiny.subgraph([1, 2]).view([[9], [0], [3], [8]])
    for given in ([2], np.array([2]), 2, {2}, [False, True]):
        view.selected_knots = given
        assert (view.selected_knots, view.selected_rows.tolist()) == ([2], [0, 3])
    with pytest.raises(ValueError, match="no knot 0"):
        view.selected_knots = [0]
    view.selected_knots = []
    assert view.selected_rows.tolist() == []


def test_without_X_the_rows_are_the_training_rows(tiny):
    view = tiny.view()
    view.selected_knots = [1]
    assert view.selected_rows.tolist() == [2, 3]
    g = sg.from_network(nx.karate_club_graph(), random_state=0)
    view = g.view()
    view.selected_knots = g.knot_ids
    assert len(view.selected_rows) == 34


def test_a_selection_has_keywords(corpus):
    X, texts, topics, g = corpus
    view = g.segment(60).view(X, texts=texts, max_clusters=1)
    sent = []
    view.send = sent.append
    view.selected_knots = np.unique(g.assignments[np.isin(topics, [7, 50])])
    assert {"7topic", "50topic"} <= set(sent[-1]["description"]["keywords"])
    assert "7topic" not in str(view.get_state())


def test_the_missing_package_is_named(tiny, monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    with pytest.raises(ImportError, match="view needs the package anywidget"):
        tiny.view()


def test_the_lines_start_from_the_users_variables(tiny):
    seg = tiny.segment(3)
    edited = seg.merge([0, 1])
    view = edited.view()
    act(view, edit="merge", clusters=[0, 2])
    assert view.code == "edited_ = edited\nedited_ = edited_.merge([0, 2])"

    view = seg.merge([0, 1]).view()
    act(view, edit="merge", clusters=[0, 2])
    with pytest.raises(AttributeError, match="ellipsis"):
        repeated(view, seg=seg)


def test_the_lines_name_a_hook_or_leave_a_gap(tiny):
    hook = lambda graph, n_clusters=None: graph.knot_ids % (n_clusters or 2)  # noqa: E731
    view = tiny.view(method=hook)
    assert view.code == "edited = tiny.segment(method=hook)"
    view = tiny.view(method=lambda graph, n_clusters=None: hook(graph, n_clusters))
    with pytest.raises((TypeError, ValueError)):
        repeated(view, tiny=tiny)


@pytest.mark.parametrize(
    "index",
    [None, list("abcde"), [4, 3, 2, 1, 0], [0, 1, 0, 1, 2], pd.date_range("2020", periods=5)],
)
def test_picked_rows_move_whatever_their_names(index):
    rows = pd.DataFrame({"x": [0.0, 1, 3, 4, 9], "note": "any"}, index)
    seg = sg.build(rows[["x"]], knots=[[0.5], [3.5], [9]]).segment(2, method="single")
    view = seg.view(rows)
    view.selected_knots = [1, 2]
    assert act(view, edit="move", rows=[3], to=1)["error"] == ""
    assert act(view, edit="move", rows=[0], to=None)["error"] == ""
    assert view.segmentation.labels.tolist() == [2, 0, 0, 1, 1]
    assert repeated(view, seg=seg, rows=rows).labels.tolist() == [2, 0, 0, 1, 1]
    view.selected_knots = view.segmentation.graph.assignments[0]
    assert view.selected_rows.tolist() == [0]
    act(view, edit="undo")
    act(view, edit="undo")
    assert view.segmentation is seg


def test_one_knot_is_split_by_its_rows():
    X = [[0], [1], [3], [4], [20]]
    seg = sg.build(X, knots=[[2], [20]], random_state=0).segment(2)
    view = seg.view(X)
    assert act(view, edit="split", cluster=0)["error"] == ""
    assert len(set(view.segmentation.labels[:4])) == 2
    assert view.code.endswith("split(0, X=X)")


@pytest.mark.parametrize("seed", [0, 1])
def test_a_cell_that_runs_again_closes_its_view_and_offers_the_edits(table, seed):
    def run_cell(seed):
        source = "seg = sg.build(X, n_knots=24, random_state=seed).segment(3); view = seg.view(X)"
        names = {"sg": sg, "X": table[0][["<b>x", "y"]], "seed": seed}
        exec(compile(source, f"cell {id(table)} {id(run_cell)}", "exec"), names)
        return names["view"]

    first = run_cell(0)
    act(first, edit="merge", clusters=[0, 1])
    act(first, edit="move", rows=[0], to=2)
    first.comm.close()  # as marimo does
    second = run_cell(seed)
    assert first.comm is None
    assert first.segmentation.n_clusters == 2
    act(second, edit="rename", cluster=0, name="a slip")
    act(second, edit="undo")
    second.comm.close()
    third = run_cell(seed)
    assert act(third, ask="scene")["nOffered"] == 2
    assert act(third, ask="restore")["nOffered"] == 0
    assert_array_equal(third.segmentation.labels, first.segmentation.labels)
    assert third.code.startswith("edited = ..." if seed else "edited = seg\n")
    third.close()


def test_the_selection_stays_with_its_rows_when_knots_are_added(table):
    frame, seg = table
    view = seg.view(frame)
    view.selected_knots = seg.knot_labels == 0
    act(view, edit="move", rows=[0, 1, 2], to=1)
    assert view.selected_rows.tolist() == list(range(3, 300))


def test_each_view_of_a_cell_gets_its_own_edits_and_other_rows_get_no_lines(table):
    def run_cell(*frames):
        for view in opened:
            view.comm and view.comm.close()
        names = {"seg": table[1], "frames": frames}
        exec(compile("views = [seg.view(each) for each in frames]", "two views", "exec"), names)
        opened.extend(names["views"])
        return names["views"]

    opened = []
    frame = table[0]
    act(run_cell(frame, frame)[1], edit="move", rows=[0], to=1)
    run_cell(frame)  # as if the cell had failed halfway
    first, second = run_cell(frame, frame[::-1].reset_index(drop=True))
    assert [act(view, ask="scene")["nOffered"] for view in (first, second)] == [0, 1]
    act(second, ask="restore")
    assert second.code.startswith("edited = ...")
