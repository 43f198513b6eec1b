"""The ``skeletongraph`` command."""

import re
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

from .arguments import make_parser
from .streams import write_line

FLAGS = {
    "n_clusters": "--clusters",
    "random_state": "--seed",
    "n_jobs": "--jobs",
    "n_knots": "--n-knots",
    "min_witnesses": "--min-witnesses",
    "min_cell_size": "--min-cell-size",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Each error or warning is one line."""
    args = make_parser().parse_args(argv)
    args.input = args.inputs[0] if len(args.inputs) == 1 else args.inputs
    from .run import run  # only now, so that --help waits for no library

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    say_once = cache(lambda text: _say("warning", text))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *place, **more: say_once(str(message))
            run(args)
    except KeyboardInterrupt:
        _say("error", "interrupted.")
        return 130
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}." if error.filename else error)
    except (ValueError, ImportError) as error:
        _say("error", error)
    except MemoryError:
        _say("error", "out of memory. A .npy file is read from disk in blocks, and needs far less.")
    else:
        return 0
    return 1


def _say(kind: str, message: Any) -> None:
    """Print on one line, with flags in place of Python's names."""
    text = " ".join(str(message).splitlines())
    text = re.sub(r" \(\w+=[^()]* in Python\)", "", text)
    # A name in quotes is one of the user's columns, and stays.
    names = "|".join(FLAGS)
    text = re.sub(rf"(?<!')\b(?P<name>{names})\b(?P<equals>=?)", _as_flag, text)
    text = re.sub(r"\b(metric|missing|transform)='(\w+)'", r"--\1 \2", text)
    write_line(f"skeletongraph: {kind}: {text}", sys.stderr)


def _as_flag(match: re.Match[str]) -> str:
    flag = FLAGS[match["name"]]
    return f"{flag} " if match["equals"] else flag
