"""How a graph was built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .baseline import Baseline


@dataclass(frozen=True)
class WeightRecord:
    """How one weight column was measured."""

    method: str
    sample_size: int | None = None  # None if every row took part


@dataclass(frozen=True)
class BuildRecord:
    """The options and the size of a build. ``params`` and files hold it as plain values."""

    n_knots: int | str
    knots: str
    edges: str
    min_witnesses: int
    min_cell_size: int
    metric: str
    standardize: bool
    random_state: int | None
    n_rows: int
    total_weight: float  # of the rows; it is n_rows unless they have weights
    row_weight: float = 1.0  # of one observation: more, if all rows have weights or copies
    weights: Mapping[str, WeightRecord] = field(default_factory=dict)  # by edge column
    n_rows_a: int | None = None  # in a comparison, the rows of the first sample
    compensate: bool = False  # whether the command compensated an FCS file
    baseline: Baseline | None = None  # None for a network, and in files before format 4

    def to_params(self) -> dict[str, Any]:
        params = dict(vars(self))
        del params["baseline"]
        params["weights"] = {name: weight.method for name, weight in self.weights.items()}
        params["sample_sizes"] = {
            name: weight.sample_size for name, weight in self.weights.items() if weight.sample_size
        }
        if self.n_rows_a is None:
            del params["n_rows_a"]
        if not self.compensate:
            del params["compensate"]
        return params

    @classmethod
    def from_params(cls, params: Mapping[str, Any], baseline: Baseline | None) -> "BuildRecord":
        methods = params["weights"]
        sizes = params["sample_sizes"]
        are_tables = isinstance(methods, dict) and isinstance(sizes, dict)
        if not (are_tables and params["n_rows"] > 0 and params["total_weight"] > 0):
            raise ValueError("its build parameters are invalid.")
        values = {each.name: params[each.name] for each in fields(cls) if each.name in params}
        values.setdefault(
            "row_weight", params["total_weight"] / params["n_rows"]
        )  # before format 5
        if not values["row_weight"] > 0:
            raise ValueError("its build parameters are invalid.")
        values["weights"] = {name: WeightRecord(methods[name], sizes.get(name)) for name in methods}
        values["baseline"] = baseline
        return cls(**values)
