"""Programs written against a release keep working, and pay only for what they use."""

import inspect
import json
import subprocess
import sys
from functools import reduce
from typing import get_args

import pytest

import skeletongraph as sg
from skeletongraph._options import AnomalyName, LinkageName, TransformName
from skeletongraph.building.edges.weights import WEIGHTS
from skeletongraph.building.knots.placement import METHODS as KNOT_METHODS
from skeletongraph.cli import arguments
from skeletongraph.inputs.spaces.space import METRICS, TRANSFORMS
from skeletongraph.operations.anomalies.scores import METHODS as ANOMALY_METHODS
from skeletongraph.operations.segmentation.linkage import LINKAGES
from skeletongraph.operations.segmentation.method import METHODS

from .helpers import DATA

RELEASED = json.loads((DATA / "released_api.json").read_text())
HEAVY = {"sklearn", "matplotlib", "igraph", "networkx", "dask", "scipy.signal", "scipy.optimize"}


def modules_after(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_released_names_take_their_arguments():
    for name, released in RELEASED["names"].items():
        found = reduce(getattr, name.split("."), sg)
        if released is None:
            continue
        signature = inspect.signature(found)
        positional = released["positional"]
        keywords = released["keywords"]
        start = int(name[0].isupper() and "." in name)  # a method's first argument is the object
        assert list(signature.parameters)[start : len(positional)] == positional[start:], name
        assert set(keywords) <= set(signature.parameters), name
        signature.bind(*positional, **dict.fromkeys(keywords))
        signature.bind(*positional[: released["n_required"]])


def test_released_flags_and_choices():
    flags = arguments.make_parser()._option_string_actions  # noqa: SLF001
    for flag, choices in RELEASED["flags"].items():
        assert set(choices) <= set(flags[flag].choices or ()), flag


def test_the_types_and_the_command_offer_every_method():
    assert tuple(METRICS) == arguments.METRICS
    assert tuple(KNOT_METHODS) == arguments.KNOT_METHODS
    assert tuple(WEIGHTS) == arguments.WEIGHTS
    assert set(METHODS) == set(arguments.METHODS)
    assert set(LINKAGES) == set(get_args(LinkageName))
    assert set(ANOMALY_METHODS) == set(get_args(AnomalyName))
    assert set(TRANSFORMS) == set(get_args(TransformName))


def test_every_public_name_loads_and_is_listed():
    assert all(getattr(sg, name).__name__.endswith(name) for name in sg.__all__)
    assert set(sg.__all__) <= set(dir(sg))
    with pytest.raises(AttributeError, match="biuld"):
        _ = sg.biuld


def test_heavy_libraries_load_on_first_use():
    loaded = modules_after("from skeletongraph import build, compare, load, read_table")
    assert "pandas" in loaded
    assert not loaded & HEAVY


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_loads_no_library(flag):
    loaded = modules_after(f"from skeletongraph.cli import main; main([{flag!r}])")
    assert "argparse" in loaded
    assert "numpy" not in loaded
