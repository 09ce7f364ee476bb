"""Exponential decay as `recommended` needs it: in time during a step, and in space across a steady cell."""

from typing import NamedTuple

import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.stencil import ratio

# Gauss's rule on the step. Read backwards, TIMES is the time that is left.
TIMES = (0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5)
WEIGHTS = (5 / 18, 8 / 18, 5 / 18)
_GAUSS_IS_EXACT = 0.02  # up to this αΔt, the rule integrates e^−αt to round-off
_THINNEST_LAYER = 1e-15  # of a cell


class Decay(NamedTuple):
    """At each of the TIMES, what is left of a unit mass, and what has built up from a unit source."""

    left: list[Array]
    built: list[Array]
    mean_left: Array


def decay_during_step(removal: Array) -> Decay:
    left = [np.exp(-removal * time) for time in TIMES]
    built = [time * _mean_of_decay(removal * time) for time in TIMES]
    mean_left = _mean_of_decay(removal)
    # Stiff removal is over before the first Gauss time, which therefore takes what the rule misses.
    left[0] = (mean_left - WEIGHTS[1] * left[1] - WEIGHTS[2] * left[2]) / WEIGHTS[0]
    built[0] = np.where(removal > _GAUSS_IS_EXACT, (1 - left[0]) / np.maximum(removal, _GAUSS_IS_EXACT), built[0])
    return Decay(left, built, mean_left)


def steady_shape(loss: Array, speed: Array) -> tuple[Array, Array]:
    """`bend` and `edge` of a profile A + B e^−zξ, with z = loss/(2 speed), whose slope moment is 1.

    Its curvature moment is −5 bend/3, and its value at the downwind face exceeds its mean by `edge`.
    """
    z = ratio(loss, np.maximum(2 * speed, _THINNEST_LAYER * np.abs(loss)))

    # The closed form cancels for small z. Where air crosses a cell, z is above −1.
    small = np.minimum(np.maximum(z, -1.0), 1.0)
    square = small * small
    fraction = 17 + square / 19
    for odd in (15, 13, 11, 9, 7, 5):
        fraction = odd + square / fraction
    gentle_bend = small / fraction

    large = np.maximum(z, 1.0)
    passing = np.exp(-2 * large)
    coth_excess = 2 * passing / (1 - passing)
    langevin = 1 + coth_excess - 1 / large
    return (
        np.where(z < 1, gentle_bend, 1 / langevin - 3 / large),
        np.where(z < 1, 1 - small * (1 - gentle_bend) / 3, (1 - large * coth_excess) / (3 * langevin)),
    )


def _mean_of_decay(depth: Array) -> Array:
    """(1 − e^−depth)/depth."""
    exponent = -np.maximum(depth, 1e-300)
    return np.expm1(exponent) / exponent
