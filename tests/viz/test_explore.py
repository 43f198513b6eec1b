"""The interactive view, in a real browser."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from ..helpers import require

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
KNOTS = ".scatterlayer .trace:last-child .point"


@pytest.fixture
def page():
    require(CHROMIUM, "Chromium on PATH, or its path in $CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser.new_page(viewport={"width": 1000, "height": 760})
        browser.close()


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
