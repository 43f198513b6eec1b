"""What is special about a network, or about categories. No other folder asks which one it has."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traits:
    """How the library must treat one kind of data. The defaults are those of numeric rows.

    Attributes
    ----------
    places_new_rows : bool
        Whether a row that the graph has not seen can be given a knot.
    rows_have_ids : bool
        Whether the names of the rows always identify them, even if they count from 0.
    links_are_given : bool
        Whether the links are the user's own ties. Otherwise we found them between near rows, so
        they say little in a tiny table, and background noise has links too.
    has_geometry : bool
        Whether the knots' distances describe the data. If not, the data are never one cloud, a
        part that nothing joins is near no cluster, and a picture must follow the edges.
    has_categories : bool
        Whether some coordinates stand for values of a category. Any two values are equally far
        apart, so the width of a gap says nothing, and a cloud shows by independent columns.
    """

    places_new_rows: bool = True
    rows_have_ids: bool = False
    links_are_given: bool = False
    has_geometry: bool = True
    has_categories: bool = False


OF_NUMBERS = Traits()
OF_CATEGORIES = Traits(has_categories=True)
OF_A_NETWORK = Traits(
    places_new_rows=False, rows_have_ids=True, links_are_given=True, has_geometry=False
)
