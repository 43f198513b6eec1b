"""Sparse, symmetric and positive definite systems with an unknown for each knot.

The graph of a curve or a sheet is narrow, and its factors stay sparse. In many dimensions every
knot is a few steps from every other: factors fill in, at a cubic cost, but iterations soon settle.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
import scipy
from scipy import sparse

from .._utils import Array, cached_property
from .blas import serial_blas
from .threads import parallel, slices

SMALL_WORK = 1e9  # products; factors of so many take about a tenth of a second
ENTRY_WORK = 20  # of those products take as long as one entry does in an iteration
MIN_ITERATIONS = 100  # that must be affordable; a graph with few known rows takes about so many
COLUMNS_AT_ONCE = 16  # share one reading of the matrix; more save nothing
FURTHER_COLUMN = 0.25  # of the time of the first, in such a group
TOLERANCE = 1e-13  # of the first residual, which is about what factors reach
FILLED = 0.06  # of k ** 3 products. Dense factors are slower at 0.025, and faster at 0.08
MAX_DENSE = 5000  # knots, whose dense factors take 200 MB
DIAGONAL_WORK = 4  # times that of the factors: about what the diagonal of the inverse takes
MIN_LAYER = 64  # knots; thinner layers cost more in calls than they save in products


class System:
    """Solves ``matrix @ x = b`` by conjugate gradients where that is cheaper than by factors."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = sparse.csr_array(matrix, copy=True)
        # SciPy's solvers take only 32-bit indices.
        self.matrix.indices = self.matrix.indices.astype(np.intc)
        self.matrix.indptr = self.matrix.indptr.astype(np.intc)
        # In this order the entries lie near the diagonal.
        self._order = scipy.sparse.csgraph.reverse_cuthill_mckee(self.matrix, symmetric_mode=True)
        self._banded = self.matrix[self._order][:, self._order]

    def solve(self, sides: Array) -> Array:
        """Solve for `sides`, shape (k, columns), to within rounding of the largest value."""
        cost = 1 + FURTHER_COLUMN * (sides.shape[1] - 1)
        affordable = int(self.iterations_per_factoring / cost)
        if affordable < MIN_ITERATIONS:
            return self.solve_by_factors(sides)
        parts = slices(sides.shape[1], COLUMNS_AT_ONCE)
        solved = []
        for columns in parallel(lambda part: self._iterate(sides[:, part], affordable), parts):
            if columns is None:
                return self.solve_by_factors(sides)
            solved.append(columns)
        return np.hstack(solved)

    def solve_by_factors(self, sides: Array) -> Array:
        """Solve so that even the smallest values keep their digits."""
        with serial_blas:
            return self._factorised(sides)

    @cached_property
    def iterations_per_factoring(self) -> int:
        """How many iterations on one column cost as much as the factors; 0 if those are cheap."""
        work = self._work_of_factors()
        return 0 if work < SMALL_WORK else int(work / (ENTRY_WORK * self.matrix.nnz))

    def inverse_column(self, knot: int) -> Array:
        unit = np.zeros((self.matrix.shape[0], 1))
        unit[knot] = 1
        return self.solve(unit)[:, 0]

    def inverse_diagonal(self) -> Array:
        """Return the diagonal of the inverse, by the recursion for block tridiagonal matrices."""
        banded = self._banded
        layers = self._layers()
        couplings = [banded[later, earlier] for earlier, later in pairwise(layers)]
        diagonal = np.empty(len(self._order))
        with serial_blas:
            # Forwards: each layer's part of the inverse, were there no later layers.
            inverses = [_inverse(banded[layers[0], layers[0]].toarray())]
            for layer, coupling in zip(layers[1:], couplings, strict=True):
                absorbed = coupling @ (coupling @ inverses[-1]).T
                inverses.append(_inverse(banded[layer, layer].toarray() - absorbed))
            # Backwards: add what returns to each layer through the later ones.
            whole = inverses.pop()
            diagonal[self._order[layers[-1]]] = whole.diagonal()
            for layer, coupling in zip(layers[-2::-1], couplings[::-1], strict=True):
                own = inverses.pop()
                passed = coupling @ own
                whole = own + own @ (coupling.T @ (whole @ passed))
                diagonal[self._order[layer]] = whole.diagonal()
        return diagonal

    @cached_property
    def _factorised(self) -> Callable[[Array], Array]:
        """The function that solves by factors, which need no pivots."""
        n_knots = self.matrix.shape[0]
        is_filled = self._work_of_factors() > FILLED * n_knots**3
        if is_filled and n_knots <= MAX_DENSE:
            factor = scipy.linalg.cho_factor(self.matrix.toarray(order="F"), overwrite_a=True)
            return partial(scipy.linalg.cho_solve, factor, check_finite=False)
        factors = scipy.sparse.linalg.splu(
            self.matrix.tocsc(),
            "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},  # up to ten times as fast, with 4,000 knots
        )
        return factors.solve

    def _work_of_factors(self) -> float:
        """Count the products if each row fills in from its first entry to the diagonal."""
        first = np.minimum.reduceat(self._banded.indices, self._banded.indptr[:-1])
        widths = np.arange(len(first), dtype=float) - first
        return float((widths**2).sum())

    @cached_property
    def _scaling(self) -> tuple[Array, Array, sparse.csr_array]:
        """The diagonal and its inverse root, each (k, 1), and the matrix scaled by that root."""
        diagonal = self.matrix.diagonal()[:, None]
        scale = diagonal**-0.5
        return diagonal, scale, sparse.csr_array(self.matrix * scale * scale.T)

    def _iterate(self, sides: Array, max_iterations: int) -> Array | None:
        """Solve for some columns as one long system, or return None if it does not settle."""
        diagonal, scale, scaled = self._scaling
        # Only the rest is solved for, or a very heavy known value would set the tolerance.
        start = sides / diagonal
        # Every knot and every column is brought to one scale, so that the light ones count too.
        residuals = scale * (sides - self.matrix @ start)
        units = np.abs(residuals).max(axis=0)
        units[units == 0] = 1

        def product(flat: Array) -> Array:
            return (scaled @ flat.reshape(sides.shape)).ravel()

        rest, failure = scipy.sparse.linalg.cg(
            scipy.sparse.linalg.LinearOperator((sides.size, sides.size), product, dtype=float),
            (residuals / units).ravel(),
            rtol=TOLERANCE,
            maxiter=max_iterations,
        )
        return None if failure else start + scale * units * rest.reshape(sides.shape)

    def _layers(self) -> list[slice]:
        """Cut the ordered knots into layers, each joined only to the one before and after it."""
        last = np.maximum.reduceat(self._banded.indices, self._banded.indptr[:-1])
        farthest = np.maximum.accumulate(last)
        n_knots = len(last)
        bounds = [0, min(MIN_LAYER, n_knots)]
        while bounds[-1] < n_knots:
            stop = max(farthest[bounds[-1] - 1] + 1, bounds[-1] + MIN_LAYER)
            bounds.append(min(stop, n_knots))
        return [slice(start, stop) for start, stop in pairwise(bounds)]


class InverseDiagonal:
    """The diagonal of a system's inverse, for a search that needs few of its entries exactly.

    No entry of the matrix off its diagonal may be positive.

    Attributes
    ----------
    least : ndarray of shape (k,)
        A lower bound on each entry. In many dimensions it is close.
    is_exact : ndarray of shape (k,)
        Whether that bound is the entry itself.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._most_columns = DIAGONAL_WORK * system.iterations_per_factoring // MIN_ITERATIONS
        # The inverse is a sum over walks. These go only to a neighbour and back, again and again.
        diagonal = system.matrix.diagonal()
        between = system.matrix - sparse.diags_array(diagonal)
        self.least = 1 / (diagonal - between.power(2) @ (1 / diagonal))
        self.is_exact = np.zeros(len(diagonal), bool)

    def settle(self, knot: int) -> None:
        """Make one entry exact, or all of them once single ones have cost about as much."""
        if self.is_exact.sum() < self._most_columns:
            self.least[knot] = self._system.inverse_column(knot)[knot]
            self.is_exact[knot] = True
        else:
            self.least = self._system.inverse_diagonal()
            self.is_exact[:] = True


def _inverse(matrix: Array) -> Array:
    """Invert by Cholesky's factor, which takes under half the products of a general inverse."""
    factor = scipy.linalg.cholesky(matrix, lower=True)
    lower, _ = scipy.linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)
    return lower + np.tril(lower, -1).T
