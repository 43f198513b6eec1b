"""What the reader of any format takes and gives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._utils import Array

INDEX = "an index"


@dataclass(frozen=True)
class Options:
    """What settles an ambiguous file. None leaves it to the reader."""

    delimiter: str | None
    decimal: str | None
    encoding: str | None
    header: int | bool | None
    sheet: str | None
    representation: str | None


def as_frame(matrix: Array, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(matrix, columns=names, copy=False)


@dataclass(frozen=True)
class Source:
    names: list[str]  # of every column, in the file's order
    numeric: list[str]  # the columns of `matrix`
    matrix: Any  # (n, p), not finite where a cell holds no number
    original: Callable[[str], Any]  # a column as the file has it
    reasons: dict[str, str] = field(default_factory=dict)  # where the file itself rules one out
    lines: Array | None = None  # (n,) each row's line in the file
    may_hold_ids: bool = True  # among its numeric columns
    wrap: Callable[[Any, list[str]], Any] = as_frame  # makes X of the chosen columns
    form: str = ""  # how the file was read, for the user to check


def option(name: str) -> str:
    """Name an option for users of the command and of Python alike."""
    return f"--{name.replace('_', '-')} ({name}= in Python)"


def free_name(name: str, taken: Any) -> str:
    while name in taken:
        name += "_"
    return name


def distinct(names: Iterable[Any]) -> list[str]:
    """Name blank columns by their position, and tell repeated names apart."""
    found: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        found[free_name(str(name) or f"column_{position}", found)] = None
    return list(found)
