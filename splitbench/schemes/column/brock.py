"""Brock's (1961) scheme: differences in height alone. His analog computer took no steps, so time is exact here."""

import math

import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.claims import Claims
from splitbench.schemes.column.exchange import Exchange, rate_matrix
from splitbench.schemes.column.scheme import Mixed, MixingScheme, Step, Surface


def exact_step(exchange: Exchange, dt: float, surface: Surface) -> Step:
    from scipy.linalg import expm

    # Three more unknowns: a constant that feeds the lowest layer, and the mean values of the two end layers.
    n = exchange.capacity.size
    system = np.pad(dt * rate_matrix(*exchange.coefficients(surface.velocity)), (0, 3))
    system[0, n] = system[n + 1, 0] = system[n + 2, n - 1] = 1
    propagator = expm(system).T
    from_emission = propagator[n] * dt * surface.flux / exchange.capacity[0]

    def step(old: Array) -> Mixed:
        new = old @ propagator[:n] + from_emission
        return Mixed(new[:, :n], dt * surface.velocity * new[:, n + 1], dt * exchange.escape * new[:, n + 2])

    return step


def ground_velocity(exchange: Exchange, lowest: float, reflection: float) -> float:
    """His own ground for K = 1: a virtual station one layer below the first, which holds `reflection` times its value.

    His tables leave out the virtual station's part of the settling flux.
    """
    return exchange.settling / 2 + (1 - reflection) / lowest


brock = MixingScheme(
    name="brock",
    method=exact_step,
    claims=Claims(positive=True, monotone=True, scale_free=True, order=2, max_courant=math.inf),
    summary="Differences in height, exact in time.",
    source="Brock (1961)",
)
