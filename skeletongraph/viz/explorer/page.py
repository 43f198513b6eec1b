"""The front end as one script, and the offline page that holds it."""

import re
from importlib.resources import files
from typing import Any

from ..._files import PathLike, atomic
from ...core.skeleton import Skeleton
from .scene import Options, Scene

IMPORT = re.compile(r'^import [^;]*"\./([\w.]+)"[^;]*;\n', re.MULTILINE)
EXPORT = re.compile(r"^export (?!default)", re.MULTILINE)


def to_html(graph: Skeleton, path: PathLike, X: Any, options: Options) -> None:
    """Write one HTML file that works offline."""
    data = Scene(graph, X, options).to_json()
    data = data.replace("<", r"\u003c")  # as an escape, "<" cannot close the script element
    page = _read("page.html").replace("@SCRIPT@", script("page.js"))
    with atomic(path) as file:
        file.write(page.replace("@DATA@", data).encode())


def script(entry: str) -> str:
    """Join a module of ``web/`` and all that it imports into one, so that nothing is fetched."""
    sources: dict[str, str] = {}

    def add(name: str) -> None:
        source = _read(name)
        for imported in IMPORT.findall(source):
            if imported not in sources:
                add(imported)
        sources[name] = EXPORT.sub("", IMPORT.sub("", source))

    add(entry)
    joined = "\n".join(sources.values())
    return joined.replace("@MARKUP@", _read("explorer.html")).replace(
        "@STYLE@", _read("explorer.css")
    )


def _read(name: str) -> str:
    return (files(__package__) / "web" / name).read_text("utf-8")
