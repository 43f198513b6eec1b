"""What our scikit-learn estimators share."""

import inspect
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from .._options import Metric, Missing
from .._utils import Seed
from ..inputs.rows.containers import anndata_values, is_anndata, library
from ..inputs.rows.passes import Rows
from ..inputs.rows.training import training_rows


class SkeletonEstimator(BaseEstimator):
    metric: Metric
    standardize: bool
    cofactor: Any
    missing: Missing
    categorical: Any
    representation: str | None
    random_state: Seed

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.metric == "precomputed"
        tags.input_tags.sparse = not tags.input_tags.pairwise
        tags.input_tags.allow_nan = self.missing == "impute"
        return tags

    # scikit-learn takes anything with an attribute `transform` for a transformer, so this
    # parameter can be set, but is read only through `get_params`.
    @property
    def transform(self) -> Any:
        raise AttributeError("This is no transformer. The parameter is get_params()['transform'].")

    @transform.setter
    def transform(self, value: Any) -> None:
        self._transform = value

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments by name."""
        names = sorted(inspect.signature(type(self)).parameters)
        return {
            name: self._transform if name == "transform" else getattr(self, name) for name in names
        }

    def _rows(self, X: Any, sample_weight: Any) -> Rows:
        return training_rows(
            X,
            metric=self.metric,
            standardize=self.standardize,
            sample_weight=sample_weight,
            representation=self.representation,
            transform=self._transform,
            cofactor=self.cofactor,
            missing=self.missing,
            categorical=self.categorical,
        )

    def _seed(self) -> Seed:
        """As in scikit-learn, no seed means NumPy's global generator."""
        return check_random_state(None) if self.random_state is None else self.random_state

    def _validate(self, X: Any, reset: bool) -> Any:
        """Record or check the columns. Our own checks, which name rows and columns, follow."""
        if not reset:
            check_is_fitted(self)
        if is_anndata(X):
            values, _ = anndata_values(X, self.representation)
            validate_data(self, values, reset=reset, skip_check_array=True)
            return X
        is_table = hasattr(X, "columns") or self.categorical is not None
        if is_table or library(X) == "dask" or np.ma.isMA(X):
            return validate_data(self, X, reset=reset, skip_check_array=True)
        formats = "csr" if sparse.issparse(X) else False
        return validate_data(self, X, reset=reset, accept_sparse=formats, ensure_all_finite=False)
