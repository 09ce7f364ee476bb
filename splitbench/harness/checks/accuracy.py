"""Does the scheme solve the advection equation, and how fast does it get there?"""

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from splitbench.harness.checks import fields
from splitbench.harness.checks.bench import COURANT_SCAN, FINE_SCAN, Bench, Trial, blew_up
from splitbench.harness.checks.finding import Finding, at_most, check

_GRIDS = (16, 32, 64, 128, 256, 512)
LEAST_ORDER = 0.7
_LEAST_ORDER_AT_LENGTH = 0.3  # antidiffusive schemes, which make stairs, converge at order ½ and by fits and starts
ORDER_SLACK = 0.25  # limited second-order schemes come to their order slowly, from below
_SPEED_ERROR = 3e-4  # dispersion slows a wave of 256 cells by up to 2e-4
_BLEW_UP = "The run blew up, so it has no order. See 'stability'."
_FLAT_START = "The moments start at zero, which holds the order at 2. Define start(c) to fill them from the means."
_STANDS_STILL = "The field does not change: the step neither returns the new array nor writes to it, as c[:] = … does."


def _speed_ratio(bench: Bench, trial: Trial) -> float:
    longest = np.fft.rfft(bench.run(trial))[:, 1]
    moved = -np.angle(longest[1:] / longest[:-1]).mean() * trial.field.size / (2 * np.pi)
    return float(moved / trial.courant)


def _ripple(bench: Bench) -> Finding:
    field = bench.large * (fields.SIZE + 1e-6 * fields.wave(256))
    trial = Trial("a ripple of 1e-6 on a flat field", field, 0.43 * bench.limit)
    ratio = _speed_ratio(bench, trial)
    finding = at_most(abs(ratio - 1), 0.1, str(trial), f"it moves at {ratio:z.3g} times the wind")
    return finding._replace(cause="A test for a flat field, with a tolerance, takes a gentle slope for one.")


def _turning_wind(bench: Bench) -> Finding:
    """Gently, and with a wide limit, since a scheme of several time levels rightly remembers its last wind."""
    turning = Trial("a sine wave", fields.wave(512), 0.6 * min(bench.limit, 2), 48, last_wind=-0.5)
    error = abs(_speed_ratio(bench, turning) - turning.wind_factors.mean())
    finding = at_most(error, 0.1, str(turning), "as the wind slows and turns")
    return finding._replace(cause="The Courant number, or a coefficient made from it, is kept from an earlier step.")


@check(
    "speed",
    "relative error in the speed of a long wave",
    "The Courant number is scaled, capped, rounded or taken with the wrong sign, or kept from an earlier call; or a "
    "coefficient of the flux is wrong.",
)
def speed(bench: Bench) -> Finding:
    def measured(courant: float, steps: int = 1, factor: float = 1, limit: float = _SPEED_ERROR) -> Finding:
        allowed = limit + 50 * bench.epsilon / abs(courant)  # round-off blurs the slowest winds
        for cells, wave in waves.items():  # dispersion fades on a longer wave, and a wrong speed does not
            if limit < _SPEED_ERROR and cells == min(waves):  # its dispersion could cancel so small an error
                continue
            label = "a sine wave" if factor == 1 else f"a sine wave × {factor:.3g}"
            trial = Trial(label, wave * factor, courant, steps)
            ratio = _speed_ratio(bench, trial)
            if abs(ratio - 1) <= allowed or abs(ratio - 1) > 0.1 + 50 * (courant / cells) ** 2:
                break
        finding = at_most(abs(ratio - 1), allowed, str(trial), f"it moves at {ratio:z.6g} times the wind")
        return finding._replace(cause=_STANDS_STILL) if ratio == 0 and courant == bench.limit / 2 else finding

    def findings() -> Iterator[Finding]:
        yield from (measured(courant, 2, limit=_SPEED_ERROR / 10) for courant in bench.courants(0.5))
        yield from (measured(courant) for courant in bench.courants(*COURANT_SCAN, 1e-3 / 3, 1e-4 / 3))
        yield from (measured(courant) for courant in bench.alternating(*FINE_SCAN))
        yield from (measured(c, factor=factor) for factor in (1e-2, bench.large) for c in bench.courants(0.43))
        if bench.epsilon < 1e-10:
            yield _ripple(bench)
        yield _turning_wind(bench)
        if inspect.isclass(target := getattr(bench.scheme, "target", None)) or hasattr(target, "step"):
            yield measured(0.43 * bench.limit, 256)  # an object can count its steps

    waves = {cells: fields.wave(cells) for cells in (256, 1024, 4096)}
    passed = []
    for finding in findings():
        if not finding.holds:
            return finding
        passed.append(finding)
    return passed[0]._replace(note="")


def observed_order(
    bench: Bench, grids: Sequence[int], run: Callable[[int], tuple[Trial, np.ndarray]]
) -> tuple[float, str]:
    """From the finest two grids whose L1 errors are above round-off. `run` gives a trial and its exact end.

    Infinite if there are no such grids, and NaN if a run blows up.
    """
    errors: list[tuple[Trial, float]] = []
    for cells in reversed(grids):
        trial, exact = run(cells)
        history = bench.run(trial)
        error = float(np.abs(history[-1] - exact).mean() / exact.mean())
        if blew_up(history) or not error < 10:
            return math.nan, str(trial)
        if error > bench.cell_round_off / bench.round_off * bench.epsilon * (20 + trial.steps):
            errors.append((trial, error))
        if len(errors) == 2:
            (fine, after), (coarse, before) = errors
            order = math.log(before / after, fine.field.size / coarse.field.size)
            return order, f"{coarse}: L1 error {before:.3g}; on {fine.field.size} cells {after:.3g}"
    return math.inf, ""


@cache
def _lowest_order(bench: Bench, sign: int, grids: tuple[int, ...] = _GRIDS) -> tuple[float, str]:
    # Not 0.5 or whole numbers, at which leading errors cancel.
    def at(fraction: float, cells_per_step: int) -> tuple[float, str]:
        courant = sign * fraction * bench.limit

        def run(cells: int) -> tuple[Trial, np.ndarray]:
            steps = cells // cells_per_step
            return Trial("a sine wave", fields.wave(cells), courant, steps), fields.wave(cells, courant * steps)

        return observed_order(bench, grids, run)

    return min(at(0.31, 4), at(0.73, 8), key=_nan_first)


def _nan_first(result: tuple[float, str]) -> float:
    return -math.inf if math.isnan(result[0]) else result[0]


def at_least(result: tuple[float, str], limit: float) -> Finding:
    order, case = result
    if math.isnan(order):
        return Finding(False, case=case, cause=_BLEW_UP)
    return Finding(order >= limit, order, limit, case, "exact to round-off" if order == math.inf else "")


@check(
    "convergence",
    "order at which the error falls (at least)",
    "The step is not consistent with the advection equation: a wrong coefficient, or a term that does not shrink "
    "with the grid.",
)
def convergence(bench: Bench) -> Finding:
    sign = min((1, -1), key=lambda sign: _nan_first(_lowest_order(bench, sign)))
    finding = at_least(_lowest_order(bench, sign), LEAST_ORDER)
    if finding.holds or math.isnan(finding.measured) or not speed.run(bench).holds:
        return finding
    return at_least(_lowest_order(bench, sign, (256, 4096)), _LEAST_ORDER_AT_LENGTH)


def _order(bench: Bench, sign: int) -> Finding:
    claimed = bench.scheme.claims.order
    finding = at_least(_lowest_order(bench, sign), math.nan if claimed is None else claimed - ORDER_SLACK)
    target = getattr(bench.scheme, "target", None)
    if getattr(target, "moments", 1) > 1 and not hasattr(target, "start") and finding.measured > 2 - ORDER_SLACK:
        finding = finding._replace(cause=_FLAT_START)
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
