"""The web page, in a real browser."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg
from skeletongraph.explorer import contents

EVIL = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def show(page):
    """Open a graph's page, which must raise no error and ask the network for nothing."""
    faults = []
    requests = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_page(graph, *args, **options):
        graph.to_html("view.html", *args, **options)
        page.goto(Path("view.html").resolve().as_uri())
        page.wait_for_selector("#names button")

    yield open_page
    assert (faults, requests) == ([], [page.url])
    assert page.locator("img").count() == 0


def point_at(page, places, index):
    x, y = page.evaluate(f"onScreen({places}, {index})")
    box = page.locator("#map").bounding_box()
    page.add_style_tag(content="#names button { pointer-events: none }")
    page.mouse.move(box["x"] + x, box["y"] + y)


def test_search_hover_and_click_in_a_corpus(page, show, corpus):
    X, texts, _, g = corpus
    texts = [*texts[:7], f"Café {EVIL}", *texts[8:]]
    seg = g.segment(60)
    show(seg.with_names({int(seg.labels[7]): EVIL}).graph, X, texts=texts)
    assert page.locator("#clusters button").count() == 60
    assert page.evaluate("clusters.scrollHeight > clusters.clientHeight")
    assert page.locator("#panel").bounding_box()["height"] > 300

    page.fill("#search", "47topic")
    assert page.locator("#results h2").inner_text() == "30 rows found"
    page.fill("#search", "CAFE")
    page.locator("#results button").click()
    panel = page.locator("#panel").inner_text()
    assert texts[7] in panel
    assert re.search("Keywords\n+[^\n]*7topic.*Central texts\n+the theme0 and 7topic", panel, re.S)
    point_at(page, "rowPlaces", 7)
    assert page.locator("#tip").inner_text() == f"{texts[7]}\n\n{EVIL}"


@pytest.mark.filterwarnings("ignore:The graph has .* components")
def test_names_go_from_coarse_to_fine(page, show, corpus):
    X, texts, topics, g = corpus
    show(g.segment(4).graph, X, texts=texts)
    assert sorted(n[:6] for n in page.locator("#names button").all_inner_texts()) == [
        f"theme{theme}" for theme in range(4)
    ]
    page.locator("#names button", has_text="theme2").click()
    assert f"{(topics // 15 == 2).sum()} rows" in page.locator("#panel").inner_text()
    page.click("#reset")
    point_at(page, "rowPlaces", 0)
    page.mouse.wheel(0, -700)
    page.wait_for_function(r"/of \d\d clusters/.test(note.textContent)")


def test_a_table(page, show):
    X, y = sg.datasets.make_mickey(6000, random_state=0)
    frame = pd.DataFrame(X, [f"cell{i}" for i in range(6000)], ["<b>CD4", "CD8"])
    g = sg.build(frame, n_knots=100, weights=("vd", "ld"), random_state=0)
    seg = g.aggregate(kind=np.array(["head", EVIL, "left"])[y]).segment(3)
    show(seg.graph, frame, max_clusters=4)

    page.locator("#clusters button").nth(seg.labels[y == 1][0]).click()
    for text in ("500 rows", "high <b>CD4", f"{EVIL}: 100%"):
        assert text in page.locator("#panel").inner_text()

    point_at(page, "knotPlaces", knot := g.knots[:, 1].argmin())
    page.mouse.down()
    page.mouse.up()
    section = page.locator("section").first.inner_text()
    assert section.startswith(f"Knot {knot}\n")
    assert section.endswith(f"cell{np.linalg.norm(X - g.knots[knot], axis=1).argmin()}")

    page.select_option("#colour", label="CD8")
    highest = frame["CD8"].groupby(g.assignments).mean().max()
    assert page.locator("#legend p").first.inner_text() == f"{highest:.4g}"

    page.locator("#count").press("End")
    assert page.locator("#clusters button").count() == 4
    with page.expect_download() as download:
        page.click("#download")
    saved = pd.read_csv(download.value.path())["cluster"]
    assert saved.tolist() == g.segment(4).knot_labels.tolist()


def test_a_sample_of_many_rows_is_declared(page, show, tiny, monkeypatch):
    monkeypatch.setattr(contents, "MAX_ROWS", 3)
    show(tiny, texts=["aa", "bb", None, "", "cc"])
    assert "A sample of 3 rows" in page.locator("#note").inner_text()
