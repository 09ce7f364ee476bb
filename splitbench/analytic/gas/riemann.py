"""The exact solution of a Riemann problem on an endless line, for an isothermal or an ideal gas.

It depends on ξ = (x − jump)/t alone. One wave, a shock or a fan, runs into each of the two states, and between the
waves pressure and velocity are uniform:

        left │ wave │ middle ┊ middle │ wave │ right

Only the left wave is written out. The right one is its mirror image.
"""

import math
from typing import NamedTuple

import numpy as np

from splitbench.arrays import Array
from splitbench.scenarios.gas.problems import Riemann, State


class Wave(NamedTuple):
    """The speeds of its outer and inner edge, which are equal for a shock, and the state that it leaves behind."""

    head: float
    tail: float
    behind: State


def waves(problem: Riemann) -> tuple[Wave, Wave]:
    """The left wave and the right wave.

    >>> sod = Riemann(left=State(1, 0, 1), right=State(0.125, 0, 0.1), until=0.2)
    >>> round(waves(sod)[1].head, 6)
    1.752156
    """
    pressure = _middle_pressure(problem)
    mirrored = _left_wave(problem, _mirrored(problem.right), pressure)
    right = Wave(-mirrored.head, -mirrored.tail, _mirrored(mirrored.behind))
    return _left_wave(problem, problem.left, pressure), right


def point_values(problem: Riemann, x: Array, time: float) -> Array:
    """Rows of density, velocity and pressure."""
    speed = (x - problem.jump) / time
    pressure = _middle_pressure(problem)
    left = _left_values(problem, problem.left, pressure, speed)
    right = _left_values(problem, _mirrored(problem.right), pressure, -speed) * [[1], [-1], [1]]
    return np.where(speed < _left_wave(problem, problem.left, pressure).behind.velocity, left, right)


def cell_means(problem: Riemann, time: float) -> Array:
    """Rows of density, momentum and, for an ideal gas, total energy.

    No quadrature is needed. A conservation law makes ξq − f(q) a primitive of q(ξ), also across shocks.
    """
    if time == 0:
        share = np.clip((problem.jump - problem.edges[:-1]) / problem.dx, 0, 1)
        left, right = (_conserved(problem, np.array(state)[:, None])[0] for state in (problem.left, problem.right))
        return share * left + (1 - share) * right
    held, flux = _conserved(problem, point_values(problem, problem.edges, time))
    # Arranged so that a uniform cell gets its state exactly.
    return held[:, :-1] + ((problem.edges[1:] - problem.jump) * np.diff(held) - time * np.diff(flux)) / problem.dx


def _conserved(problem: Riemann, values: Array) -> tuple[Array, Array]:
    density, velocity, pressure = values
    held, flux = [density, density * velocity], [density * velocity, density * velocity**2 + pressure]
    if problem.sound_speed is None:
        held.append(pressure / (problem.gamma - 1) + density * velocity**2 / 2)
        flux.append(velocity * (held[2] + pressure))
    return np.array(held), np.array(flux)


def _mirrored(state: State) -> State:
    return state._replace(velocity=-state.velocity)


def _exponent(problem: Riemann) -> float:
    """γ of the isentrope p ∝ ρ^γ. The shock relations of an isothermal gas are those of γ = 1."""
    return 1.0 if problem.sound_speed else problem.gamma


def _middle_pressure(problem: Riemann) -> float:
    """Where both waves leave the same velocity, by bisection of the logarithm down to the last digit."""
    low, high = 1e-150, 1e150
    while low < (middle := math.sqrt(low * high)) < high:
        closing = sum(
            _left_wave(problem, state, middle).behind.velocity for state in (problem.left, _mirrored(problem.right))
        )
        low, high = (middle, high) if closing > 0 else (low, middle)
    return middle


def _left_wave(problem: Riemann, ahead: State, pressure: float) -> Wave:
    gamma, sound, rise = _exponent(problem), problem.sound_in(ahead), pressure / ahead.pressure
    if rise > 1:
        mach = math.sqrt(((gamma + 1) * rise + (gamma - 1)) / (2 * gamma))
        density = ahead.density * ((gamma + 1) * rise + (gamma - 1)) / ((gamma - 1) * rise + (gamma + 1))
        velocity = ahead.velocity - sound * (rise - 1) / (gamma * mach)
        speed = ahead.velocity - sound * mach
        return Wave(speed, speed, State(density, velocity, pressure))
    thinning = math.log(rise) / gamma
    cooling = math.expm1((gamma - 1) / 2 * thinning)  # the relative change in the speed of sound
    velocity = ahead.velocity - sound * (thinning if gamma == 1 else 2 * cooling / (gamma - 1))
    behind = State(ahead.density * math.exp(thinning), velocity, pressure)
    return Wave(ahead.velocity - sound, velocity - sound * (1 + cooling), behind)


def _left_values(problem: Riemann, ahead: State, pressure: float, speed: Array) -> Array:
    gamma, wave = _exponent(problem), _left_wave(problem, ahead, pressure)
    # In a fan u − c = ξ, and the Riemann invariant keeps the value that it has ahead.
    gain = 2 / (gamma + 1) * (np.clip(speed, wave.head, wave.tail) - wave.head)
    mach = gain / problem.sound_in(ahead)
    thinning = -mach if gamma == 1 else 2 / (gamma - 1) * np.log1p(-(gamma - 1) / 2 * mach)
    fan = np.array([ahead.density * np.exp(thinning), ahead.velocity + gain, ahead.pressure * np.exp(gamma * thinning)])
    return np.where(speed < wave.tail, fan, np.array(wave.behind)[:, None])
