"""Knots that lie in a narrow subspace, their *span*, where wide rows are cheap to measure.

A row's squared distance from any such knot is that within the span, plus its own from the span.
"""

import numpy as np
import scipy

from .._utils import Array
from ..inputs.spaces.space import squared_norms
from ..kernel.blas import serial_blas
from ..kernel.eigen import N_COMPONENTS, leading_axes
from .nearest import NearestKnots
from .subspace import Subspace

SPAN_FROM = 256  # knots and columns; with fewer, projecting costs what it saves
MAX_SPAN = 2 * N_COMPONENTS + 2  # the components, those of rare groups, a centre and a spare
MAX_SHIFT = 0.5  # of the knots' median spacing: how far flattening may move the median knot
ROUNDING = 1e-11  # of the knots' extent


def flatten(knots: Array) -> Array:
    """Project many wide knots on their own leading components, unless that moves them far."""
    if min(knots.shape) < SPAN_FROM:
        return knots
    with serial_blas:
        centre = knots.mean(axis=0)
        _, axes = leading_axes(knots - centre, N_COMPONENTS, np.random.default_rng(0))
        subspace = Subspace(centre, axes).including(knots, np.ones(len(knots)))
        shifts = subspace.residuals(knots)
        squared_spacing = np.median(NearestKnots(knots).spacing())
    if np.median(squared_norms(shifts)) < MAX_SHIFT**2 * squared_spacing:
        return knots - shifts
    return knots


def find_span(knots: Array) -> Subspace | None:
    """Return a narrow subspace that holds all the knots, if there is one and it would pay."""
    if min(knots.shape) < SPAN_FROM:
        return None
    centre = knots.mean(axis=0)
    centred = knots - centre
    with serial_blas:
        if _are_independent(centred[:MAX_SPAN]):  # which is quick to see, and the usual case
            return None
        # Random mixtures of the knots have the same span, if it has fewer axes than they number.
        mixtures = np.random.default_rng(0).normal(size=(MAX_SPAN, len(knots))) @ centred
        axes = scipy.linalg.orth(mixtures.T, ROUNDING)
        if axes.shape[1] == MAX_SPAN:
            return None
        span = Subspace(centre, axes)
        is_exact = np.abs(span.residuals(knots)).max() <= ROUNDING * np.abs(centred).max()
    return span if is_exact else None


def _are_independent(points: Array) -> bool:
    points = points / (np.abs(points).max() or 1)
    variances = np.linalg.eigvalsh(points @ points.T)
    return bool(variances[0] > ROUNDING * variances[-1])


class Narrowed:
    """Knots, and a map for rows, in as few columns as keep the distances between the two.

    Like a product of rows and knots, the distance from the span loses digits to their extent. So
    knots that are not compact stay as they are.
    """

    def __init__(self, knots: Array, is_compact: bool) -> None:
        self._span = find_span(knots) if is_compact else None
        if self._span is None:
            self.knots = knots
        else:
            # The last column is the distance from the span, which is 0 for a knot.
            self.knots = np.pad(self._span.project(knots), [(0, 0), (0, 1)])

    def rows(self, X: Array) -> Array:
        """Return the rows in the same columns as `knots`."""
        if self._span is None:
            return X
        inside = self._span.project(X)
        centre = NearestKnots(self._span.centre[None])
        squared_from_centre = centre.residuals(X, np.zeros(len(X), np.intp))
        from_span = np.sqrt(np.maximum(squared_from_centre - squared_norms(inside), 0))
        return np.column_stack([inside, from_span])
