"""The compiled kernel. Everything else about the package is in setup.cfg."""

import shutil
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FOLDER = Path("skeletongraph/kernel")
FLAGS = ["-O3", "-g0", "-std=gnu11", "-ffp-contract=fast", "-fno-math-errno"]
# The stable ABI lets one wheel serve every later Python, but free-threaded Python lacks it.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")


class BuildKernel(build_ext):
    """Microsoft's compiler lacks the vector notation, so Clang stands in for it where installed."""

    def build_extension(self, extension: Extension) -> None:
        if self.compiler.compiler_type == "msvc" and (clang := shutil.which("clang-cl")):
            self.compiler.initialize()
            self.compiler.cc = clang
            extension.extra_compile_args = [f"/clang:{flag}" for flag in FLAGS]
        super().build_extension(extension)


kernel = Extension(
    "skeletongraph.kernel._loops",
    sources=sorted(path.as_posix() for path in FOLDER.glob("*.c")),
    depends=sorted(path.as_posix() for path in FOLDER.glob("*.h")),
    extra_compile_args=FLAGS,
    define_macros=[("Py_LIMITED_API", "0x030A0000")] if STABLE_ABI else [],
    py_limited_api=STABLE_ABI,
    optional=True,  # without a compiler, the install goes on and NumPy does the work
)
setup(
    ext_modules=[kernel],
    cmdclass={"build_ext": BuildKernel},
    options={"bdist_wheel": {"py_limited_api": "cp310"}} if STABLE_ABI else {},
)
