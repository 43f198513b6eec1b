"""The compiled loops against their NumPy twins, and both against plain formulas."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import skeletongraph as sg
from skeletongraph import kernel
from skeletongraph.cli import main

from ..helpers import assert_same_graph, require
from .cases import (
    SHAPES,
    assert_agree,
    assert_searches_are_exact,
    cloud,
    results,
    searches,
    with_numpy,
)

ROOT = Path(__file__).parents[2]
LAYOUTS = {
    "float32": lambda X: X.astype(np.float32),
    "float16": lambda X: X.astype(np.float16),
    "columns first": np.asfortranarray,
    "strided": lambda X: np.repeat(X, 2, axis=1)[::-1, ::2],
    "big-endian": lambda X: X.astype(">f8"),
    "unaligned": lambda X: np.frombuffer(b"." + X.tobytes(), offset=1).reshape(X.shape),
}
EXTREMES = {
    "huge": lambda X: X * 1e100,
    "tiny": lambda X: X * 1e-100,
    "far from zero": lambda X: X + 1e7,
    "two scales": lambda X: X + 1e5 * (X[:, :1] > 4),
}


@pytest.fixture(params=["numpy", *kernel.INSTRUCTION_SETS])
def path(request, monkeypatch):
    """Make each way of computing the active one in turn."""
    loaded = kernel.load(request.param)
    if request.param != "numpy":
        require(loaded, "the compiled kernel, which needs a C compiler at install")
        if loaded.instructions != request.param:
            pytest.skip(f"this processor lacks {request.param}")
    monkeypatch.setattr(kernel, "active", loaded)


compiled = pytest.mark.parametrize("path", kernel.INSTRUCTION_SETS, indirect=True)


@pytest.mark.parametrize("shape", [*SHAPES, (3000, 5, 1100)])
def test_searches(path, shape):
    assert_searches_are_exact(*cloud(*shape))


@pytest.mark.parametrize("change", EXTREMES)
def test_searches_of_extreme_values(path, change):
    X, knots = map(EXTREMES[change], cloud(500, 3, 140))
    assert_searches_are_exact(X, knots)
    assert_searches_are_exact(X[:9] * 1e5, knots)


def test_ties_go_to_the_earlier_knot_and_near_ties_to_the_nearer(path):
    grid = np.indices((24, 24)).reshape(2, -1).T.astype(float)
    knots = np.random.default_rng(0).permutation(grid[(grid % 2 == 0).all(axis=1)])
    assert_searches_are_exact(grid, knots)
    assert_searches_are_exact(grid + np.random.default_rng(1).normal(0, 1e-10, grid.shape), knots)


@pytest.mark.parametrize("d", [3, 131])
@pytest.mark.parametrize("mass", [0.01, 0.3])
def test_the_distance_to_measure(path, d, mass):
    X, knots = cloud(600, d, 70)
    g = sg.build(X, knots=knots, weights=[])
    new = np.vstack([X[:50] + 0.3, X[:3] * 1e3])
    share = g.nodes.mass
    spread = (g.nodes.inertia / g.nodes.n_points).fillna(0)
    expected = []
    for squared in cdist(new, knots, "sqeuclidean"):
        total = 0
        missing = mass
        for j in np.argsort(squared):
            total += min(share[j], missing) * (squared[j] + spread[j])
            missing -= min(share[j], missing)
        expected.append(np.sqrt(total / mass))
    assert_allclose(g.anomaly_score(new, mass=mass), expected, 1e-10)
    beyond_float32 = g.anomaly_score(X[:3] * 1e60, mass=mass)
    assert_allclose(beyond_float32, np.linalg.norm(X[:3], axis=1) * 1e60, 1e-10)


@compiled
@pytest.mark.parametrize("shape", SHAPES)
def test_odd_shapes(path, shape):
    weights = np.random.default_rng(0).choice([0, 1, 2.5], shape[0]) + (shape[0] < 20)
    assert_agree(*cloud(*shape), sample_weight=weights)


@compiled
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(path, layout):
    X, knots = cloud(150, 5, 11)
    assert_agree(LAYOUTS[layout](X), knots)


@compiled
@pytest.mark.parametrize("d", [4, 131])
@pytest.mark.parametrize("change", EXTREMES)
def test_extreme_values(path, change, d):
    assert_agree(*map(EXTREMES[change], cloud(150, d, 11)), rtol=1e-6)


@compiled
@pytest.mark.parametrize(
    ("n", "d", "n_knots"), [(900, 3, "auto"), (500, 90, "auto"), (4000, 4, 510)]
)
def test_a_seed_gives_the_same_graph(path, n, d, n_knots):
    X = cloud(n, d, 1)[0]
    options = {"n_knots": n_knots, "weights": ["vd", "ld"], "random_state": 0}
    g = sg.build(X, **options)
    expected = with_numpy(sg.build, X, **options)
    assert_same_graph(g, expected, rtol=1e-7)
    assert_array_equal(g.segment(20).labels, with_numpy(expected.segment, 20).labels)


def test_the_version_names_the_path(path, request, capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    name = request.node.callspec.params["path"]
    expected = "(NumPy path)" if name == "numpy" else f"(compiled kernel, {name})"
    assert capsys.readouterr().out.strip().endswith(expected)


def test_an_unknown_setting_is_refused():
    with pytest.raises(ValueError, match="SKELETONGRAPH_KERNEL must be one of numpy"):
        kernel.load("fast")


UNDER_SANITIZER = """
import ctypes, pickle, sys
import numpy as np
from skeletongraph import kernel
from skeletongraph.kernel import calls
from tests.kernel.cases import SHAPES, cloud, results, searches

library, found = ctypes.CDLL(sys.argv[1]), []
for instructions in kernel.INSTRUCTION_SETS[: library.count_instruction_sets()]:
    kernel.active = kernel.Kernel(library, instructions)
    found.append([searches(*cloud(*shape)) | results(*cloud(*shape)) for shape in SHAPES])
    X, knots = cloud(40, 131, 7)
    results(np.vstack([X, X[:2] * 1e60]), knots)
with open("found.pickle", "wb") as file:
    pickle.dump(found, file)
calls.cell_sums(np.ones((999, 1)), np.zeros(999, int), np.ones(998), 1)  # which must be caught
"""


@pytest.mark.compilers
@pytest.mark.skipif(sys.platform != "linux", reason="preloads GCC's sanitizer as Linux does")
def test_under_the_address_sanitizer():
    """The baseline gets AVX-512's width here, so that every processor tries that layout."""
    require(shutil.which("gcc"), "gcc")
    sources = [ROOT / f"skeletongraph/kernel/{name}.c" for name in kernel.INSTRUCTION_SETS]
    flags = ["gcc", "-O1", "-g", "-fPIC", "-fsanitize=address", "-Wall", "-Werror", "-Wno-psabi"]
    builds = [
        subprocess.Popen([*flags, "-c", source, *["-DVECTOR_BYTES=64"] * (source == sources[0])])
        for source in sources
    ]
    assert not any(build.wait() for build in builds)
    subprocess.run([*flags, "-shared", *Path().glob("*.o"), "-o", "loops.so"], check=True)
    preload = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    settings = {"LD_PRELOAD": " ".join(preload), "ASAN_OPTIONS": "detect_leaks=0"}
    run = subprocess.run(
        [sys.executable, "-c", UNDER_SANITIZER, "./loops.so"],
        env=os.environ | settings | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert Path("found.pickle").exists(), run.stderr
    assert "heap-buffer-overflow" in run.stderr
    for shape, *found in zip(SHAPES, *np.load("found.pickle", allow_pickle=True), strict=True):
        expected = with_numpy(searches, *cloud(*shape)) | with_numpy(results, *cloud(*shape))
        for each in found:
            for name, values in each.items():
                assert_allclose(values, expected[name], 1e-7, 1e-10, err_msg=f"{shape} {name}")
