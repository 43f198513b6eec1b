"""Categories that gain values, while the old values and the knots among them stay as they are."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._utils import Array, listing, warn
from .categories import MAX_VALUES, Category
from .space import Space
from .text.answers import MAX_ANSWERS, Answers
from .text.spelling import category_text, find_texts


def with_new_values(frame: pd.DataFrame, space: Space) -> Space:
    """Give a place to each value of a category that the space does not know, as room allows."""
    pairs = zip(space.category_names, space.categories, strict=True)
    categories = tuple(_extended(category, frame[name]) for name, category in pairs)
    return space if categories == space.categories else replace(space, categories=categories)


def _extended(category: Category, cells: pd.Series) -> Category:
    room = (MAX_ANSWERS if isinstance(category, Answers) else MAX_VALUES) - len(category.values)
    unknown = category.unknown_values(cells)[: max(room, 0)]
    if not unknown:
        return category
    values = (*category.values, *unknown)
    refusal = f"Column {cells.name!r} has the new value {listing(unknown, 3)}, which was not learnt"
    if category.is_box:
        warn(f"{refusal}, as the column was a tick box. Build the graph again to learn it.")
        return category
    if category.is_ordered:
        declared = cells.cat.categories if getattr(cells.dtype, "ordered", False) else []
        ranks = find_texts([str(category_text(each)) for each in declared], values)
        in_order = [values[position] for position in ranks if position >= 0]
        if [value for value in in_order if value not in unknown] != list(category.values):
            warn(
                f"{refusal}, as its place in the order is not known. Make the column an ordered "
                "pandas.Categorical with all its values."
            )
            return category
        values = tuple(in_order)
    return replace(category, values=values)


def with_places_of(space: Space, knots: Array, old_space: Space) -> Array:
    """Return the knots of `old_space` in one with more values. Each mixes its values as before."""
    if space.categories == old_space.categories:
        return knots
    n_features = old_space.n_features(knots.shape[1])
    rows = knots[:, :n_features].copy()
    _, *old_places = old_space.split(old_space.embed_knots(knots))
    places = []
    for old, new, place in zip(old_space.categories, space.categories, old_places, strict=True):
        if new is not old:
            codes = [new.labels.index(label) for label in old.values]
            if isinstance(old, Answers):  # which also have a coordinate for any other answer
                codes.append(len(new.values))
            place = place @ np.linalg.solve(old.points[: old.width], new.points[codes])
            rows[:, new.column] = new.nearest(place)
        places.append(place)
    return np.hstack([rows, *places])
