"""The equations are in docs/recommended.md, under the step numbers used here."""

from collections.abc import Iterable, Sequence

import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.advection._recommended_decay import TIMES, WEIGHTS, decay_during_step, steady_shape
from splitbench.schemes.kernel import kernel
from splitbench.schemes.stencil import outflows, ratio, shift


@kernel(
    halo=2,
    rows=3,
    whole_step=True,
    claims="order=2 positive scale-free",
    source="splitbench, on the moments of Prather (1986)",
)
def recommended(
    moments: Sequence[Array], courant: Array, emission: Array, dry: Array, wet: Array
) -> tuple[tuple[Array, Array, Array], Array]:
    """Second-order moments with no splitting, exact for steady plumes in uniform wind.

    The rows are the Legendre moments of the cell: the coefficients of 1, ξ and (3ξ² − 1)/2, with ξ from −1 to 1.
    They obey exact equations, given the fluxes through the faces. Those come from a profile in which the slope is
    carried by the exponential of a steady plume, not by a straight line.
    """
    # 1. Wind and decay.
    right_wind = shift(courant, 1)
    wind, divergence = 0.5 * (courant + right_wind), right_wind - courant
    speed, removal = np.abs(wind), dry + wet
    left, built, mean_left = decay_during_step(removal)

    # 2. The profile. Around a stagnation point there is no downwind, and the cell is well mixed.
    stagnant = (np.minimum(courant, right_wind) <= 0) & (np.maximum(courant, right_wind) >= 0) & (divergence != 0)
    mean = moments[0]
    slope, curvature = (np.where(stagnant, 0.0, moment) for moment in moments[1:])
    bend, edge = steady_shape(removal + divergence, speed)
    downwind_slope = np.sign(wind) * slope
    # Without the cap, a front that has just entered would already leak from the far face.
    parabola = np.minimum(curvature + (5 / 3) * bend * downwind_slope, 3 * mean + downwind_slope)
    drain = divergence * mean + downwind_slope * (2 * speed + (removal + divergence) * bend / 3)

    # 3. The air that leaves at each Gauss time.
    levels = [mean * kept + (emission - drain) * gained for kept, gained in zip(left, built, strict=True)]
    leaving = [
        np.maximum(level + edge * downwind_slope + parabola * kept * (1 - 6 * speed * time * (1 - speed * time)), 0.0)
        for level, kept, time in zip(levels, left, TIMES, strict=True)
    ]
    to_left, to_right = outflows(courant)
    supply, demand = mean + emission, (to_left + to_right) * _over_step(leaving)
    outflow = np.minimum(demand, np.maximum(supply, 0.0))
    leaving = [value * ratio(outflow, demand) for value in leaving]
    from_left = [shift(to_right * value, -1) for value in leaving]
    from_right = [shift(to_left * value, 1) for value in leaving]

    # 4. What each Gauss time adds, carried to the end of the step.
    surviving, exposed, slope_changes, curvature_changes = [], [], [], []
    for now, rest in enumerate((2, 1, 0)):
        left_flux, right_flux = from_left[now] - to_left * leaving[now], to_right * leaving[now] - from_right[now]
        net, level, travel = left_flux - right_flux, levels[now], wind * TIMES[rest]
        mean_rate = net + drain
        slope_rate = 6 * wind * level - 3 * (left_flux + right_flux) + (divergence - removal) * slope
        curvature_rate = 5 * (net + 2 * wind * slope + divergence * level) + (2 * divergence - removal) * curvature
        surviving.append(left[rest] * (emission + net))
        exposed.append(built[rest] * (emission + net))
        slope_changes.append(left[rest] * (slope_rate + 6 * travel * mean_rate))
        curvature_changes.append(left[rest] * (curvature_rate + 10 * travel * (slope_rate + 3 * travel * mean_rate)))

    # 5. The bounds are those of any field that is nowhere negative, however sharp.
    present = (supply - outflow) + (_over_step(from_left) + _over_step(from_right))
    deposited = np.maximum(np.minimum(removal * (mean * mean_left + _over_step(exposed)), present), 0.0)
    new_mean = _between(0.0, mean * np.exp(-removal) + _over_step(surviving), present)
    mass = np.maximum(new_mean, 0.0)
    new_slope = _between(-3 * mass, slope + _over_step(slope_changes), 3 * mass)
    new_curvature = _between(-2.5 * mass, curvature + _over_step(curvature_changes), 5 * mass)
    return (new_mean, new_slope, new_curvature), deposited


def _over_step(values: Iterable[Array]) -> Array:
    early, middle, late = values
    return WEIGHTS[0] * (early + late) + WEIGHTS[1] * middle


def _between(low: Array | float, value: Array, high: Array) -> Array:
    return np.minimum(np.maximum(value, low), high)
