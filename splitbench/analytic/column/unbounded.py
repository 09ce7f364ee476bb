"""The response at height z and time t to a line source of unit flux at height H, with no lid. Arrays broadcast."""

import math

import numpy as np
from scipy import special

from splitbench.arrays import Array


def sutton(z: Array, height: Array, t: float, m: float, n: float) -> Array:
    """For u = z^m and K = z^n over a reflecting ground. Needs r = m − n + 2 > 0.

    >>> round(float(sutton(np.array(0.4), np.array(0.0), 0.25, 1 / 7, 6 / 7)), 10)
    1.2422813985
    """
    r = m - n + 2
    s, spread = (m + 1) / r, r * r * t
    a, b = z ** (r / 2), height ** (r / 2)
    argument = 2 * a * b / spread
    # I_(s−1)(x)/(x/2)^(s−1) is 1/Γ(s) at x = 0, which makes the raised source Sutton's ground source there.
    safe = np.maximum(argument, 1e-8)
    bessel = np.where(
        argument > 1e-8, special.ive(s - 1, safe) * (safe / 2) ** (1 - s), np.exp(-argument) * special.rgamma(s)
    )
    return r * spread**-s * np.exp(-((a - b) ** 2) / spread) * bessel


def ermak(z: Array, height: Array, t: float | Array, settling: float, velocity: float) -> Array:
    """For u = K = 1, with the settling velocity W and the total deposition velocity V.

    >>> round(float(ermak(np.array(0.4), np.array(0.3), 0.25, 1.0, 7.0)), 10)
    0.3146791902
    """
    p, root = velocity - settling / 2, np.sqrt(t)
    drift = -settling * (z - height) / 2 - settling**2 * t / 4
    direct, image = (np.exp(drift - gap**2 / (4 * t)) for gap in (z - height, z + height))
    front = (z + height) / (2 * root) + p * root
    # exp(p(z + H) + p²t) overflows where erfc underflows, so the two are joined where that can happen.
    absorbed = np.where(
        front > 0,
        image * special.erfcx(np.maximum(front, 0)),
        np.exp(np.where(front > 0, 0, drift + p * (z + height) + p * p * t)) * special.erfc(front),
    )
    return np.maximum((direct + image) / (2 * math.sqrt(math.pi) * root) - p * absorbed, 0)
