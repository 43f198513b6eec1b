"""Draw the steps of the default cut on one small example, for docs/segmentation.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from sklearn.datasets import make_blobs

import skeletongraph as sg
from skeletongraph.operations.segmentation.default.borders import SMOOTHING_STOP
from skeletongraph.operations.segmentation.default.steps import default_cut
from skeletongraph.operations.segmentation.gaps import find_gaps
from skeletongraph.operations.segmentation.walk import smoothed
from skeletongraph.viz.style import category_colour

FOLDER = Path(__file__).parent / "pictures"


def example() -> np.ndarray:
    """Three blobs that touch, a small clump at the edge of one, and an arc across a gap."""
    centres = [[0, 0], [4, 0], [2, 3.5], [-2.2, -0.8]]
    spreads = [1, 1, 1, 0.03]
    blobs, _ = make_blobs(
        [1000, 1000, 1000, 65], centers=centres, cluster_std=spreads, random_state=0
    )
    rng = np.random.default_rng(0)
    angle = rng.uniform(-0.9, 1.2, 800)
    arc = 10 * np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal([2, 1], 0.45, (800, 2))
    return np.vstack([blobs, arc])


def panels(*titles: str) -> list[Axes]:
    size = (3.6 * len(titles), 3.4)
    _, axes = plt.subplots(1, len(titles), figsize=size, layout="constrained", squeeze=False)
    for ax, title in zip(axes[0], titles, strict=True):
        ax.set_title(title, fontsize=11)
    return list(axes[0])


def save(number: int, axes: list[Axes]) -> None:
    axes[0].figure.savefig(FOLDER / f"step_{number}.png", dpi=100)


def steps() -> None:
    X = example()
    graph = sg.build(X, random_state=0)
    cut = default_cut(graph)

    def draw(ax: Axes, labels: np.ndarray) -> None:
        sg.Segmentation(graph, cut.numbered(labels)).plot(weight="ld", legend=False, ax=ax)
        ax.set_axis_off()

    axes = panels("The rows", "Knots, and edges as wide as their links")
    axes[0].scatter(*X.T, s=2, c="0.4", linewidths=0)
    axes[0].set_aspect("equal", "datalim")
    graph.plot(weight="ld", ax=axes[1])
    for ax in axes:
        ax.set_axis_off()
    save(1, axes)

    gaps = find_gaps(graph, cut.links)
    axes = panels("The parts that no link joins")
    draw(axes[0], gaps.labels(gaps.n_parts))
    save(2, axes)

    counts = (3, 5, 8)
    axes = panels(*(f"The trees at {count} clusters" for count in counts))
    for ax, count in zip(axes, counts, strict=True):
        draw(ax, cut.trees.labels(count))
    save(3, axes)

    axes = panels("The score of each count")
    axes[0].bar(np.arange(1, 13), cut.counts.scores[:12], color=category_colour(0))
    axes[0].set(xlabel="clusters", xticks=range(1, 13))
    axes[0].spines[["top", "right"]].set_visible(False)
    save(4, axes)

    axes = panels("The knots, smoothed by a walk", "Four clusters")
    labels = cut.labels(4)
    places = smoothed(cut.links, graph.knots, SMOOTHING_STOP)
    colours = [category_colour(label) for label in labels]
    moves = np.stack([graph.knots, places]).transpose(2, 0, 1)
    axes[0].plot(*moves, color="0.8", linewidth=0.5, zorder=1)
    axes[0].scatter(*places.T, 12, colours, linewidths=0, zorder=2)
    axes[0].set_aspect("equal", "datalim")
    axes[0].set_axis_off()
    draw(axes[1], labels)
    save(5, axes)

    axes = panels("The chosen five, with the clump", "Five clusters on request")
    draw(axes[0], cut.partition(5))
    draw(axes[1], cut.without_splinters(5))
    save(6, axes)
