"""The five indices by which dispersion models are set against observations."""

import math

import numpy as np

from splitbench.arrays import Array


def indices(observed: Array, predicted: Array) -> dict[str, float]:
    """NMSE, COR, FA2, FB and FS over the pairs that have both values. One that would divide by zero is NaN.

    FA2 divides by nothing: a pair of zeros is within a factor of two, and a zero beside anything else is not.

    >>> {name: round(value, 3) for name, value in indices(np.array([1, 2, 3.0]), np.array([1, 2, 9.0])).items()}
    {'NMSE': 1.5, 'COR': 0.918, 'FA2': 0.667, 'FB': -0.667, 'FS': -1.254}
    """
    both = ~np.isnan(observed + predicted)
    o, p = observed[both], predicted[both]
    within = np.mean((2 * p >= o) & (p <= 2 * o))
    size = max(o.max(), p.max()) or 1.0  # so that squares of trace amounts do not underflow
    o, p = o / size, p / size
    spread_o, spread_p = (each.std() if np.ptp(each) else 0.0 for each in (o, p))
    return {
        "NMSE": _ratio(np.mean((o - p) ** 2), o.mean() * p.mean()),
        "COR": _ratio(np.mean((o - o.mean()) * (p - p.mean())), spread_o * spread_p),
        "FA2": float(within),
        "FB": _ratio(2 * (o.mean() - p.mean()), o.mean() + p.mean()),
        "FS": _ratio(2 * (spread_o - spread_p), spread_o + spread_p),
    }


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom else math.nan
