from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

from .driving import EVIL, Screen


@pytest.fixture
def show(page):
    """Open a graph's page, which must raise no error and ask the network for nothing."""
    faults = []
    requests = set()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: requests.add(request.url))

    def open_page(graph=None, *args, **options):
        if graph is not None:
            graph.to_html("view.html", *args, **options)
        page.goto(Path("view.html").resolve().as_uri())
        return Screen(page)

    yield open_page
    assert (faults, requests) == ([], {page.url})
    assert page.locator("img").count() == 0


@pytest.fixture(scope="module")
def table():
    """Three blobs of 300, 200 and 100 rows, with columns that the graph was not built from."""
    rng = np.random.default_rng(0)
    blob = np.repeat([0, 1, 2], [300, 200, 100])
    frame = pd.DataFrame(rng.normal(size=(600, 2)) + 12 * np.eye(3, 2)[blob], columns=["<b>x", "y"])
    seg = sg.build(frame, n_knots=24, random_state=0).segment(3)
    extra = {
        "customer": [f"C-{i:04}" for i in range(600)],
        "kind": np.array(["head", EVIL, "=1+1"])[blob],
        "week": [f"week {week}" for week in rng.choice([10, 2], 600)],
    }
    return frame.assign(**extra), seg
