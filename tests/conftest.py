import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

from .helpers import AWKWARD_TEXT, require
from .lite import CHROMIUM, FLAGS


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    require(CHROMIUM, "Chromium on PATH, or its path in $CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1300, "height": 760})
    yield page
    page.close()


@pytest.fixture(scope="session")
def corpus():
    """Vectors, texts and topics: 4 themes of 15 topics, each with a word of its own."""
    rng = np.random.default_rng(0)
    centres = 3 * rng.normal(size=(4, 40)).repeat(15, axis=0) + rng.normal(size=(60, 40))
    topics = np.arange(1800) % 60
    texts = [f"the theme{t // 15} and {t}topic row{i}x" for i, t in enumerate(topics)]
    X = centres[topics] + rng.normal(0, 0.25, (1800, 40))
    return X, texts, topics, sg.build(X, n_knots=180, weights=("vd", "ld"), random_state=0)


@pytest.fixture(scope="session")
def cloud():
    """Uneven blobs in four dimensions, and knots that are not their cells' means."""
    rng = np.random.default_rng(7)
    X = np.vstack(
        [rng.normal(c, s, (n, 4)) for c, s, n in [(0, 1, 200), (3, 0.6, 120), (-3, 0.4, 40)]]
    )
    return X, X[rng.choice(len(X), 14, replace=False)] + rng.normal(0, 0.1, (14, 4))


@pytest.fixture(scope="session")
def yinyang():
    X, y = sg.datasets.make_yinyang(random_state=0)
    return X, y, sg.build(X, n_knots="sqrt", random_state=0)


@pytest.fixture
def tiny():
    """Cells {0, 1}, {3, 4} and {9} on a line."""
    return sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])


@pytest.fixture(scope="session")
def rich(cloud):
    """A table, and its graph with names and values that are hard on files and pictures."""
    X, knots = cloud
    frame = pd.DataFrame(X, columns=["x", "Size", "<é\x01>", "mass"])
    g = sg.build(frame, knots=knots).segment(3, method="average").graph
    return frame, g.with_node_data(
        text=[*AWKWARD_TEXT, None] + ["plain"] * 6,
        label=2**60 + np.arange(14),
        Label=[np.nan, np.inf, -np.inf, 1e-300] + [0.1] * 10,
        **{"odd\x02 name\n": True, "coordinates": "mine"},
    ).with_edge_data(weight=0.0, id="same")
