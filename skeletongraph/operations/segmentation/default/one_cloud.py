"""Whether there are clusters at all. The bounds come from simulated Gaussian and uniform clouds."""

import numpy as np
import scipy

from ...._utils import Array
from ....building.edges.links import SAMPLE_ROWS_PER_KNOT
from ....core.skeleton import Skeleton
from ....kernel.eigen import leading_axes
from ....search.groups import by_cell
from ....search.nearest import NearestKnots
from ..affinity import TINY
from ..gaps import Gaps
from ..labels import renumbered
from .repeated_rows import find_profiles
from .trees import Trees

SATELLITE_ROWS = 10  # fewer, apart from a cloud, are outliers; at 30, groups of 20 are missed
MIN_NECK = 0.17  # a cloud's narrowest neck is about 0.4, and under this in one sample of 30
MAX_SKEWNESS = 10  # which one cloud in 100 exceeds; see benchmarks/rules.py
N_AXES = 3  # that are checked for skewness; later ones are mostly noise
MAX_DEVIATIONS = 2  # along an axis; beyond them, a few outliers would decide the skewness
LINE_ASPECT = 10  # a cloud this many times longer than wide is a line
# A uniform line has the largest dip of any with one mode. This much of it comes by chance, over
# the root of the rows, and this much from the knots' spacing. Without either, such a line is cut.
CHANCE_DIP_PER_ROOT = 0.5
KNOT_DIP = 0.01
N_SHUFFLES = 5  # k-means spreads knots more evenly than chance does, so a few are enough
N_PEAKS = 20  # places tried for the one mode


def find_clouds(graph: Skeleton, trees: Trees, gaps: Gaps) -> Array | None:
    """Label the knots if they are one cloud and any satellites, or a few repeated rows.

    Otherwise return None. A network is no cloud, and neither is anything with a gap between two
    large parts.
    """
    traits = graph.space.traits
    if not traits.has_geometry:
        return None
    if (profiles := find_profiles(graph)) is not None:
        return profiles
    if gaps.n_parts > 1:
        return None
    if traits.has_categories and _go_together(graph):
        return None
    in_cloud = gaps.parts == np.bincount(gaps.parts, trees.links.rows).argmax()
    if in_cloud.sum() < 2:
        return None
    labels = _label_cloud(graph, trees, in_cloud)
    if labels is None:
        return None
    satellites = Gaps(graph, gaps.parts, SATELLITE_ROWS)
    group = satellites.labels(satellites.n_parts)
    is_satellite = group != group[in_cloud.argmax()]
    return renumbered(np.where(is_satellite, -1 - group, labels))


def _go_together(graph: Skeleton) -> bool:
    """Compare the knots' main axis with that after shuffling each category, as Horn (1965) does.

    One class, in the sense of latent class analysis, has categories that are independent.
    """

    def longest_axis(points: Array) -> float:
        return float(np.linalg.norm(points - points.mean(axis=0), 2))

    rng = np.random.default_rng(0)
    blocks = graph.space.split(graph.embedded_knots)
    shuffled = [np.hstack([rng.permutation(block) for block in blocks]) for _ in range(N_SHUFFLES)]
    return longest_axis(graph.embedded_knots) > max(map(longest_axis, shuffled))


def _label_cloud(graph: Skeleton, trees: Trees, in_cloud: Array) -> Array | None:
    """Recognise a symmetric cloud without a neck, or a line, which is cut between its modes."""
    links = trees.links if in_cloud.all() else trees.links.ignoring(~in_cloud)
    axes, is_line = _main_axes(graph.embedded_knots, links.rows)
    if not is_line and _skewness(graph, links.rows, axes) >= MAX_SKEWNESS:
        return None
    if not in_cloud.all():
        trees = Trees(links)
    if is_line:  # where chance holes pass for necks
        return _label_modes(trees, axes[:, 0])
    has_no_neck = _neck(trees, axes[:, 0]) > MIN_NECK
    return np.zeros(graph.n_knots, int) if has_no_neck else None


def _neck(trees: Trees, axis: Array) -> float:
    """Return the least leak of any partition, over a link's length along the standardised axis.

    Links cross a cut of a convex cloud about in proportion to their length (Cheeger's inequality).
    """
    links = trees.links
    step = np.sqrt(links.weight @ (axis[links.source] - axis[links.target]) ** 2)
    spread = np.sqrt(links.volume @ (axis - links.volume @ axis) ** 2)
    leaks = (1 - trees.kept_together()[1:]) / np.maximum(1 - trees.by_chance()[1:], TINY)
    return float(leaks.min() * spread / max(step, TINY))


def _skewness(graph: Skeleton, rows: Array, axes: Array) -> float:
    """Return Mardia's (1970) statistic, ``n / 6`` times the sum of squared third moments."""
    # Knots show a shape only so finely, and a row's weight adds no evidence.
    n = min(rows.sum(), SAMPLE_ROWS_PER_KNOT * len(rows), graph.build_record.n_rows)
    axes = np.clip(axes, -MAX_DEVIATIONS, MAX_DEVIATIONS)
    axes -= np.average(axes, axis=0, weights=rows)
    moments = np.einsum("i,ia,ib,ic->abc", rows / rows.sum(), axes, axes, axes)
    return float(n * (moments**2).sum() / 6)


def _label_modes(trees: Trees, axis: Array) -> Array | None:
    """Return the first partition in which every cluster passes the dip test."""
    rows = trees.links.rows
    mass = rows / rows.sum()
    chance = CHANCE_DIP_PER_ROOT / np.sqrt(rows.sum()) + KNOT_DIP
    for count in range(1, len(rows)):
        labels = trees.labels(count)
        if all(_dip(axis[knots], mass[knots]) <= chance for _, knots in by_cell(labels)):
            return labels
    return None


def _dip(position: Array, mass: Array) -> float:
    """Return about the dip of Hartigan and Hartigan (1985): the share that one mode leaves over."""
    position, which = np.unique(position, return_inverse=True)
    mass = np.bincount(which, mass)
    between = (mass[1:] + mass[:-1]) / 2
    width = np.diff(position)

    def misfit(side: slice) -> float:
        """Fit a rising density, and return its largest error in cumulative mass."""
        if not len(width[side]):
            return 0
        fit = scipy.optimize.isotonic_regression(between[side] / width[side], weights=width[side])
        return float(np.abs(np.cumsum(between[side] - fit.x * width[side])).max())

    peaks = range(0, len(width), 1 + len(width) // N_PEAKS)
    fits = (max(misfit(slice(peak)), misfit(slice(None, peak, -1))) for peak in peaks)
    return min(fits, default=0) / 2


def _main_axes(knots: Array, rows: Array) -> tuple[Array, bool]:
    """Return the knots' leading components, at about unit variance, and whether they are a line."""
    mass = rows / rows.sum()
    centred = knots - mass @ knots
    centred /= np.abs(centred).max()
    weighted = centred * np.sqrt(mass)[:, None]
    variances, directions = leading_axes(weighted, N_AXES, np.random.default_rng(0))
    spread = np.sqrt(variances)
    n_real = (spread > np.sqrt(TINY) * spread.max()).sum()
    order = np.argsort(-spread)[:n_real]
    # An axis no wider than a cell shows how the knots are packed, and not the data.
    cell_width = np.sqrt(np.median(NearestKnots(centred).spacing())) / 2
    is_line = (spread[order[1:]] < spread.max() / LINE_ASPECT).all()
    return centred @ directions[:, order] / np.hypot(spread[order], cell_width), bool(is_line)
