"""The formulas restated slowly and literally, and comparisons that tests share."""

import os
import sys
import tracemalloc
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm

DATA = Path(__file__).parent / "data"
UNDER_WINE = sys.platform == "win32" and "WINEPREFIX" in os.environ
AWKWARD_TEXT = ['<b>&"é', "=1+1", "bell\x07\x00", " two\r\nlines ", "_x0041_", "$a_{$", ""]


def require(present, what):
    """Skip for want of a tool, except in CI, which installs them all."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def make_link(name, target):
    """Make a symbolic link, or skip. Windows asks for a privilege, and Wine only pretends."""
    with suppress(OSError):
        os.symlink(target, name)
    require(os.path.islink(name), "symbolic links")


def literal_skeleton(X, knots, kernel=norm.pdf, rate=0.2, radius="uniform", bandwidth=None):
    n = len(X)
    k = len(knots)
    distance = cdist(X, knots)
    first, second = np.argsort(distance, axis=1, kind="stable")[:, :2].T
    sizes = np.array([(first == j).sum() for j in range(k)])
    inertia = np.array([(distance[first == j, j] ** 2).sum() for j in range(k)])
    radii = np.array(
        [np.sqrt(s / (m - 1)) if m > 1 else 0 for s, m in zip(inertia, sizes, strict=True)]
    )
    nodes = pd.DataFrame(
        {"n_points": sizes, "mass": sizes / n, "radius": radii, "inertia": inertia}
    )
    edges = []
    for j in range(k):
        for l in range(j + 1, k):
            witnesses = (((first == j) & (second == l)) | ((first == l) & (second == j))).sum()
            if not witnesses:
                continue
            L = np.linalg.norm(knots[l] - knots[j])
            direction = (knots[l] - knots[j]) / L
            t = (X - knots[j]) @ direction
            off_line = np.linalg.norm(X - knots[j] - np.outer(t, direction), axis=1)
            own = t[(first == j) | (first == l)]
            h = (
                bandwidth(own)
                if bandwidth
                else (4 / 3) ** 0.2 * own.std(ddof=1) * len(own) ** -rate
            )
            R = radius
            if radius == "uniform":
                R = radii[sizes >= 2].mean()
            elif radius == "adaptive":
                R = np.interp(t, [0, L], radii[[j, l]])
            tube = kernel((t[off_line <= R, None] - np.linspace(0, L, 501)) / h).sum(axis=0)
            edges.append(
                {
                    "source": j,
                    "target": l,
                    "length": L,
                    "n_witnesses": witnesses,
                    "vd": witnesses / (n * L),
                    "fd": kernel((own - L / 2) / h).sum() / (n * h),
                    "td": tube.min() / (n * h),
                    "ad": 1 / cdist(X[first == j], X[first == l]).mean(),
                }
            )
    return first, nodes, pd.DataFrame(edges)


def assert_same_graph(a, b, rtol=0):
    exactness = (
        {"check_exact": False, "rtol": rtol, "atol": 1e-300} if rtol else {"check_exact": True}
    )
    pd.testing.assert_frame_equal(a.nodes, b.nodes, **exactness)
    pd.testing.assert_frame_equal(a.edges, b.edges, **exactness)


def mutations(content, count, seed=0):
    """Yield copies of some bytes, each cut short or with a few bytes changed, lost or repeated."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        at = rng.integers(len(content))
        length = rng.integers(1, 9)
        digit = bytes([rng.choice(list(b"0123456789-.e"))])
        before = content[:at]
        after = content[at + length :]
        yield [
            before,
            before + after,
            before + rng.bytes(length) + after,
            before + digit + content[at + 1 :],
            before + content[at : at + length] * 2 + after,
        ][rng.integers(5)]


def peak_bytes(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def same_partition(a, b):
    return np.array_equal(pd.factorize(np.asarray(a))[0], pd.factorize(np.asarray(b))[0])
