"""What the reader of any format takes and gives."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from scipy import sparse

from .._utils import Array, free_name

MAX_COLUMNS = 200_000  # above the genes of any genome; knots are dense, so more would not fit


@dataclass(frozen=True)
class Options:
    """What settles an ambiguous file. None leaves it to the reader."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | bool | None = None
    keep_notes: bool | None = None
    sheet: str | None = None
    representation: str | None = None
    compensate: bool | None = None
    text: str | None = None  # the name of a column of prose, which any file may have


def as_frame(matrix: Array, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(matrix, columns=names, copy=False)


@dataclass(frozen=True)
class Source:
    names: list[str]  # of every column, in the file's order
    numeric: list[str]  # the columns of `matrix`
    matrix: Any  # (n, p), not finite where a cell holds no number
    originals: Callable[[list[str]], dict[str, Any]]  # columns as the file has them
    reasons: dict[str, str] = field(default_factory=dict)  # where the file itself rules one out
    lines: Array | None = None  # (n,) each row's line in the file
    may_hold_ids: bool = True  # among its numeric columns
    wrap: Callable[[Any, list[str]], Any] = as_frame  # makes X of the chosen columns
    form: str = ""  # how the file was read, for the user to check
    vectors: dict[str, list[str]] = field(default_factory=dict)  # the entries of a vector column
    has_words: bool = False  # perhaps among its numbers, though its rows are not lines of text

    @property
    def may_hold_words(self) -> bool:
        """Whether a cell without a number may hold a word."""
        return self.lines is not None or self.has_words

    def original(self, name: str) -> Any:
        return self.originals([name])[name]


def from_matrix(matrix: Any, numeric: Any, others: pd.DataFrame | None = None) -> Source:
    """Describe a dense or sparse matrix with named columns, and further columns beside it."""
    check_width(matrix.shape[1])
    other_names = [] if others is None else others.columns
    names = distinct([*numeric, *other_names])
    position = {name: j for j, name in enumerate(names)}
    width = len(numeric)

    def original(j: int) -> Any:
        if others is not None and j >= width:
            return others.iloc[:, j - width].array
        if sparse.issparse(matrix):
            return matrix[:, [j]].toarray().ravel()
        return matrix[:, j]

    def originals(wanted: list[str]) -> dict[str, Any]:
        return {name: original(position[name]) for name in wanted}

    return Source(names, names[:width], matrix, originals)


def check_width(n_columns: int) -> None:
    if n_columns > MAX_COLUMNS:
        raise ValueError(f"it has {n_columns:,} columns, more than the limit of {MAX_COLUMNS:,}.")


def option(name: str) -> str:
    """Name an option for users of the command and of Python alike."""
    return f"--{name.replace('_', '-')} ({name}= in Python)"


def split_at_commas(keys: Iterable[str], known: Container[str]) -> list[str]:
    """Take "a, b" for two names, unless it is itself a `known` name."""
    names: list[str] = []
    for key in keys:
        names.extend([key] if key in known else map(str.strip, key.split(",")))
    return names


def distinct(names: Iterable[Any]) -> list[str]:
    """Name blank columns by their position, and tell repeated names apart."""
    found: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        found[free_name(str(name) or f"column_{position}", found)] = None
    return list(found)


def as_texts(cells: Any) -> list[str]:
    """Spell cells alike, whether a spreadsheet kept them as numbers or as text."""
    texts = pd.Series(cells).astype("string").fillna("").str.strip()
    return texts.str.replace(r"^(-?\d+)[.,]0+$", r"\1", regex=True).tolist()
