"""The kernel as other compilers and processors run it. `make test-kernel` runs these."""

import ctypes
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from skeletongraph import kernel
from skeletongraph.kernel import calls

from ..helpers import require
from .cases import SHAPES, assert_agree, assert_searches_are_exact, cloud
from .remote import RemoteLoops

pytestmark = pytest.mark.compilers

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "skeletongraph/kernel"
SOURCES = [FOLDER / f"{name}.c" for name in kernel.INSTRUCTION_SETS]
ARM_COMPILERS = {"gcc": ["aarch64-linux-gnu-gcc"], "clang": ["clang", "--target=aarch64-linux-gnu"]}


def build(compiler, *arguments):
    require(shutil.which(compiler[0]), compiler[0])
    flags = re.findall(r'"(-[\w=+-]+)"', (ROOT / "setup.py").read_text())
    assert "-O3" in flags
    subprocess.run([*compiler, *flags, "-Wall", "-Werror", *SOURCES, *arguments, "-lm"], check=True)


def check_every_shape():
    for shape in SHAPES:
        X, knots = cloud(*shape)
        assert_searches_are_exact(X, knots)
        assert_agree(X, knots)
        assert_agree(X.astype("float32"), knots)


@pytest.mark.parametrize("compiler", ARM_COMPILERS)
def test_every_loop_on_arm(compiler, monkeypatch):
    for tool in ("qemu-aarch64", "aarch64-linux-gnu-gcc"):
        require(shutil.which(tool), tool)
    build(ARM_COMPILERS[compiler], Path(__file__).with_name("remote.c"), "-rdynamic", "-o", "loops")
    emulate = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "./loops"]
    with subprocess.Popen(emulate, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        monkeypatch.setattr(kernel, "active", kernel.Kernel(None, "baseline"))
        monkeypatch.setattr(calls, "_call", remote := RemoteLoops(process))
        check_every_shape()
    headers = "".join(header.read_text() for header in FOLDER.glob("*.h"))
    assert remote.called == set(re.findall(r"int LOOP\((\w+)\)", headers))


def test_clang_on_this_processor(monkeypatch):
    build(["clang"], "-shared", "-fPIC", "-o", "loops.so")
    library = ctypes.CDLL(str(Path("loops.so").resolve()))
    for instructions in kernel.INSTRUCTION_SETS[: library.count_instruction_sets()]:
        monkeypatch.setattr(kernel, "active", kernel.Kernel(library, instructions))
        check_every_shape()
