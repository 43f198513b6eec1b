"""One table from those of several samples."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import free_name, listing, plural, warn
from .samples import Samples
from .table import Origin, Table

OF_THE_SAMPLE = "of the sample"


def joined(tables: list[Table], samples: Samples) -> Table:
    """Stack tables that have the same features, and give each row its line of the sheet."""
    first = tables[0]
    sizes = [len(table.kept) for table in tables]
    shared = [name for name in first.annotations if all(name in t.annotations for t in tables)]
    if others := sorted({name for table in tables for name in table.annotations} - set(shared)):
        warn(f"Left out the column {listing(others)}, which only some of the files have.")
    annotations = pd.concat([table.annotations[shared] for table in tables], ignore_index=True)
    set_aside = {name: first.set_aside[name] for name in shared}
    typed = {
        name: _stacked([t.origin.typed_annotations.get(name, t.annotations[name]) for t in tables])
        for name in shared
        if name in first.origin.typed_annotations
    }

    sheet = samples.sheet.rename(columns=lambda name: free_name(name, first.origin.names))
    files = np.repeat(np.arange(len(tables)), sizes)
    for name, cells in sheet.items():
        values = pd.Series(pd.Categorical(cells).take(files))
        annotations[name] = values
        set_aside[name] = OF_THE_SAMPLE
        typed[name] = values

    lines: list[Any] = [table.origin.lines for table in tables]
    origin = Origin(
        description=f"{plural(len(tables), 'file')}, such as {first.origin.description}",
        names=[*first.origin.names, *sheet],
        lines=None if any(each is None for each in lines) else np.concatenate(lines),
        typed_annotations=typed,
        files=tuple(zip(samples.files, sizes, strict=True)),
        sample_column=sheet.columns[0],
    )
    kept = np.concatenate([table.kept for table in tables])
    X = _stacked_features([table.X for table in tables])
    return Table(X, first.feature_names, kept, annotations, set_aside, origin)


def _stacked_features(parts: list[Any]) -> Any:
    if isinstance(parts[0], pd.DataFrame):
        return pd.DataFrame({name: _stacked([X[name] for X in parts]) for name in parts[0]})
    if hasattr(parts[0], "obs"):
        import anndata

        return anndata.concat(parts, index_unique="-")
    return sparse.vstack(parts, format="csr") if sparse.issparse(parts[0]) else np.vstack(parts)


def _stacked(parts: list[Any]) -> pd.Series:
    """Join columns. Categories stay so, though each file has only some of their values."""
    columns = [pd.Series(part) for part in parts]
    values = pd.concat(columns, ignore_index=True)
    return values.astype("category") if columns[0].dtype == "category" else values
