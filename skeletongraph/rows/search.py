"""The search that passes over many rows use, with the short cuts that the knots allow."""

from functools import cached_property

from .._utils import Array
from .balls import enclose
from .nearest import NearestKnots
from .span import find_span
from .subspace import Subspace

MIN_ROWS = 2000  # fewer are searched in the time that it takes to find a short cut
# Knots from which rows are first sorted into balls. That is wasted on data of many true
# dimensions, and from here on it costs under a tenth of a search.
BALLS_FROM = 2000


class KnotSearch(NearestKnots):
    """Gives the same answers, but searches in the knots' own subspace and skips distant knots."""

    def rank(self, X: Array, count: int, skip: Array | None) -> Array:
        if len(X) < MIN_ROWS:
            return super().rank(X, count, skip)
        span, search = self._short_cut
        return search.rank(X if span is None else span.project(X), count, skip)

    @cached_property
    def _short_cut(self) -> tuple[Subspace | None, NearestKnots]:
        # A row's distance from the subspace is the same for every knot in it.
        span = find_span(self.knots)
        knots = self.knots if span is None else span.project(self.knots)
        return span, NearestKnots(knots, balls=enclose(knots) if len(knots) >= BALLS_FROM else None)
