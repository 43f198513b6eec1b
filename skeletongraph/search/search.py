"""The search that passes over many rows use, with the short cuts that the knots allow."""

from typing import NamedTuple

from .._utils import Array, cached_property
from .balls import enclose, group_knots, skipping_pays
from .nearest import NearestKnots
from .span import find_span
from .subspace import Subspace

# Fewer rows are searched in the time that it takes to find a short cut, or to try it on some.
SPAN_ROWS = 256
SKIPPING_ROWS = 2000
BUILD_SKIPS_FROM = 500  # knots from which a build skips distant ones
QUERY_SKIPS_FROM = 2000  # the same for a query, which groups them at its first call


class ShortCuts(NamedTuple):
    span: Subspace | None  # if there is one, both searches take rows projected on it
    plain: NearestKnots
    skipping: NearestKnots | None  # None if the knots are too few


class KnotSearch(NearestKnots):
    """Gives the same answers, but searches in the knots' own subspace and skips distant knots."""

    def __init__(self, knots: Array, skips_from: int = BUILD_SKIPS_FROM) -> None:
        super().__init__(knots)
        self._may_skip = len(knots) >= skips_from

    def prepare(self) -> None:
        self._short_cuts.plain.prepare()

    def rank(self, X: Array, count: int, skip: Array | None) -> Array:
        if len(X) < SPAN_ROWS:
            return super().rank(X, count, skip)
        span, plain, skipping = self._short_cuts
        if span is not None:
            X = span.project(X)
        if skipping and len(X) >= SKIPPING_ROWS and skipping_pays(X, plain, skipping.balls):
            return skipping.rank(X, count, skip)
        return plain.rank(X, count, skip)

    @cached_property
    def _short_cuts(self) -> ShortCuts:
        # A row's distance from the subspace is the same for every knot in it.
        span = find_span(self.knots)
        knots = self.knots if span is None else span.project(self.knots)
        skipping = None
        if self._may_skip:
            skipping = NearestKnots(knots, balls=enclose(knots, group_knots(knots)))
        return ShortCuts(span, NearestKnots(knots), skipping)
