"""Simulated data: those of Wei and Chen's paper, and cells that mature along a tree.

The paper's generators return ``(X, y)``, with the rows of each part together and noise rows last.
"""

from .branching import make_branching
from .paper import (
    make_manifold_mixture,
    make_mickey,
    make_mix_mickey,
    make_mix_star,
    make_ring,
    make_yinyang,
)

__all__ = [
    "make_branching",
    "make_manifold_mixture",
    "make_mickey",
    "make_mix_mickey",
    "make_mix_star",
    "make_ring",
    "make_yinyang",
]
