"""Read a data file into features and annotations."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from .._files import PathLike
from .._keywords import checks_keywords
from .._options import Missing
from .._text import printable
from .._utils import Array, check_choice, check_flag, free_name, listing, plural
from ..core.queries import taken_names
from ..graph import SkeletonGraph
from ..inputs.spaces.text.identifiers import CLOCK, EMPTY, IDS, INDEX, LABELS, ROW_NUMBERS
from .category_columns import as_categories, with_blanks_as_answers, with_categories
from .corpus import with_texts
from .embeddings import warn_of_packed_bits
from .formats import open_source
from .missing import (
    complete_rows,
    describe_gap,
    find_faults,
    list_codes,
    warn_of_totals,
    without_codes,
)
from .roles import NOT_CHOSEN, TEXTS, choose_features, find_columns
from .source import Options, Source, option
from .transposed import transposed
from .vectors import with_vectors
from .written import with_amounts, with_flags, with_gaps


@dataclass(frozen=True)
class Origin:
    """What the command needs to know of a table's file."""

    description: str
    names: list[str]  # of all columns, in order
    lines: Array | None  # on which each row begins
    typed_annotations: dict[str, Any]  # with the types to summarise them by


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


@checks_keywords
def read_table(
    path: PathLike,
    *,
    columns: Iterable[str | int] | None = None,
    exclude: Iterable[str | int] | None = None,
    drop_incomplete: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    sheet: str | None = None,
    representation: str | None = None,
    transpose: bool = False,
    compensate: bool = False,
    missing: Missing = "error",
    na_values: Iterable[str | float] = (),
    categorical: Iterable[str | int] | str | None = None,
    text: str | None = None,
    embed: str | None = None,
    prompt: str | None = None,
) -> Table:
    """Read a data file as the command does.

    Numeric columns become features, except for row numbers, ids and class labels. All other
    columns become annotations. The form of a text file is detected, and where it is ambiguous the
    error names the argument that settles it.

    Parameters
    ----------
    path : str or path-like
        CSV, TSV, JSON lines, word2vec or GloVe text, or Matrix Market, also gzipped; ``.npy``; or
        Parquet, also as a folder of parts.
        With their libraries installed, ``.xlsx``, ``.h5ad``, FCS, or a 10x folder or ``.h5`` file.
    columns, exclude : sequence of str or int, optional
        The features, and columns that must not be features, by name or by number from 1. A
        feature that is named may hold Booleans, percentages, currency or accounting negatives.
    drop_incomplete : bool, default False
        Drop the rows where a feature is missing or not a number, which are otherwise an error.
    delimiter : str, optional
        One character, or "tab", "space", "comma", "semicolon" or "bar".
    decimal : {".", ","}, optional
    encoding : str, optional
        For a file without a byte-order mark.
    header : int or bool, optional
        The line of the column names, from 1. True is the first line with text, and False is none.
    sheet : str, optional
        The name of a workbook's sheet.
    representation : str, optional
        The key in ``obsm`` or ``layers`` of an ``.h5ad`` file to use in place of its ``X``.
    transpose : bool, default False
        For a table with samples in columns. `columns` and `exclude` then name its rows.
    compensate : bool, default False
        Undo the spillover between an FCS file's channels, by the matrix in the file.
    missing : {"error", "impute"}, default "error"
        "impute" keeps empty cells as NaN, for `build` with the same argument.
    na_values : sequence of str or float, optional
        Further codes for a missing value, such as -999.
    categorical : "auto" or sequence of str or int, optional
        Further features, which hold categories, as in `build`. They come as pandas categoricals.
        Among them, only empty cells and `na_values` are missing, and a blank tick box is no fault.
        "auto" also reads amounts, such as $5, as numbers.
    text : str, optional
        The column of a corpus's texts. It is set aside, and if the table has one column of vectors,
        that alone gives the features.
    embed : str, optional
        The name or folder of a sentence-transformers model, which makes the features from `text`.
        Rows without a text are dropped.
    prompt : str, optional
        Words that the model expects before each text, such as "query: " for the e5 models.

    Returns
    -------
    Table

    Raises
    ------
    ValueError
        If the file is damaged or ambiguous, or a feature has a cell that is not a number.

    Examples
    --------
    >>> import pathlib, skeletongraph as sg
    >>> _ = pathlib.Path("pets.csv").write_text("Pets\\n\\nid;pet;kg\\n7;cat;4,5\\n9;dog;21,0")
    >>> sg.read_table("pets.csv")
    Read 2 rows from pets.csv (utf-8, semicolon-separated, decimal comma, names on line 3)
    Using 1 column: 'kg'
    Set aside 'id': ids
    Set aside 'pet': text, such as 'cat'
    """
    drop_incomplete = check_flag("drop_incomplete", drop_incomplete)
    transpose = check_flag("transpose", transpose)
    compensate = check_flag("compensate", compensate)
    options = Options(
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        header=header,
        sheet=sheet,
        representation=representation,
        compensate=compensate or None,
        text=text,
    )
    check_choice("missing", missing, get_args(Missing))
    if embed is not None and (text is None or columns is not None):
        raise ValueError(f"{option('embed')} needs {option('text')}, and takes no other columns.")
    if prompt is not None and embed is None:
        raise ValueError(f"{option('prompt')} is for a model, so it needs {option('embed')}.")
    codes = list_codes(na_values)
    with open_source(path, options) as source:
        # Turn into numbers whatever may become a feature.
        source = transposed(source) if transpose else with_vectors(source)
        if text is not None:
            source, vector = with_texts(source, text, embed, prompt or "")
            if columns is None:
                columns = vector
        named = None if columns is None else find_columns(source, columns)
        source = with_amounts(source, named or [], decimal)
        source, types = with_categories(source, categorical, named, exclude, codes, decimal)
        if named is not None:
            named = list(dict.fromkeys([*named, *types]))
            source = with_flags(source, named)
            if missing == "impute":
                source = with_gaps(source, named)

        # Choose the columns.
        features, reasons = choose_features(source, named, exclude, types)
        position = {name: j for j, name in enumerate(source.numeric)}
        matrix = _columns_of(source.matrix, [position[name] for name in features])
        is_measured = ~np.isin(features, list(types)) if types else True
        matrix = without_codes(matrix, codes, decimal, where=is_measured)

        # Choose the rows.
        faults = with_blanks_as_answers(matrix, features, types)
        if missing == "impute":
            faults = find_faults(source, faults, features, codes, allow_blank_rows=bool(types))
        kept = complete_rows(faults)
        if not kept.all():
            may_drop = drop_incomplete or bool(embed)
            if not may_drop or not kept.any():
                raise ValueError(describe_gap(source, faults, features, kept, codes))
            matrix = matrix[kept]

        if len(types) < len(features):
            measured = [j for j, name in enumerate(features) if name not in types]
            numbers = _columns_of(matrix, measured)
            warn_of_totals(numbers, source.lines, kept)
            warn_of_packed_bits(numbers)
        annotations = pd.DataFrame(source.originals(list(reasons)), pd.RangeIndex(len(kept)))
        X = as_categories(matrix, features, types) if types else source.wrap(matrix, features)
        typed = _type_annotations(source, annotations, reasons)
    description = f"{path} ({source.form})" if source.form else str(path)
    return Table(
        X=X,
        feature_names=tuple(features),
        kept=kept,
        annotations=annotations,
        set_aside=reasons,
        origin=Origin(description, source.names, source.lines, typed),
    )


def _columns_of(matrix: Any, positions: list[int]) -> Any:
    """Select columns, without a copy if they stand side by side."""
    start = positions[0]
    stop = positions[-1] + 1
    if positions != list(range(start, stop)):
        return matrix[:, positions]
    if len(positions) == matrix.shape[1]:
        return matrix
    return matrix[:, start:stop]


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
    return f"row {position + 1}" if lines is None else f"line {lines[position]}"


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


def _type_annotations(
    source: Source, annotations: pd.DataFrame, reasons: dict[str, str]
) -> dict[str, Any]:
    """Return the annotations that are worth a summary, each as numbers, categories or text."""
    columns = {}
    for name, reason in reasons.items():
        if reason in (NOT_CHOSEN, CLOCK) and source.lines is not None:
            columns[name] = source.matrix[:, source.numeric.index(name)]
        elif reason not in (INDEX, ROW_NUMBERS, IDS, EMPTY, TEXTS):
            values = annotations[name]
            columns[name] = values.astype("category") if reason == LABELS else values
    return columns
