"""Fluxes by wave propagation (LeVeque 1997), the same in one and two dimensions.

Face i is the lower face of cell i:       … │ cell i − stride ‖ cell i │ …
"""

from typing import Any, NamedTuple

import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.gas.gases import Gas, Vector, Waves, dot, velocity_of
from splitbench.schemes.gas.method import Method, limiter_of
from splitbench.schemes.stencil import shift


class Faces(NamedTuple):
    """`flux` includes the second-order `correction`."""

    flux: list[Array]
    correction: list[Array]
    waves: Waves


def below(q: Vector, stride: int) -> list[Array]:
    return [shift(each, -stride) for each in q]


def face_fluxes(
    gas: Gas, q: Vector, stride: int, dt_dx: Any, method: Method, *, balanced: Vector = (), projected: bool = False
) -> Faces:
    """The centred flux, less each wave's upwind dissipation, plus its limited Lax–Wendroff correction.

    `balanced` is a part of the jump that a source holds at rest, and that makes no waves. The limiter compares a
    wave's strength with that at the face upwind; if `projected`, with the projection of the upwind wave on this one.
    """
    left = below(q, stride)
    jump = [after - before for before, after in zip(left, q, strict=True)]
    if balanced:
        jump = [whole - part for whole, part in zip(jump, balanced, strict=True)]
    waves = gas.waves(left, q)
    strengths = waves.strengths(jump)
    sizes = [np.abs(speed) for speed in waves.speeds]
    viscosities = [*_entropy_fixed(gas, left, q, waves, strengths), *sizes[2:]] if method.entropy_fix else sizes
    dissipation = waves.combined([size * strength for size, strength in zip(viscosities, strengths, strict=True)])
    flux = [0.5 * (shift(own, -stride) + own - lost) for own, lost in zip(gas.flux(q), dissipation, strict=True)]
    if (limiter := limiter_of(method.scheme)) is None:
        return Faces(flux, [0.0 * each for each in flux], waves)

    weights = []
    for speed, size, vector, strength in zip(waves.speeds, sizes, waves.vectors, strengths, strict=True):
        if projected:
            upwind = dot([_upwind(strength * each, speed, stride) for each in vector], vector) / dot(vector, vector)
        else:
            upwind = _upwind(strength, speed, stride)
        weights.append(0.5 * size * (1 - dt_dx * size) * limiter(upwind, strength))
    correction = waves.combined(weights)
    return Faces([first + second for first, second in zip(flux, correction, strict=True)], correction, waves)


def outflow(flux: Array, stride: int) -> Array:
    return shift(flux, stride) - flux


def _upwind(values: Array, speed: Array, stride: int) -> Array:
    return np.where(speed > 0, shift(values, -stride), shift(values, stride))


def _entropy_fixed(gas: Gas, left: Vector, right: Vector, waves: Waves, strengths: Vector) -> tuple[Array, Array]:
    """What stands for |λ| of the two acoustic waves, from the characteristic speeds on both sides of each."""

    def speed(q: Vector, sign: int) -> Array:
        return velocity_of(q) + sign * gas.sound(q)

    after_first = [held + strengths[0] * each for held, each in zip(left, waves.vectors[0], strict=True)]
    before_last = [held - strengths[1] * each for held, each in zip(right, waves.vectors[1], strict=True)]
    return (
        _spread(speed(left, -1), waves.speeds[0], speed(after_first, -1)),
        _spread(speed(before_last, 1), waves.speeds[1], speed(right, 1)),
    )


def _spread(lower: Array, roe: Array, upper: Array) -> Array:
    """Harten and Hyman (1983): a fan that straddles the face goes both ways, in shares that keep its mean speed."""
    both_ways = (roe * (upper + lower) - 2 * (lower * upper)) / (upper - lower)
    return np.where((lower < 0) & (upper > 0), np.maximum(both_ways, np.abs(roe)), np.abs(roe))
