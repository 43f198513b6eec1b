"""The content of a data file: its features and annotations."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array, free_name, listing, plural
from ..core.queries import taken_names
from ..graph import SkeletonGraph


@dataclass(frozen=True)
class Origin:
    """What the command needs to know of a table's file."""

    description: str
    names: list[str]  # of all columns, in order
    lines: Array | None  # on which each row begins
    typed_annotations: dict[str, Any]  # with the types to summarise them by
    files: tuple[tuple[Path, int], ...] = ()  # of several samples, each with its number of rows
    sample_column: str | None = None  # the annotation that names those


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """The content of a data file, from `read_table`. Print it to see what was read, and how.

    Attributes
    ----------
    X : DataFrame of shape (n, d)
        The features of the rows that were kept, ready for `build`. A ``.npy`` file gives a memory
        map, Matrix Market a sparse array, and sparse single-cell counts an AnnData.
    feature_names : tuple of str
    kept : ndarray of bool, shape (n_input,)
        Which of the file's rows are in `X`.
    annotations : DataFrame with n_input rows
        The columns that were set aside, as the file has them: from a text file, as text.
    set_aside : dict
        The reason for each of those, in words for people.

    Examples
    --------
    >>> import pathlib, skeletongraph as sg
    >>> _ = pathlib.Path("pets.csv").write_text("pet,kg\\ncat,4.5\\ndog,\\ndog,21")
    >>> table = sg.read_table("pets.csv", drop_incomplete=True)
    >>> table.X["kg"].tolist(), table.kept.tolist()
    ([4.5, 21.0], [True, False, True])
    """

    X: Any
    feature_names: tuple[str, ...]
    kept: Array
    annotations: pd.DataFrame
    set_aside: dict[str, str]
    origin: Origin

    def __repr__(self) -> str:
        lines = [f"Read {plural(len(self.kept), 'row')} from {self.origin.description}"]
        n_dropped = (~self.kept).sum()
        if n_dropped:
            lines.append(f"Dropped {plural(n_dropped, 'incomplete row')}")
        names = self.feature_names
        lines.append(f"Using {plural(len(names), 'column')}: {listing(names, 12)}")
        if categories := category_names(self):
            lines.append(f"As categories: {listing(categories, 12)}")
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.set_aside.items():
            by_reason.setdefault(reason, []).append(name)
        lines += [f"Set aside {listing(group)}: {reason}" for reason, group in by_reason.items()]
        return printable("\n".join(lines))

    def annotate(self, graph: SkeletonGraph) -> SkeletonGraph:
        """Return a graph of `X` with the annotations summarised per cell, as by ``aggregate``.

        Ids and row numbers are left out. A name that the graph has already gets an underscore.

        Examples
        --------
        >>> import pathlib, skeletongraph as sg
        >>> _ = pathlib.Path("pets.csv").write_text("pet,kg\\ncat,4.5\\ncat,3\\ndog,21")
        >>> table = sg.read_table("pets.csv")
        >>> table.annotate(sg.build(table.X, knots=[[4], [20]])).nodes["pet"].tolist()
        ['cat', 'dog']
        """
        for name, values in self.origin.typed_annotations.items():
            taken = {*taken_names(graph), "cluster"}
            taken |= {column.removesuffix("_share") for column in taken}
            graph = graph.aggregate(**{free_name(name, taken): values[self.kept]})
        return graph


def category_names(table: Table) -> list[str]:
    types = getattr(table.X, "dtypes", {})
    return [name for name, dtype in types.items() if isinstance(dtype, pd.CategoricalDtype)]


def in_file_order(table: Table, names: list[str]) -> list[str]:
    wanted = set(names)
    return [name for name in table.origin.names if name in wanted]


def place_of_row(table: Table, row: int) -> str:
    """Say where a row of ``table.X`` is in the file."""
    position = np.flatnonzero(table.kept)[row]
    lines = table.origin.lines
    place = None if lines is None else f"line {lines[position]}"
    for file, n_rows in table.origin.files:
        if position < n_rows:
            return f"{place or f'row {position + 1}'} of {file}"
        position -= n_rows
    return place or f"row {position + 1}"


def numbers_of(table: Table, name: str) -> Array | None:
    """Return a column that was set aside as floats, one per row of the file, if it is numeric."""
    values = pd.Series(table.origin.typed_annotations.get(name, table.annotations[name]))
    return values.to_numpy(float, na_value=np.nan) if values.dtype.kind in "iuf" else None


def typed_annotations(table: Table) -> pd.DataFrame:
    """Return what was set aside of the rows that were kept, by their numbers from 1."""
    columns = dict(table.annotations) | table.origin.typed_annotations
    frame = pd.DataFrame(columns, table.annotations.index)
    return frame.set_axis(frame.index + 1)[table.kept]


def with_annotation(table: Table, name: str, values: Any) -> Table:
    """Have `Table.annotate` summarise these values, one per row of the file, under `name`.

    They come first, so that pictures call the clusters by them.
    """
    others = {key: each for key, each in table.origin.typed_annotations.items() if key != name}
    return replace(table, origin=replace(table.origin, typed_annotations={name: values} | others))
