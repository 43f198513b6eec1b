"""The simulated data of Wei and Chen's paper.

Every generator returns ``(X, y)``, with the rows of each part together and noise rows last.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from .._keywords import checks_keywords
from .._types import Floats, Integers
from .._utils import Array, Seed, as_rng, check_between, check_count

_Draw: TypeAlias = Callable[[np.random.Generator, int], Array]  # draws that many rows
_F = TypeVar("_F", bound=Callable[..., tuple[Floats, Integers]])


class _Part(NamedTuple):
    share: float  # of the rows, relative to the other parts' shares
    draw: _Draw


_SHARED_DOC = """Parameters
    ----------
    n_samples : int, default {n}
        Rows of signal, shared among the parts in the proportions above.
    n_features : int, default {d}
        Columns in all. Those past the first {d} are Gaussian noise.
    extra_sd : float, default 0.1
        Standard deviation of those extra columns.
    n_noise : int, default 0
        Further rows, uniform over a box around the signal.{more}
    random_state : int, Generator or None
        Seed.

    Returns
    -------
    X : ndarray of shape (n_samples + n_noise, n_features)
    y : ndarray of shape (n_samples + n_noise,)
        The part of each row, and -1 for noise rows.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, y = sg.datasets.{name}(n_features=10, random_state=0)
    >>> X.shape
    ({n}, 10)
    """


def _documented(n: int, d: int = 2, more: str = "") -> Callable[[_F], _F]:
    """Add the shared sections to a docstring, for `n` rows, `d` columns and `more` parameters."""

    def document(function: _F) -> _F:
        shared = _SHARED_DOC.format(n=n, d=d, more=more, name=function.__name__)
        summary = " ".join((function.__doc__ or "").split())
        function.__doc__ = f"{summary}\n\n    {shared}"
        return function

    return document


@checks_keywords
@_documented(3200)
def make_yinyang(
    n_samples: int = 3200,
    *,
    n_features: int = 2,
    extra_sd: float = 0.1,
    n_noise: int = 0,
    random_state: Seed = None,
) -> tuple[Floats, Integers]:
    """Two moons of 400 rows and two clumps of 200, inside a circle of 2,000."""
    parts = [
        _Part(400, _moon(side=1, centre=(-0.4, 0))),
        _Part(400, _moon(side=-1, centre=(0, -1))),
        _Part(200, _gaussian(centre=(0.5, -1.5), sd=0.1)),
        _Part(200, _gaussian(centre=(-1, 0.5), sd=0.1)),
        _Part(2000, _circle(centre=(-0.25, -0.5), radius=2.5, sd=0.1)),
    ]
    box = [(-3, 3), (-3, 3)]
    return _mix(parts, box, n_samples, n_features, extra_sd, n_noise, random_state)


@checks_keywords
@_documented(1200)
def make_mickey(
    n_samples: int = 1200,
    *,
    n_features: int = 2,
    extra_sd: float = 0.1,
    n_noise: int = 0,
    random_state: Seed = None,
) -> tuple[Floats, Integers]:
    """A large uniform disc of 1,000 rows and two small ones of 100."""
    parts = [
        _Part(1000, _disc(centre=(0, 0), radius=1)),
        _Part(100, _disc(centre=(1.2, 1.2), radius=0.2)),
        _Part(100, _disc(centre=(-1.2, 1.2), radius=0.2)),
    ]
    box = [(-2, 2), (-1.5, 2)]
    return _mix(parts, box, n_samples, n_features, extra_sd, n_noise, random_state)


@checks_keywords
@_documented(3200, d=3)
def make_manifold_mixture(
    n_samples: int = 3200,
    *,
    n_features: int = 3,
    extra_sd: float = 0.1,
    n_noise: int = 0,
    random_state: Seed = None,
) -> tuple[Floats, Integers]:
    """A circle of 800 rows above a clump of 400 above a square sheet of 2,000."""
    parts = [
        _Part(800, _circle(centre=(0, 0, 1), radius=1, sd=0.04)),
        _Part(400, _gaussian(centre=(0, 0, 0.5), sd=0.04)),
        _Part(2000, _sheet),
    ]
    box = [(-1.5, 1.5), (-1.5, 1.5), (-0.5, 1.5)]
    return _mix(parts, box, n_samples, n_features, extra_sd, n_noise, random_state)


@checks_keywords
@_documented(
    1200,
    more="""
    ring_share : float, default 5/6
        Share of the signal on the ring. The default is that of the authors' R package; the
        paper's text has 1/6.
    sd : float, default 0.1
        Standard deviation of the ring and the clump. The paper's text has 0.2.""",
)
def make_ring(
    n_samples: int = 1200,
    *,
    n_features: int = 2,
    extra_sd: float = 0.1,
    n_noise: int = 0,
    ring_share: float = 5 / 6,
    sd: float = 0.1,
    random_state: Seed = None,
) -> tuple[Floats, Integers]:
    """A ring of 1,000 rows around a clump of 200."""
    share = check_between("ring_share", ring_share, 0, 1)
    check_between("sd", sd, 0)
    parts = [
        _Part(share, _circle(centre=(0, 0), radius=1, sd=sd)),
        _Part(1 - share, _gaussian(centre=(0, 0), sd=sd)),
    ]
    box = [(-1.5, 1.5), (-1.5, 1.5)]
    return _mix(parts, box, n_samples, n_features, extra_sd, n_noise, random_state)


@checks_keywords
@_documented(3200)
def make_mix_mickey(
    n_samples: int = 3200,
    *,
    n_features: int = 2,
    extra_sd: float = 0.1,
    n_noise: int = 0,
    random_state: Seed = None,
) -> tuple[Floats, Integers]:
    """Three overlapping Gaussians: a wide one of 2,000 rows and two of 600."""
    parts = [
        _Part(2000, _gaussian(centre=(0, 0), sd=2**0.5)),
        _Part(600, _gaussian(centre=(3, 3), sd=1)),
        _Part(600, _gaussian(centre=(-3, 3), sd=1)),
    ]
    box = [(-6, 6), (-5, 6)]
    return _mix(parts, box, n_samples, n_features, extra_sd, n_noise, random_state)


@checks_keywords
@_documented(3000)
def make_mix_star(
    n_samples: int = 3000,
    *,
    n_features: int = 2,
    extra_sd: float = 0.1,
    n_noise: int = 0,
    random_state: Seed = None,
) -> tuple[Floats, Integers]:
    """Three long Gaussians of 1,000 rows each, which meet like the arms of a star."""
    parts = [_Part(1000, _arm(degrees)) for degrees in (30, 150, 270)]
    box = [(-10, 10), (-10, 5)]
    return _mix(parts, box, n_samples, n_features, extra_sd, n_noise, random_state)


def _mix(
    parts: Sequence[_Part],
    box: Sequence[tuple[float, float]],
    n_samples: int,
    n_features: int,
    extra_sd: float,
    n_noise: int,
    random_state: Seed,
) -> tuple[Floats, Integers]:
    """Draw the parts, and noise rows in `box`, which has the limits of each column of signal."""
    check_count("n_samples", n_samples)
    check_count("n_features", n_features, minimum=len(box))
    check_count("n_noise", n_noise, minimum=0)
    if extra_sd != 0:
        check_between("extra_sd", extra_sd, 0)
    rng = as_rng(random_state)

    # Rounding the borders between the parts makes their sizes add up to n_samples.
    cumulative = np.cumsum([part.share for part in parts])
    ends = np.rint(cumulative / cumulative[-1] * n_samples).astype(int)
    sizes = np.diff(ends, prepend=0)

    # The order of these draws decides which data a seed gives.
    signal = [part.draw(rng, size) for part, size in zip(parts, sizes, strict=True)]
    low, high = np.transpose(box)
    noise = rng.uniform(low, high, size=(n_noise, len(box)))
    X = rng.normal(0, extra_sd, (n_samples + n_noise, n_features))
    X[:, : len(box)] = np.vstack([*signal, noise])
    labels = [*range(len(parts)), -1]
    y = np.repeat(labels, [*sizes, n_noise])
    return X, y


def _directions(rng: np.random.Generator, n: int) -> Array:
    """Draw `n` unit vectors in the plane."""
    angle = rng.uniform(0, 2 * np.pi, n)
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _gaussian(centre: Sequence[float], sd: float) -> _Draw:
    return lambda rng, n: rng.normal(centre, sd, (n, len(centre)))


def _circle(centre: Sequence[float], radius: float, sd: float) -> _Draw:
    """A blurred circle in the plane of the first two columns."""

    def draw(rng: np.random.Generator, n: int) -> Array:
        on_circle = radius * _directions(rng, n)
        points = rng.normal(centre, sd, (n, len(centre)))
        points[:, :2] += on_circle
        return points

    return draw


def _disc(centre: Sequence[float], radius: float) -> _Draw:
    def draw(rng: np.random.Generator, n: int) -> Array:
        distances = radius * np.sqrt(rng.random((n, 1)))  # the root spreads them evenly by area
        return distances * _directions(rng, n) + centre

    return draw


def _moon(side: int, centre: Sequence[float]) -> _Draw:
    """Half a ring: the right half if `side` is 1, and the left half if it is -1."""

    def draw(rng: np.random.Generator, n: int) -> Array:
        distances = rng.uniform(0.8, 1.2, (n, 1))
        ring = distances * _directions(rng, n)
        x, y = ring.T
        return np.column_stack([side * np.abs(x), y]) + centre

    return draw


def _sheet(rng: np.random.Generator, n: int) -> Array:
    square = rng.uniform((-1, -1, 0), (1, 1, 0), (n, 3))
    blur = rng.normal(0, 0.04, (n, 3))
    return square + blur


def _arm(degrees: float) -> _Draw:
    """A long Gaussian that points away from the origin at this angle."""
    cos = np.cos(np.radians(degrees))
    sin = np.sin(np.radians(degrees))
    rotation = [[cos, sin], [-sin, cos]]

    def draw(rng: np.random.Generator, n: int) -> Array:
        along_x = rng.normal((4, 0), np.sqrt((5, 0.3)), (n, 2))
        return along_x @ rotation

    return draw
