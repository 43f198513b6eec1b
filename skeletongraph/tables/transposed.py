"""A table that has its samples in columns."""

from dataclasses import replace

import pandas as pd
from scipy import sparse

from ..spaces.roles import INDEX
from .source import Source, check_width, from_matrix


def transposed(source: Source) -> Source:
    """Make rows of the columns of numbers. The first other column names the new columns."""
    n_rows = source.matrix.shape[0]
    check_width(n_rows)
    samples = {name: j for j, name in enumerate(source.numeric) if name not in source.reasons}
    others = [name for name in source.names if name not in samples]
    if others:
        names = pd.Series(source.original(others[0])).astype(object).fillna("")
    else:
        names = [""] * n_rows

    matrix = source.matrix[:, list(samples.values())].T
    if sparse.issparse(matrix):
        matrix = sparse.csr_array(matrix)
    turned = from_matrix(matrix, names, pd.DataFrame({"sample": list(samples)}))
    return replace(
        turned,
        reasons={turned.names[-1]: INDEX},
        may_hold_ids=False,
        wrap=source.wrap,
        form=f"{source.form}, transposed" if source.form else "transposed",
    )
