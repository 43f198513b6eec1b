"""The compiled kernel. Everything else about the package is in setup.cfg."""

from pathlib import Path

from setuptools import Extension, setup

FOLDER = Path("skeletongraph/kernel")

kernel = Extension(
    "skeletongraph.kernel._loops",
    sources=sorted(path.as_posix() for path in FOLDER.glob("*.c")),
    depends=sorted(path.as_posix() for path in FOLDER.glob("*.h")),
    extra_compile_args=["-O3", "-g0", "-std=gnu11", "-ffp-contract=fast", "-fno-math-errno"],
    py_limited_api=True,
    optional=True,  # without a compiler, the install goes on and NumPy does the work
)
setup(ext_modules=[kernel], options={"bdist_wheel": {"py_limited_api": "cp310"}})
