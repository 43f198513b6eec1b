"""The search that passes over many rows use, with the short cuts that the knots allow."""

from functools import cached_property

from .._utils import Array
from .balls import enclose, group_knots, skipping_pays
from .nearest import NearestKnots
from .span import find_span
from .subspace import Subspace

MIN_ROWS = 2000  # fewer are searched in the time that it takes to find a short cut
# Knots from which distant ones are skipped: in a build, and in a query, which groups them anew
# at every call.
BUILD_SKIPS_FROM, QUERY_SKIPS_FROM = 500, 2000


class KnotSearch(NearestKnots):
    """Gives the same answers, but searches in the knots' own subspace and skips distant knots."""

    def __init__(self, knots: Array, skips_from: int = BUILD_SKIPS_FROM) -> None:
        super().__init__(knots)
        self._may_skip = len(knots) >= skips_from

    def rank(self, X: Array, count: int, skip: Array | None) -> Array:
        if len(X) < MIN_ROWS:
            return super().rank(X, count, skip)
        span, plain, skipping = self._short_cuts
        X = X if span is None else span.project(X)
        search = skipping if skipping and skipping_pays(X, plain, skipping.balls) else plain
        return search.rank(X, count, skip)

    @cached_property
    def _short_cuts(self) -> tuple[Subspace | None, NearestKnots, NearestKnots | None]:
        # A row's distance from the subspace is the same for every knot in it.
        span = find_span(self.knots)
        knots = self.knots if span is None else span.project(self.knots)
        balls = enclose(knots, group_knots(knots)) if self._may_skip else None
        return span, NearestKnots(knots), balls and NearestKnots(knots, balls=balls)
