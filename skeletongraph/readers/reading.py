"""Read a data file into features and annotations."""

from collections.abc import Iterable
from functools import partial
from typing import Any, get_args

import numpy as np
import pandas as pd

from .._files import PathLike
from .._keywords import checks_keywords
from .._options import Missing
from .._utils import check_choice, check_flag
from ..inputs.spaces.text.identifiers import CLOCK, EMPTY, IDS, INDEX, LABELS, ROW_NUMBERS
from .category_columns import as_categories, with_blanks_as_answers, with_categories
from .corpus import with_texts
from .embeddings import warn_of_packed_bits
from .formats import open_source
from .joining import joined
from .missing import (
    complete_rows,
    describe_gap,
    find_faults,
    list_codes,
    without_codes,
)
from .roles import NOT_CHOSEN, TEXTS, choose_features, find_columns
from .samples import find_samples
from .source import Options, Source, option
from .table import Origin, Table, category_names
from .transposed import transposed
from .vectors import with_vectors
from .written import with_amounts, with_flags


@checks_keywords
def read_table(
    path: PathLike | Iterable[PathLike],
    *,
    sample_sheet: PathLike | None = None,
    columns: Iterable[str | int] | None = None,
    exclude: Iterable[str | int] | None = None,
    drop_incomplete: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    keep_notes: bool = False,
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
    path : str or path-like, or a sequence of them
        CSV, TSV, JSON lines, word2vec or GloVe text, or Matrix Market, also gzipped; ``.npy``; or
        Parquet, also as a folder of parts.
        With their libraries installed, ``.xlsx``, ``.h5ad``, FCS, or a 10x folder or ``.h5`` file.
        Several files, or a folder of them, are stacked, and the annotation ``sample`` names each.
    sample_sheet : str or path-like, optional
        A table with a line for each file, in which one column has the files' names. All its columns
        become annotations. Of a folder, only the files that it lists are read.
    columns, exclude : sequence of str or int, optional
        The features, and columns that must not be features, by name or by number from 1. A
        feature that is named may hold Booleans, percentages, currency or accounting negatives.
    drop_incomplete : bool, default False
        Drop the rows where a feature is missing or not a number, which are otherwise an error.
    delimiter : str, optional
        One character, or "tab", "space", "comma", "semicolon" or "bar".
    decimal : {".", ","}, optional
    encoding : str, optional
        For a file that is neither Unicode nor Windows-1252.
    header : int or bool, optional
        The line of the column names, from 1. True is the first line with text, and False is none.
    keep_notes : bool, default False
        Read as data the rows that would be left out as totals, footnotes, comments or units.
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
        keep_notes=check_flag("keep_notes", keep_notes) or None,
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
    read = partial(
        _read_file,
        options=options,
        drop_incomplete=drop_incomplete,
        transpose=transpose,
        missing=missing,
        codes=list_codes(na_values),
        embed=embed,
        prompt=prompt,
    )
    samples = find_samples(path, sample_sheet)
    if samples is None:
        return read(path, columns, exclude, categorical)

    # The first file settles the features, so that all have the same in the same order.
    first, *others = samples.files
    table = read(first, columns, exclude, categorical)
    if embed is None:
        columns = table.feature_names
        exclude = None
        categorical = category_names(table) or None
    tables = [table, *(read(file, columns, exclude, categorical) for file in others)]
    return joined(tables, samples)


def _read_file(
    path: Any,
    columns: Any,
    exclude: Any,
    categorical: Any,
    *,
    options: Options,
    drop_incomplete: bool,
    transpose: bool,
    missing: Missing,
    codes: Any,
    embed: str | None,
    prompt: str | None,
) -> Table:
    text = options.text
    decimal = options.decimal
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
            source = with_flags(source, named, may_be_empty=missing == "impute")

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

        if measured := [j for j, name in enumerate(features) if name not in types]:
            warn_of_packed_bits(_columns_of(matrix, measured))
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


def _type_annotations(
    source: Source, annotations: pd.DataFrame, reasons: dict[str, str]
) -> dict[str, Any]:
    """Return the annotations that are worth a summary, each as numbers, categories or text."""
    columns = {}
    for name, reason in reasons.items():
        if reason in (NOT_CHOSEN, CLOCK) and source.lines is not None:
            numbers = source.matrix[:, source.numeric.index(name)]
            too_long = annotations[name][numbers >= 2**53]  # for a float to hold every digit
            if not any(map(str.isdigit, too_long)):
                columns[name] = numbers
        elif reason not in (INDEX, ROW_NUMBERS, IDS, EMPTY, TEXTS):
            values = annotations[name]
            columns[name] = values.astype("category") if reason == LABELS else values
    return columns
