"""Explicit, implicit and Crank-Nicolson mixing: the fluxes are those of θ c_new + (1 − θ) c_old."""

import math
from functools import partial

from splitbench.arrays import Array
from splitbench.schemes.claims import Claims
from splitbench.schemes.column.exchange import Exchange
from splitbench.schemes.column.scheme import Mixed, MixingScheme, Step, Surface


def theta_step(theta: float, exchange: Exchange, dt: float, surface: Surface) -> Step:
    from scipy.linalg.lapack import dgtsv

    a, b, c = (dt * rate for rate in exchange.coefficients(surface.velocity))
    emitted = dt * surface.flux / exchange.capacity[0]
    lower, diagonal, upper = -theta * c[1:], 1 + theta * b, -theta * a[:-1]

    def step(old: Array) -> Mixed:
        new = (1 - (1 - theta) * b) * old
        new[:, :-1] += (1 - theta) * a[:-1] * old[:, 1:]
        new[:, 1:] += (1 - theta) * c[1:] * old[:, :-1]
        new[:, 0] += emitted
        if theta:
            new = dgtsv(lower, diagonal, upper, new.T)[3].T if lower.size else new / diagonal
        exposure = dt * (theta * new + (1 - theta) * old)
        return Mixed(new, surface.velocity * exposure[:, 0], exchange.escape * exposure[:, -1])

    return step


explicit = MixingScheme(
    name="explicit",
    method=partial(theta_step, 0.0),
    claims=Claims(positive=True, monotone=True, scale_free=True, order=2, max_courant=0.5),
    summary="Forward Euler. Its order is that at a fixed diffusion number.",
)
implicit = MixingScheme(
    name="implicit",
    method=partial(theta_step, 1.0),
    claims=Claims(positive=True, monotone=True, scale_free=True, order=1, max_courant=math.inf),
    summary="Backward Euler.",
)
crank_nicolson = MixingScheme(
    name="crank-nicolson",
    method=partial(theta_step, 0.5),
    claims=Claims(scale_free=True, order=2, max_courant=math.inf),
    summary="The trapezoidal rule. It rings past a diffusion number of 1.",
)
