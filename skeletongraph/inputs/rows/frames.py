"""Tables with columns of categories, which rows hold as codes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..spaces.lookup import find_columns
from ..spaces.space import Space
from ..spaces.text.answers import fit_answers
from ..spaces.text.kinds import read_amounts
from ..spaces.text.spelling import holds_numbers
from .containers import is_anndata, library


def as_frame(X: Any) -> pd.DataFrame:
    """Return a frame whose column names are text. An array's are ``x0``, ``x1`` and so on."""
    if library(X) == "polars":
        X = _from_polars(X)
    elif library(X) == "dask" or sparse.issparse(X) or is_anndata(X) or np.ndim(X) != 2:
        raise ValueError(
            "Categories need a pandas or Polars frame or a 2-D array in memory, "
            f"but X is a {type(X).__name__}."
        )
    elif not isinstance(X, pd.DataFrame):
        X = pd.DataFrame(X).add_prefix("x")
    if 0 in X.shape:
        raise ValueError(f"X is empty: its shape is {X.shape}.")
    names = pd.Index([str(name) for name in X.columns], dtype=object)
    if names.has_duplicates:
        repeated = names[names.duplicated()]
        raise ValueError(f"X has two columns named {repeated[0]!r}.")
    return _renamed(X, names)


def with_codes(X: Any, space: Space) -> pd.DataFrame:
    """Put numbers in place of the space's categories and amounts, and drop what it set aside."""
    frame = named_frame(X, space)
    names = space.feature_names or ()
    categories = {names[category.column]: category for category in space.categories}
    marks = dict(space.amounts)
    columns = {}
    for name, values in frame.items():
        if name in space.ignored:
            continue
        if name in categories:
            columns[name] = categories[name].codes(values)
        elif name in marks and values.dtype.kind not in "biuf":
            columns[name] = read_amounts(values, marks[name])
        else:
            columns[name] = values.array
    return pd.DataFrame(columns, copy=False)


def space_like(frame: pd.DataFrame, trained: Space) -> Space:
    """Return a space for any columns, which reads those that it shares with `trained` as that does.

    Other texts are categories. One with new values is learnt anew, so that these have names.
    """
    known = dict(zip(trained.category_names, trained.categories, strict=True))
    amounts = dict(trained.amounts)
    categories = []
    for column, (name, cells) in enumerate(frame.items()):
        is_measured = name in amounts or cells.dtype.kind in "biuf"
        is_measured |= cells.dtype == "O" and holds_numbers(cells)
        if name in known and not known[name].unknown_values(cells):
            categories.append(replace(known[name], column=column))
        elif name in known or not is_measured:
            categories.append(fit_answers(column, cells, None))
    names = tuple(frame.columns)
    return Space(feature_names=names, categories=tuple(categories), amounts=trained.amounts)


def named_frame(X: Any, space: Space) -> pd.DataFrame:
    """Return a frame of `X`. The columns of an array get the space's names."""
    frame = as_frame(training_columns(X, space.feature_names))
    names = space.feature_names or ()
    is_like_features = not hasattr(X, "columns") and frame.shape[1] == len(names)
    return _renamed(frame, names) if is_like_features else frame


def training_columns(X: Any, known: Sequence[str] | None) -> Any:
    """Pick the `known` columns of a frame that has them all, and spell their names so."""
    if not known or not hasattr(type(X), "columns"):  # a lazy frame would warn of the work
        return X
    labels = list(X.collect_schema() if hasattr(X, "collect_schema") else X.columns)
    positions = find_columns([str(label) for label in labels], known)
    if positions is None or labels == list(known):
        return X
    chosen = [labels[position] for position in positions]
    if library(X) == "polars":
        return X.select(chosen).rename(dict(zip(chosen, known, strict=True)))
    return _renamed(X[chosen], known)


def _renamed(frame: pd.DataFrame, names: Any) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    frame.columns = names
    return frame


def _from_polars(frame: Any) -> pd.DataFrame:
    import polars

    if hasattr(frame, "collect"):
        frame = frame.collect()
    # A Categorical's order is that of its first rows, and so means nothing.
    declared = [name for name, dtype in frame.schema.items() if dtype == polars.Categorical]
    texts = [name for name, dtype in frame.schema.items() if dtype == polars.String]
    converted = frame.with_columns(
        polars.col(texts).cast(polars.Categorical),  # so that equal cells share one object
        polars.col(polars.Decimal).cast(polars.Float64),
    ).to_pandas()
    for name in [*declared, *texts]:
        cells = converted[name].cat.remove_unused_categories()
        cells = cells.cat.reorder_categories(sorted(cells.cat.categories))
        converted[name] = cells.astype(object) if name in texts else cells
    return converted
