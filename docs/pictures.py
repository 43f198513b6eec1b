"""Draw the pictures of the README, the manual and the tutorials. `make pictures` runs this."""

import argparse
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
from nbclient import NotebookClient
from playwright.sync_api import sync_playwright
from sklearn.datasets import load_digits

import skeletongraph as sg
from benchmarks import data
from docs.step_pictures import steps
from tests import lite
from tests.viz.explorer import driving

FOLDER = Path(__file__).parent / "pictures"


def panels(*titles: str, size: tuple[float, float] = (4.2, 4)) -> np.ndarray:
    axes = plt.subplots(
        1, len(titles), figsize=(size[0] * len(titles), size[1]), layout="constrained"
    )[1]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title)
    return axes


def save(name: str, axes: np.ndarray, bare: bool = True) -> None:
    for ax in axes if bare else ():
        ax.set_axis_off()
    axes[0].figure.savefig(FOLDER / f"{name}.png", dpi=110)


def opening() -> None:
    axes = panels(
        "Yinyang: 3,200 rows, 1,000 columns",
        "Handwritten digits: 1,797 rows, 64 columns",
        size=(5.2, 4.6),
    )
    X, _ = sg.datasets.make_yinyang(n_features=1000, random_state=0)
    sg.build(X, random_state=0).segment(5).plot(X, layout="pca", legend=False, ax=axes[0])
    X, digit = load_digits(return_X_y=True)
    seg = sg.build(X, random_state=0).segment(10)
    seg.plot(legend=False, ax=axes[1])
    positions = seg.graph.layout()
    for cluster in range(seg.n_clusters):
        common = np.bincount(digit[seg.labels == cluster]).argmax()
        centre = np.median(positions[seg.knot_labels == cluster], axis=0)
        box = {"boxstyle": "circle,pad=0.2", "fc": "w", "ec": "0.6", "alpha": 0.9}
        axes[1].text(*centre, str(common), ha="center", va="center", size=12, bbox=box)
    save("skeletons", axes)


def stages() -> None:
    X, _ = sg.datasets.make_yinyang(random_state=0)
    g = sg.build(X, n_knots="sqrt", random_state=0)

    axes = panels("Rows", "Knots and their cells", "Edges, as wide as their VD", size=(3.5, 3.6))
    axes[0].scatter(*X.T, s=2, c="0.4", linewidths=0)
    axes[0].set_aspect("equal", "datalim")
    g.prune(1e9).plot(X, cells=True, ax=axes[1])
    g.plot(ax=axes[2])
    save("stages", axes)

    seg = g.segment(5)
    edges = seg.graph.edges.sort_values("vd")
    inside = edges[~edges["is_cut"]]
    examples = inside.iloc[len(inside) // 2], edges[edges["is_cut"]].iloc[-1]
    axes = panels("An edge inside a cluster", "An edge between two clusters", size=(5, 3.3))
    for ax, edge in zip(axes, examples, strict=True):
        g.plot_edge(X, edge["source"], edge["target"], ax=ax)
    save("edges", axes, bare=False)

    axes = panels("The paper's dendrogram", "Five clusters", size=(5, 3.8))
    g.hierarchy().plot(5, ax=axes[0])
    seg.plot(X, ax=axes[1])
    save("clusters", axes, bare=False)


def methods() -> None:
    names = {"single": "Single linkage", "average": "Average linkage", "auto": "The default"}
    grid = plt.subplots(2, 3, figsize=(10, 6.2), layout="constrained")[1]
    sets = (
        sg.datasets.make_mix_mickey(random_state=0),
        sg.datasets.make_yinyang(n_noise=640, random_state=0),
    )
    for row, (X, y) in zip(grid, sets, strict=True):
        g = sg.build(X, random_state=0)
        for ax, (method, title) in zip(row, names.items(), strict=True):
            g.segment(y.max() + 1, method=method).plot(X, legend=False, ax=ax).set_title(title)
    save("methods", grid.ravel())


def levels() -> None:
    graph = sg.build(load_digits().data, random_state=0)
    axes = panels("levels().plot()", 'hierarchy("auto").plot()', size=(6, 4))
    graph.levels().plot(ax=axes[0])
    graph.hierarchy("auto").plot(ax=axes[1])
    save("levels", axes, bare=False)


def trajectory() -> None:
    X, _, _ = sg.datasets.make_branching(random_state=0)
    graph = sg.build(X, transform="log1p", random_state=0)
    tree = graph.trajectory(graph.assignments[0])
    time = tree.nodes["pseudotime"]
    axes = panels("tree.plot(X)", "tree.plot_path(X, root, tip)", size=(5.4, 3.8))
    tree.plot(X, ax=axes[0])
    tree.plot_path(X, time.idxmin(), time.idxmax(), ax=axes[1])
    save("trajectory", axes, bare=False)


def gephi() -> None:
    X, digit = load_digits(return_X_y=True)
    graph = sg.build(X, random_state=0).aggregate(digit=pd.Categorical(digit)).segment(10).graph
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        graph.to_graphml(path := Path(folder) / "digits.graphml")
        browser = playwright.chromium.launch(executable_path=lite.CHROMIUM, args=lite.FLAGS)
        plt.imsave(FOLDER / "gephi.png", lite.draw(browser, path, labels=True)[0])


def corpus(folder: Path) -> None:
    X, _, texts = data.corpus(folder, "clinc150")
    ax = sg.build(X, random_state=0).segment(150).with_names(texts=texts).plot(X)
    ax.figure.savefig(FOLDER / "corpus.png", dpi=90)


def explorer(folder: Path) -> None:
    """Photograph the widget in JupyterLab, with a cluster that was given a name."""
    X, _, texts = data.corpus(folder, "banking77")
    with TemporaryDirectory() as name, sync_playwright() as playwright:
        home = Path(name)
        pd.to_pickle((X, texts), home / "questions.pickle")
        source = (
            "import pandas as pd, skeletongraph as sg\n"
            "X, texts = pd.read_pickle('questions.pickle')\n"
            "seg = sg.build(X, random_state=0).segment(24).with_names(texts=texts)\n"
            "seg.view(X, texts=texts, title='Questions to a bank')"
        )
        browser = playwright.chromium.launch(executable_path=lite.CHROMIUM)
        page = browser.new_page(viewport={"width": 1400, "height": 1100})
        with driving.jupyterlab(home) as address:
            driving.Notebook(page, address, home / "bank.ipynb", [source]).run(0)
            screen = driving.Screen(page)
            screen("#clusters .entry", has_text="top up").first.click()
            screen("#name").fill("Topping up")
            screen("#rename").click()
            screen("#clusters .entry", has_text="Topping up").wait_for()
            screen.settle()
            screen.host.screenshot(path=FOLDER / "explorer.png")


def tutorials() -> None:
    os.environ["TQDM_DISABLE"] = "1"  # keeps progress bars out of the stored outputs
    for path in sorted((FOLDER.parents[1] / "tutorials").glob("*.ipynb")):
        client = NotebookClient(nbformat.read(path, 4), record_timing=False)
        nbformat.write(client.execute(cwd=path.parent), path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the benchmarks' data, for the maps of corpora")
    if folder := parser.parse_args().data:
        corpus(folder)
        explorer(folder)
    opening()
    stages()
    methods()
    steps()
    levels()
    trajectory()
    gephi()
    tutorials()
