"""Habits that must lose no work, in JupyterLab and marimo; and the page in Firefox."""

import re
import shutil
import subprocess
import sys
import time

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

import skeletongraph as sg

from ...helpers import require
from .driving import Notebook, Screen, jupyterlab, marimo

pytestmark = pytest.mark.notebooks
expect.set_options(timeout=20_000)

SET_UP = """import numpy as np, pandas as pd, skeletongraph as sg
centres = np.repeat([[0, 0], [10, 0], [20, 0], [30, 0]], [400, 300, 200, 100], axis=0)
X = pd.DataFrame(centres + np.random.default_rng(0).normal(0, 0.7, (1000, 2)), columns=["a", "b"])
seg = sg.build(X, n_knots=40, random_state=0).segment(4)
X["mail"] = [f"user{i}" + "@example.org" for i in range(1000)]"""
COUNT_SCENES = """import gc; gc.collect()
print(sum(type(each).__name__ == "Scene" for each in gc.get_objects()))"""


def merge_first_two(screen):
    screen.entry(0).click()
    screen.entry(1).click(modifiers=["Shift"])
    screen("#merge").click()
    expect(screen("#count-text")).to_have_text("3 clusters (edited)")


def nbconvert(*arguments):
    subprocess.run([sys.executable, "-m", "nbconvert", *arguments], check=True)


@pytest.fixture
def lab(page, tmp_path, request):
    saves_state = getattr(request, "param", False)
    settings = {"../@jupyter-widgets/jupyterlab-manager/plugin": {"saveState": saves_state}}
    with jupyterlab(tmp_path, settings) as address:
        page.set_viewport_size({"width": 1300, "height": 1300})
        cells = [SET_UP, "view = seg.view(X)\nview", COUNT_SCENES]
        notebook = Notebook(page, address, tmp_path / "test.ipynb", cells)
        notebook.run(0)
        notebook.run(1)
        yield notebook


def test_habits_in_jupyterlab(page, lab):
    screen = Screen(page)
    expect(page.locator(".skeletongraph-still")).to_be_hidden()
    lab.cells.nth(2).locator(".jp-InputPrompt").click()
    screen.lasso(screen.points("row")[400:900])
    for key in ("Shift+Enter", "0", "0"):
        page.keyboard.press(key)
    expect(screen("#frame")).to_be_focused()
    expect(screen("#rows-title")).to_contain_text("500 rows")
    assert page.locator(".jp-mod-multiSelected, .jp-Dialog").count() == 0
    assert lab.cells.locator(".jp-InputPrompt").all_inner_texts() == ["[1]:", "[2]:", "[ ]:"]

    screen("#clear").click()
    merge_first_two(screen)
    rows_before = screen.points("row") - screen.points("knot")[0]
    screen("#search").fill("user5@example.org")
    screen("td input").click()
    screen("#target").select_option(value="3")
    screen("#move").click()
    expect(screen("#code")).to_contain_text("edited.relabel(X, {5: 3})")
    screen("#clear").click()
    assert screen.ask("[state.clusterId(state.clusterOfRow(5)), state.knots.length > 40]") == [
        3,
        True,
    ]
    np.testing.assert_allclose(screen.points("row") - screen.points("knot")[0], rows_before, atol=1)
    page.screenshot(path="edited.png")

    lab.run(1)
    lab.run(1)
    expect(screen("#count-text")).to_have_text("4 clusters (a level)")
    screen("#restore", has_text="Restore 2 earlier edits").click()
    expect(screen("#count-text")).to_have_text("3 clusters (edited)")
    assert lab.run(2) == "1"
    screen("#undo").click()
    expect(screen("#code")).to_have_text("edited = seg\nedited = edited.merge([0, 1])")
    assert screen.ask("state.knots.length") == 40

    page.evaluate(
        "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
    )
    expect(screen("#explorer")).to_have_css("background-color", "rgb(22, 25, 29)")
    page.wait_for_selector("#jupyterlab-splash", state="detached")
    corner = screen("#frame").bounding_box()
    along = [(corner["x"] + x, corner["y"] + 3) for x in range(60, 260)]
    assert max(screen.colours_at(along)) < "#40"  # the grid is drawn again too
    page.screenshot(path="dark.png")


@pytest.mark.parametrize("lab", [False, True], indirect=True, ids=["plain", "with widget state"])
def test_a_saved_notebook_has_a_picture_of_the_last_edit(page, lab, tmp_path):
    merge_first_two(Screen(page))
    still = page.locator(".skeletongraph-still")
    caption = "1,000 rows of a, b: 3 clusters, edited"
    expect(still).to_have_attribute("alt", caption)
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    saved = nbformat.read("test.ipynb", 4)
    assert "user5" not in str(saved)

    lab.open()
    expect(page.get_by_alt_text(caption)).to_be_visible()
    if saved.metadata.get("widgets", {}).get("application/vnd.jupyter.widget-state+json"):
        expect(page.get_by_text("This view has no kernel")).to_be_visible()
    expect(page.get_by_text(re.compile("model not found|Loading widget"))).to_be_hidden()
    page.screenshot(path="reopened.png")

    nbconvert("--to", "html", "test.ipynb")
    page.route("https://**", lambda route: route.abort())  # its scripts are on the internet
    page.goto((tmp_path / "test.html").as_uri())
    expect(page.get_by_alt_text(caption)).to_be_visible()
    page.screenshot(path="exported.png")


def test_an_executed_notebook_holds_no_rows():
    cells = map(nbformat.v4.new_code_cell, [SET_UP, "hidden = seg.view(X)", "seg.view(X)"])
    nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), "test.ipynb")
    nbconvert("--execute", "--inplace", "test.ipynb")
    saved = nbformat.read("test.ipynb", 4)
    assert "user5" not in str(saved)
    assert "image/png" in saved.cells[2].outputs[1].data


@pytest.mark.parametrize("making", ["seg.view(X)", "mo.ui.anywidget(seg.view(X))"])
def test_marimo_saves_each_edit(page, tmp_path, making):
    cells = [
        f"import marimo as mo\n{SET_UP}",
        f"view = {making}\nview",
        "view.segmentation.save('model.npz')",
    ]
    source = "import marimo\napp = marimo.App()\n"
    for cell in cells:
        source += "@app.cell\ndef _():\n    " + cell.replace("\n", "\n    ") + "\n    return\n"
    (tmp_path / "cells.py").write_text(source)
    with marimo(tmp_path / "cells.py") as address:
        page.set_viewport_size({"width": 1300, "height": 1300})
        page.goto(address)
        screen = Screen(page)
        merge_first_two(screen)
        deadline = time.time() + 30
        while sg.load("model.npz").segmentation.n_clusters != 3:
            assert time.time() < deadline
            page.wait_for_timeout(200)
        output = page.locator(".output-area", has=screen.host)
        assert output.evaluate("(box) => box.scrollHeight <= box.clientHeight")
        page.screenshot(path="marimo.png")

        page.locator(".cm-content", has_text="seg.view").press("Control+Enter")
        screen("#restore").click()
        expect(screen("#count-text")).to_have_text("3 clusters (edited)")


def test_the_page_in_firefox(table, tmp_path):
    from marionette_driver.keys import Keys
    from marionette_driver.marionette import Marionette

    def ask(expression, *arguments):
        script = "const {root, state, map} = document.querySelector('.skeletongraph').explorer;"
        return firefox.execute_script(f"{script} return {expression}", arguments, sandbox=None)

    def part(selector):
        return ask("root.querySelector(arguments[0])", selector)

    require(shutil.which("firefox-esr"), "Debian's firefox-esr")
    frame, seg = table
    seg.to_html("view.html", frame, color="week")
    firefox = Marionette(
        bin=shutil.which("firefox-esr"), headless=True, port=0, gecko_log="log.txt"
    )
    try:
        firefox.start_session()
        firefox.set_window_rect(width=1300, height=850)
        firefox.navigate((tmp_path / "view.html").as_uri())
        part("#entry-1").click()
        assert part("#rows-title").text == "200 rows in cluster 1"
        part("#search").send_keys("c-0042")
        assert part("#rows-title").text == "1 row found"
        part("#search").send_keys(Keys.ESCAPE)
        part("th:nth-child(2) button").send_keys(Keys.ENTER, Keys.ENTER)
        assert "C-0599" in part("tr[data-row]").text

        places = np.array(ask("state.rows.map((i) => map.camera.onScreen(state.rowPlaces, i))"))
        places = places[500:] + np.array([0, part("#frame").rect["y"]])
        left, top = (places.min(axis=0) - 3).astype(int).tolist()
        right, bottom = (places.max(axis=0) + 3).astype(int).tolist()
        firefox.actions.sequence("key", "keys").key_down(Keys.SHIFT).perform()
        lasso = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        lasso.pointer_move(left, top).pointer_down()
        for corner in [(right, top), (right, bottom), (left, bottom)]:
            lasso.pointer_move(*corner)
        lasso.pointer_up().perform()
        assert part("#rows-title").text == "100 rows in cluster 2"
        assert ask("String(getSelection())") == ""
        (tmp_path / "firefox.png").write_bytes(firefox.screenshot(format="binary"))
    finally:
        firefox.cleanup()
