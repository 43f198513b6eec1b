"""The interactive view, in a real browser."""

from pathlib import Path

KNOTS = ".scatterlayer .trace:last-child .point"


def test_hover_slider_menus_and_zoom(page, yinyang):
    g = yinyang[2].segment(5).graph.with_node_data(note="<b>&</b><img src=x>")
    g.explore().write_html("view.html", config={"scrollZoom": True})
    faults = []
    requests = []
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

    assert faults == []
    assert requests == [page.url]
