"""Threads, solvers, and the optional compiled loops, each with a NumPy twin beside its caller.

This module finds the library without loading NumPy, and `calls` passes arrays to it.
"""

import ctypes
import os
from importlib import import_module
from typing import NamedTuple

INSTRUCTION_SETS = ("baseline", "avx2", "avx512")  # each needs those before it
SETTING = "SKELETONGRAPH_KERNEL"


class Kernel(NamedTuple):
    library: ctypes.CDLL  # which releases the GIL during a call
    instructions: str


def load(limit: str | None = None) -> Kernel | None:
    """Return the widest loops that run here, up to `limit`; None for "numpy" or if not built."""
    if limit not in (None, "numpy", *INSTRUCTION_SETS):
        choices = ", ".join(("numpy", *INSTRUCTION_SETS))
        raise ValueError(f"{SETTING} must be one of {choices}, but is {limit!r}.")
    if limit == "numpy":
        return None
    try:
        library = ctypes.CDLL(import_module("._loops", __name__).__file__)
        usable = INSTRUCTION_SETS[: library.count_instruction_sets()]
    except (ImportError, AttributeError):  # the second if a linker exported only the module
        return None
    instructions = limit if limit in usable else usable[-1]
    return Kernel(library, instructions)


active = load(os.environ.get(SETTING) or None)


def describe() -> str:
    """Say which loops are in use."""
    return f"compiled kernel, {active.instructions}" if active else "NumPy path"
