"""Does the scheme solve the advection equation, and how fast does it get there?"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from splitbench.harness.checks import fields
from splitbench.harness.checks.bench import COURANT_SCAN, Bench, Trial
from splitbench.harness.checks.finding import Finding, check

_GRIDS = (16, 32, 64, 128, 256, 512)
LEAST_ORDER = 0.7
ORDER_SLACK = 0.25  # limited second-order schemes come to their order slowly, from below


@check(
    "speed",
    "relative error in the speed of a long wave",
    "The Courant number is scaled, capped, rounded or taken with the wrong sign, or kept from an earlier call.",
)
def speed(bench: Bench) -> Finding:
    def speed_error(trial: Trial) -> float:
        before, after = np.fft.rfft(bench.run(trial)[[0, -1]])[:, 1]
        moved = -np.angle(after / before) * trial.field.size / (2 * np.pi)
        return float(moved / (trial.courant * trial.steps))

    # Dispersion grows with the Courant number squared, and round-off blurs the slowest winds.
    limit = 3e-4 * max(1.0, bench.limit) ** 2
    trials = [Trial("a sine wave", fields.wave(1024), c, 2) for c in bench.courants(0.5, *COURANT_SCAN)]
    largest = 0.0
    for trial in trials:
        ratio = speed_error(trial)
        allowed = limit + 200 * bench.epsilon / abs(trial.courant)
        if not abs(ratio - 1) <= allowed:
            return Finding(False, abs(ratio - 1), allowed, str(trial), f"it moves at {ratio:.5g} times the wind")
        largest = max(largest, abs(ratio - 1) * limit / allowed)
    return Finding(True, largest, limit)


def observed_order(
    bench: Bench, grids: Sequence[int], run: Callable[[int], tuple[Trial, np.ndarray]]
) -> tuple[float, str]:
    """From the finest two grids whose L1 errors are above round-off; infinite if none is. `run` gives the exact end."""
    errors = []
    for cells in grids:
        trial, exact = run(cells)
        error = float(np.abs(bench.run(trial)[-1] - exact).mean() / exact.mean())
        if error <= bench.epsilon * (20 + trial.steps):
            break
        errors.append((trial, error))
    if len(errors) < 2:
        return math.inf, ""
    (coarse, before), (fine, after) = errors[-2:]
    order = math.log2(before / after) if math.isfinite(before + after) else math.nan
    return order, f"{coarse}: L1 error {before:.3g}; on {fine.field.size} cells {after:.3g}"


@cache
def _lowest_order(bench: Bench, sign: int) -> tuple[float, str]:
    # Not 0.5 or whole numbers, at which leading errors cancel.
    def at(fraction: float, cells_per_step: int) -> tuple[float, str]:
        courant = sign * fraction * bench.limit

        def run(cells: int) -> tuple[Trial, np.ndarray]:
            steps = max(1, cells // (cells_per_step * 2 ** math.floor(math.log2(max(1, min(bench.limit, 4))))))
            return Trial("a sine wave", fields.wave(cells), courant, steps), fields.wave(cells, courant * steps)

        return observed_order(bench, _GRIDS, run)

    return min(at(0.31, 2), at(0.73, 4), key=_nan_first)


def _nan_first(result: tuple[float, str]) -> float:
    return -math.inf if math.isnan(result[0]) else result[0]


def at_least(result: tuple[float, str], limit: float) -> Finding:
    order, case = result
    return Finding(order >= limit, order, limit, case, "exact to round-off" if order == math.inf else "")


@check(
    "convergence",
    "order at which the error falls (at least)",
    "The step is not consistent with the advection equation: a wrong coefficient, or a term that does not shrink "
    "with the grid.",
)
def convergence(bench: Bench) -> Finding:
    return at_least(min(_lowest_order(bench, 1), _lowest_order(bench, -1), key=_nan_first), LEAST_ORDER)


def _order(bench: Bench, sign: int) -> Finding:
    claimed = bench.scheme.claims.order
    finding = at_least(_lowest_order(bench, sign), math.nan if claimed is None else claimed - ORDER_SLACK)
    return finding if claimed is not None else finding._replace(holds=None)


_WRONG_ORDER = (
    "A sign or factor in a higher-order coefficient is wrong, a limiter acts where the field is smooth, or the time "
    "stepping is of lower order than the claim."
)


@check("order, wind > 0", "order in the L1 norm (at least)", _WRONG_ORDER, claim="order")
def order_rightward(bench: Bench) -> Finding:
    return _order(bench, 1)


@check("order, wind < 0", "order in the L1 norm (at least)", _WRONG_ORDER, claim="order")
def order_leftward(bench: Bench) -> Finding:
    return _order(bench, -1)


CHECKS = (speed, convergence, order_rightward, order_leftward)
