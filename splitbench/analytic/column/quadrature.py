"""Gauss quadrature in height, for layer means and for sources of finite depth."""

from collections.abc import Callable

import numpy as np

from splitbench.arrays import Array
from splitbench.errors import InputError

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_TOWARDS_GROUND = 4.0 ** -np.arange(1, 15)
_MOST_PIECES = 20_000
_MOST_VALUES = 2 * 10**7
_VALUES_AT_ONCE = 20_000


def gauss_rule(faces: Array, width: float, singular: bool = False) -> tuple[Array, Array]:
    """Nodes and weights between the outer faces, in pieces that end at each face and are at most `width` long.

    `singular` adds ever shorter pieces towards z = 0, where a fractional power of z is not smooth.
    """
    low, high = faces[0], faces[-1]
    if not high - low <= _MOST_PIECES * width:
        raise InputError(f"the plume is {width:.3g} deep, too thin to integrate over {high - low:g}. Take a later time")
    cuts = [faces, np.linspace(low, high, int((high - low) / width) + 2)]
    if singular:
        cuts.append(np.maximum(high * _TOWARDS_GROUND, low))
    edges = np.unique(np.concatenate(cuts))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def layer_means(values: Callable[[Array], Array], faces: Array, width: float, singular: bool = False) -> Array:
    """The mean of a profile over each layer. `width` is the least distance over which the profile changes much."""
    nodes, weights = gauss_rule(faces, width, singular)
    layer = np.searchsorted(faces[1:-1], nodes)
    return np.bincount(layer, weights * values(nodes), faces.size - 1) / np.diff(faces)


def superposed(response: Callable[[Array, Array], Array], z: Array, heights: Array, fluxes: Array) -> Array:
    """The sum over line sources of flux × response(z, height)."""
    if z.size * heights.size > _MOST_VALUES:
        raise InputError("the plume is too thin for a source of this depth. Take a later time or fewer layers")
    parts = np.array_split(z, 1 + z.size * heights.size // _VALUES_AT_ONCE)
    return np.concatenate([response(part[:, None], heights) @ fluxes for part in parts])
