"""The interactive view, in a real browser."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skeletongraph as sg

KNOTS = ".scatterlayer .trace:last-child .point"


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1300, "height": 760})
    yield page
    page.close()


def test_hover_slider_menus_and_zoom(page, yinyang):
    g = yinyang[2].segment(5).graph.with_node_data(note="<b>&</b><img src=x>")
    g.to_html("view.html")
    faults, requests = [], []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path("view.html").resolve().as_uri())
    page.wait_for_selector(KNOTS)

    def wait_for_colours(test):
        fills = f"new Set([...document.querySelectorAll('{KNOTS}')].map(p => p.style.fill))"
        page.wait_for_function(f"{fills}.size {test}")

    def centre(locator):
        box = locator.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def pick(menu, label):
        page.locator(".updatemenu-header").nth(menu).click()
        page.locator(".updatemenu-dropdown-button", has_text=label).click()

    wait_for_colours("== 5")
    page.mouse.move(*centre(page.locator(KNOTS).nth(3)))
    hover = page.wait_for_selector(".hovertext").text_content()
    assert f"knot: 3n_points: {g.nodes.n_points[3]}" in hover
    assert "note: <b>&</b><img src=x>" in hover

    before = page.locator(".scatterlayer").inner_html()
    x, y = centre(page.locator(".slider-grip-rect"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(centre(page.locator(".slider-label", has_text="15").last)[0], y, steps=3)
    page.mouse.up()
    wait_for_colours("== 15")
    assert page.locator(".scatterlayer").inner_html() != before

    pick(0, "colour: radius")
    wait_for_colours("> 20")
    before = page.locator(".scatterlayer").inner_html()
    pick(1, "width: length")
    page.wait_for_function(
        "old => document.querySelector('.scatterlayer').innerHTML != old", arg=before
    )

    span = "(([a, b]) => b - a)(document.querySelector('.js-plotly-plot').layout.xaxis.range)"
    wide = page.evaluate(span)
    page.mouse.move(500, 350)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"{span} < {wide}")

    assert page.locator(".modebar-btn[data-title*=Share]").count() == 0
    assert faults == []
    assert requests == [page.url]


@pytest.mark.parametrize("k", [100, 1000])
def test_the_panel(page, k):
    X, y = sg.datasets.make_mickey(6000, random_state=0)
    evil = "</script><img src=x onerror=alert(1)>"
    frame = pd.DataFrame(X, [f"cell{i}" for i in range(6000)], ["<b>CD4", "CD8"])
    g = sg.build(frame, n_knots=k, weights=("vd", "ld"), random_state=0)
    seg = g.aggregate(kind=np.array(["head", evil, "left"])[y]).segment(3)
    seg.graph.to_html("view.html", frame, max_clusters=4)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(Path("view.html").resolve().as_uri())

    right_ear = seg.labels[y == 1][0]
    page.locator("#clusters button").nth(right_ear).click()
    text = page.locator("#panel").inner_text()
    assert f"Cluster {right_ear}\n" in text
    assert "500 rows" in text
    assert "high <b>CD4" in text
    assert f"{evil}: 100%" in text
    assert page.locator("img").count() == 0

    knot = g.knots[:, 1].argmin()  # at the rim, where nothing covers it
    box = page.locator(".trace").last.locator(".point").nth(knot).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector(".hovertext")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector(f"h2:text-is('Knot {knot}')")
    nearest = np.linalg.norm(X - g.knots[knot], axis=1).argmin()
    assert page.locator("section").first.inner_text().endswith(f"cell{nearest}")

    page.select_option("#feature", label="CD8")
    colours = page.evaluate("document.getElementById('skeleton').data[6].marker.color")
    assert_allclose(colours, frame["CD8"].groupby(g.assignments).mean(), atol=1e-6)

    rail = page.locator(".slider-rail-touch-rect").bounding_box()
    page.mouse.click(rail["x"] + rail["width"] - 5, rail["y"] + rail["height"] / 2)
    page.wait_for_function("document.querySelectorAll('#clusters button').length == 4")
    with page.expect_download() as download:
        page.click("#download")
    assert (
        pd.read_csv(download.value.path())["cluster"].tolist() == g.segment(4).knot_labels.tolist()
    )
    assert faults == []
