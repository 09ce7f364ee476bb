"""How far one step of a scheme reaches, measured by changing one cell."""

import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.scheme import Rates, Scheme, Stepper, Wind

FARTHEST_REACH = 96
_CELLS = 2 * FARTHEST_REACH + 65
_NOISE = 8  # in units of round-off


def measure_reach(scheme: Scheme, courant: float, stepper: Stepper | None = None, fields: int = 2) -> int:
    """At most FARTHEST_REACH, which stands for a scheme that couples all cells."""
    stepper = stepper or scheme.stepper()
    random = np.random.default_rng(0)
    distance = np.abs(np.arange(_CELLS) - _CELLS // 2)
    x = np.linspace(0, 1, _CELLS)
    # Limiters hide part of the stencil on rough fields, and adaptive stencils on smooth ones.
    before = np.array([1 + random.random(_CELLS) if index % 2 else 1 + x + x**3 for index in range(fields)])
    after = before + (distance == 0) * np.resize([1e-3, 0.3, -1e-3, -0.3], fields)[:, None]
    change = np.abs(_stepped(scheme, stepper, after, courant) - _stepped(scheme, stepper, before, courant))
    felt = (change > _NOISE * scheme.epsilon).any(axis=(0, 1)) & (distance <= FARTHEST_REACH)
    return int(distance[felt].max(initial=0))


def _stepped(scheme: Scheme, stepper: Stepper, fields: Array, courant: float) -> Array:
    state, wind = stepper.start(fields), Wind(np.full((len(fields), _CELLS + 1), courant))
    if scheme.whole_step:
        return stepper.whole_step(state, wind, Rates(*np.full((3, *fields.shape), 0.05)))[0].copy()
    return stepper.advect(state, wind).copy()
