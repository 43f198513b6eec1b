"""A table that has its samples in columns."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..inputs.spaces.text.identifiers import INDEX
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
    row_of = {name: row for row, name in enumerate(turned.numeric)}

    def originals(wanted: list[str]) -> dict[str, Any]:
        """Give a column with gaps as the file has it, since a gap may stand for a word."""
        columns = turned.originals(wanted)
        gappy = [name for name in wanted if name in row_of and np.isnan(columns[name]).any()]
        if gappy and source.may_hold_words:
            cells = np.array(list(source.originals(list(samples)).values()), object)
            columns |= {name: cells[:, row_of[name]] for name in gappy}
        return columns

    return replace(
        turned,
        originals=originals,
        has_words=source.may_hold_words,
        reasons={turned.names[-1]: INDEX},
        may_hold_ids=False,
        wrap=source.wrap,
        form=f"{source.form}, transposed" if source.form else "transposed",
    )
