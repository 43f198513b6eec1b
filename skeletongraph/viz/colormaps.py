"""The user's own colours, from ``cmap=`` and ``norm=``."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._types import HasArray
from .._utils import did_you_mean, listing, plural
from .style import GREY, MISSING, NOISE, Colouring, colour_numbers, legend_entry

# A Matplotlib colormap is a callable. Its class would make Matplotlib load with the package.
ColourMap: TypeAlias = (
    str | Callable[..., Any] | Sequence[Any] | HasArray | Mapping[Any, Any] | None
)

ColourScale: TypeAlias = Callable[..., Any] | tuple[float, float] | None  # likewise

MAX_DISTINCT = 20  # colours of a colormap for categories; Matplotlib's largest is "tab20"


def recoloured(colouring: Colouring, cmap: ColourMap, norm: ColourScale) -> Colouring:
    """Apply the user's colours and scale, for a plot or for a file."""
    if colouring.limits:
        ramp = colouring.ramp if cmap is None else _colormap_for_numbers(cmap)
        scale = colouring.norm if norm is None else _scale(norm)
        return colour_numbers(colouring.column or "", colouring.codes, ramp, scale)
    if norm is not None:
        raise ValueError("norm is a scale for numbers. Give a column of them as color.")
    if colouring.legend:
        return _with_category_colours(colouring, cmap)
    if cmap is not None:
        raise ValueError("cmap needs values to colour by. Give color or pie, or plot clusters.")
    return colouring


def _scale(norm: Any) -> Any:
    from matplotlib.colors import Normalize

    if isinstance(norm, Normalize):
        return norm
    is_pair = np.shape(norm) == (2,) and np.asarray(norm).dtype.kind in "iuf"
    if not is_pair or not norm[0] < norm[1]:
        raise ValueError(
            f"norm must be a Matplotlib norm, or the low and high ends of the scale, not {norm!r}."
        )
    return Normalize(*norm)


def _colormap_for_numbers(cmap: ColourMap) -> Any:
    """Return the Matplotlib colormap of a colour bar."""
    from matplotlib.colors import Colormap, LinearSegmentedColormap

    if isinstance(cmap, Mapping | pd.Series):
        raise ValueError(
            "cmap maps categories to colours, but the plot is coloured by numbers. Give a colormap "
            "or a list of colours, or make the values a pandas Categorical."
        )
    if isinstance(cmap, str | Colormap):
        return _colormap(cmap)
    colours = _listed_colours(cmap)
    if len(colours) < 2:
        raise ValueError(f"cmap needs at least 2 colours for numbers, but it has {len(colours)}.")
    return LinearSegmentedColormap.from_list("cmap", colours)


def _with_category_colours(colouring: Colouring, cmap: ColourMap) -> Colouring:
    """Give the categories the user's colours. Noise and gaps stay grey, unless they are mapped."""
    if cmap is None:
        return colouring
    if isinstance(cmap, Mapping | pd.Series):
        chosen = _by_category(list(colouring.legend), dict(cmap))
    else:
        names = [name for name in colouring.legend if not _is_grey(name, colouring)]
        chosen = dict(zip(names, _in_order(len(names), cmap), strict=True))
    legend = {name: chosen.get(name, GREY) for name in colouring.legend}
    colours = np.array(list(legend.values()))[colouring.codes].tolist()
    return colouring._replace(colours=colours, legend=legend)


def _is_grey(name: str, colouring: Colouring) -> bool:
    """Tell our entries for noise and gaps from a user's category that is called "noise"."""
    return name in (NOISE, MISSING) and colouring.legend[name] == GREY


def _by_category(names: list[str], cmap: dict[Any, Any]) -> dict[str, str]:
    """Key the colours by the legend's entries. It may have more, as for a whole data set."""
    chosen = {}
    for category, colour in cmap.items():
        for spelling in _spellings(category):
            chosen[spelling] = _as_hex(colour)
    if chosen.keys().isdisjoint(names):
        raise ValueError(
            f"No key of cmap is a category. It has {listing(cmap) or 'none'}, and the categories "
            f"are {listing(names, 20)}."
        )
    return chosen


def _spellings(category: Any) -> list[str]:
    """List how a legend may write a category. A whole number can have become a float, or text."""
    spellings = [legend_entry(category), str(category)]
    is_number = pd.api.types.is_integer(category) or pd.api.types.is_float(category)
    if is_number and float(category).is_integer():
        spellings += [str(int(category)), str(float(category))]
    return spellings


def _in_order(count: int, cmap: Any) -> list[str]:
    """Return a colour for each of so many categories."""
    from matplotlib.colors import Colormap, ListedColormap

    if isinstance(cmap, str | Colormap):
        colormap = _colormap(cmap)
        if isinstance(colormap, ListedColormap) and colormap.N <= MAX_DISTINCT:
            shades = colormap(np.arange(count) % colormap.N)  # they repeat, as our own do
        else:
            shades = colormap(np.linspace(0, 1, count))
        return [_as_hex(shade) for shade in shades]
    colours = _listed_colours(cmap)
    if len(colours) < count:
        raise ValueError(f"cmap has {plural(len(colours), 'colour')} for {count} categories.")
    return colours[:count]


def _colormap(cmap: Any) -> Any:
    from matplotlib import colormaps

    if isinstance(cmap, str) and cmap not in colormaps:
        raise ValueError(
            f"cmap {cmap!r} is not one of Matplotlib's colormaps. Colours go in a list."
            + did_you_mean(cmap, list(colormaps))
        )
    return colormaps.get_cmap(cmap)


def _listed_colours(cmap: Any) -> list[str]:
    if not pd.api.types.is_list_like(cmap, allow_sets=False):
        raise ValueError(
            "cmap must be a Matplotlib colormap or its name, a list of colours, or a mapping from "
            f"category to colour, not a {type(cmap).__name__}."
        )
    return [_as_hex(colour) for colour in cmap]


def _as_hex(colour: Any) -> str:
    from matplotlib.colors import is_color_like, to_hex

    if not is_color_like(colour):
        raise ValueError(f"cmap holds {listing([colour])}, which is not a colour.")
    return to_hex(colour)
