"""Knots that lie in a narrow subspace, their *span*, where wide rows are cheap to measure.

A row's squared distance from any such knot is that within the span, plus its own from the span.
"""

import numpy as np
import scipy

from .._utils import Array
from ..kernel.threads import serial_blas
from ..spaces.eigen import N_COMPONENTS, leading_axes
from ..spaces.space import squared_norms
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
        axes = leading_axes(knots - centre, N_COMPONENTS, np.random.default_rng(0))[1]
        shifts = Subspace(centre, axes).including(knots, np.ones(len(knots))).residuals(knots)
        spacing = np.median(NearestKnots(knots).spacing())
    return knots - shifts if np.median(squared_norms(shifts)) < MAX_SHIFT**2 * spacing else knots


def find_span(knots: Array) -> Subspace | None:
    """Return a narrow subspace that holds all the knots, if there is one and it would pay."""
    if min(knots.shape) < SPAN_FROM:
        return None
    centred = knots - knots.mean(axis=0)
    with serial_blas:
        mixtures = np.random.default_rng(0).normal(size=(MAX_SPAN, len(knots))) @ centred
        axes = scipy.linalg.orth(mixtures.T, ROUNDING)
        if axes.shape[1] == MAX_SPAN:
            return None
        span = Subspace(knots.mean(axis=0), axes)
        is_exact = np.abs(span.residuals(knots)).max() <= ROUNDING * np.abs(centred).max()
    return span if is_exact else None


class Narrowed:
    """Knots, and a map for rows, in as few columns as keep the distances between the two.

    Like a product of rows and knots, the distance from the span loses digits to their extent. So
    knots that are not compact stay as they are.
    """

    def __init__(self, knots: Array, is_compact: bool) -> None:
        self._span = find_span(knots) if is_compact else None
        self.knots = np.pad(self._span.project(knots), [(0, 0), (0, 1)]) if self._span else knots

    def rows(self, X: Array) -> Array:
        if self._span is None:
            return X
        inside = self._span.project(X)
        whole = NearestKnots(self._span.centre[None]).residuals(X, np.zeros(len(X), np.intp))
        return np.column_stack([inside, np.sqrt(np.maximum(whole - squared_norms(inside), 0))])
