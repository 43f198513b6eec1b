"""Read a data file into features and annotations."""

import codecs
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from .._text import printable
from .._utils import Array, check_count, choose, listing, plural
from ..graph import SkeletonGraph
from ..io.files import PathLike, reading
from .delimited import DELIMITERS, read_delimited
from .gaps import complete_rows, describe_gap, warn_of_totals
from .numbers import OTHER_MARK
from .roles import EMPTY, IDS, LABELS, NOT_CHOSEN, ROW_NUMBERS, choose_features
from .source import INDEX, Options, Source, free_name, option
from .typed import read_fcs, read_h5ad, read_npy, read_parquet
from .xlsx import read_xlsx

# Any other extension is read as delimited text.
READERS: dict[str, Callable[[IO[bytes], Options], Source]] = {
    ".npy": read_npy,
    ".xlsx": read_xlsx,
    ".xlsm": read_xlsx,
    ".parquet": read_parquet,
    ".pq": read_parquet,
    ".h5ad": read_h5ad,
    ".fcs": read_fcs,
}
APPLICABLE: dict[Any, tuple[str, ...]] = {
    read_delimited: ("delimiter", "decimal", "encoding", "header"),
    read_xlsx: ("decimal", "header", "sheet"),
    read_h5ad: ("representation",),
}
NOT_TABLES = (".xls", ".ods", ".zip", ".npz", ".json", ".graphml", ".gexf", ".xml", ".html", ".pdf")


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """The content of a data file, from `read_table`. Print it to see what was read, and how.

    Attributes
    ----------
    X : DataFrame of shape (n, d)
        The features of the rows that were kept, ready for `build`. A ``.npy`` file gives a memory
        map, and a sparse ``.h5ad`` an AnnData.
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
    _origin: str
    _typed_annotations: dict[str, Any]  # annotations with the types to summarise them by

    def __repr__(self) -> str:
        lines = [f"Read {plural(len(self.kept), 'row')} from {self._origin}"]
        if dropped := (~self.kept).sum():
            lines.append(f"Dropped {plural(dropped, 'incomplete row')}")
        names, by_reason = self.feature_names, dict[str, list[str]]()
        lines.append(f"Using {plural(len(names), 'column')}: {listing(names, 12)}")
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
        for name, values in self._typed_annotations.items():
            taken = {*graph.node_columns, "cluster"}
            taken |= {column.removesuffix("_share") for column in taken}
            graph = graph.aggregate(**{free_name(name, taken): values[self.kept]})
        return graph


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
) -> Table:
    """Read a data file as the command does.

    Numeric columns become features, except for row numbers, ids and class labels. All other
    columns become annotations. The form of a text file is detected, and where it is ambiguous the
    error names the argument that settles it.

    Parameters
    ----------
    path : str or path-like
        CSV or TSV, also gzipped, or ``.npy``. With their libraries installed, ``.xlsx``,
        ``.parquet``, ``.h5ad`` or ``.fcs``.
    columns, exclude : sequence of str or int, optional
        The features, and columns that must not be features, by name or by number from 1.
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
    by_name = {name: mark for mark, name in DELIMITERS.items()} | {"\\t": "\t"}
    delimiter = by_name.get(delimiter or "", delimiter)
    options = Options(delimiter, decimal, encoding, header, sheet, representation)
    reader = _find_reader(Path(path), options)
    # Other people's readers fail in ways of their own.
    faults = (OSError, EOFError, zlib.error) if reader is read_delimited else (Exception,)
    with reading(path, *faults) as file:
        source = reader(file, options)
        if not source.matrix.shape[0]:
            raise ValueError("it has no rows.")
        features, reasons = choose_features(source, columns, exclude)
        position = {name: j for j, name in enumerate(source.numeric)}
        matrix = source.matrix
        if features != source.numeric:
            matrix = matrix[:, [position[name] for name in features]]
        kept = complete_rows(matrix)
        if not kept.all():
            if not drop_incomplete or not kept.any():
                raise ValueError(describe_gap(source, matrix, features, kept))
            matrix = matrix[kept]
        warn_of_totals(matrix, source.lines, kept)
        frame = pd.DataFrame({n: source.original(n) for n in reasons}, pd.RangeIndex(len(kept)))
    origin = f"{path} ({source.form})" if source.form else str(path)
    X, typed = source.wrap(matrix, features), _type_annotations(source, frame, reasons)
    return Table(X, tuple(features), kept, frame, reasons, origin, typed)


def with_classes(table: Table, name: str) -> Table:
    """Have `Table.annotate` summarise a column as categories, even if it holds numbers."""
    classes = {name: table.annotations[name].astype("category")}
    return replace(table, _typed_annotations=table._typed_annotations | classes)  # noqa: SLF001


def _find_reader(path: Path, options: Options) -> Callable[[IO[bytes], Options], Source]:
    """Choose by the extension, and check the options against that choice."""
    suffix = path.suffix.lower()
    if suffix in NOT_TABLES:
        raise ValueError(f"Cannot read {path}: the formats are CSV, TSV, {', '.join(READERS)}.")
    reader = READERS.get(suffix, read_delimited)
    for name, value in vars(options).items():
        if value is not None and name not in APPLICABLE.get(reader, ()):
            raise ValueError(f"{option(name)} does not apply to a file like {path.name}.")
    if options.delimiter is not None and (
        len(options.delimiter) != 1 or options.delimiter in '"\r\n'
    ):
        choose("delimiter", options.delimiter, dict.fromkeys(DELIMITERS.values()))
    if options.decimal is not None:
        choose("decimal mark", options.decimal, OTHER_MARK)
    if not isinstance(options.header, bool | None):
        check_count("header", options.header)
    try:
        codecs.lookup(options.encoding or "utf-8")
    except LookupError:
        raise ValueError(f"Unknown encoding {options.encoding!r}. Try cp1252 or utf-16.") from None
    return reader


def _type_annotations(
    source: Source, annotations: pd.DataFrame, reasons: dict[str, str]
) -> dict[str, Any]:
    columns = {}
    for name, reason in reasons.items():
        if reason == NOT_CHOSEN and source.lines is not None:
            columns[name] = source.matrix[:, source.numeric.index(name)]
        elif reason not in (INDEX, ROW_NUMBERS, IDS, EMPTY):
            values = annotations[name]
            columns[name] = values.astype("category") if reason == LABELS else values
    return columns
