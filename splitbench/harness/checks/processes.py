"""Checks of what a splitting, a deposition formula or a whole step does with emission and removal."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from splitbench.arrays import Array
from splitbench.harness.checks.accuracy import LEAST_ORDER
from splitbench.harness.checks.finding import Finding, at_most, check, worst
from splitbench.harness.family import Run
from splitbench.harness.measures import cell_errors
from splitbench.harness.stepping.recording import Outcome, budget_error, common_cycle
from splitbench.harness.transport.oracle import solve
from splitbench.harness.transport.runner import run_batch
from splitbench.scenarios.transport.scenario import Case
from splitbench.scenarios.transport.settings import build_scenario
from splitbench.schemes.model import Model

_SOURCES = np.array([0, 0, 100, 20, 0, 0, 60, 0, 0, 0, 0, 0.0])
_RAIN = np.array([0, 0, 0, 1, 1, 0, 0.4, 0, 0.7, 0, 0, 0])
_STIFF = (0.5, 1.0, 1.5, 2.5, 10.0, 1000.0)


def _run(model: Model, courant: float, steps: int, **settings: Any) -> tuple[Case, Outcome]:
    """For at least this many steps, in whole cycles of the splitting, at a fraction of the Courant range."""
    cycle = common_cycle(model)
    steps = math.ceil(steps / cycle) * cycle
    scenario = build_scenario({"dry": 0, "steps": steps, "transient": True, **settings})
    case = Case(scenario, courant * min(1, model.scheme.claims.max_courant))
    return case, run_batch([Run(model, case)])


def _described(case: Case, what: str) -> str:
    return f"{what}, Courant {case.courant:.4g}, {case.steps} steps"


def _round_off(outcome: Outcome) -> float:
    return float(outcome.epsilon[0] * (256 + 10 * outcome.steps[0]))


def _relative(computed: Array, exact: Array) -> float:
    return float(np.abs(computed - exact).max() / np.abs(exact).max())


@cache
def _removal_runs(model: Model, rates: tuple[float, ...]) -> list[tuple[str, Outcome]]:
    runs = []
    for rate, courant in product(rates, (0, 0.5, -0.9, 0.1)):
        for what, removal in (("dry", {"dry": rate}), ("patchy wet", {"dry": 0.02, "wet": rate * _RAIN})):
            case, outcome = _run(model, courant, 12, emission=_SOURCES, **removal)
            runs.append((_described(case, f"three sources, {what} removal of αΔt = {rate:g}"), outcome))
    return runs


@check(
    "budget",
    "relative gap in emitted = stored + deposited + outflow",
    "The deposition that is reported is not the mass that is removed, a value is clipped, or emission acts for more "
    "or less than one step.",
)
def budget(model: Model) -> Finding:
    runs = _removal_runs(model, (0.075, 0.3))
    return worst([at_most(abs(budget_error(outcome)[0]), _round_off(outcome), case) for case, outcome in runs])


@check(
    "emission alone",
    "relative departure from mass = Q·t",
    "Emission acts for more or less than one step per step (both Strang halves may take the full step), goes to the "
    "wrong cell, or mass is removed at a rate of zero.",
)
def emission_alone(model: Model) -> Finding:
    findings = []
    for courant in (0, 0.5):
        case, outcome = _run(model, courant, 2, emission=_SOURCES, periodic=True)
        field, exact = outcome.sample("end")[0], _SOURCES * outcome.steps[0]
        in_place = courant == 0 and not model.scheme.diffuses_in_calm
        error = _relative(field, exact) if in_place else _relative(field.sum(), exact.sum())
        note = f"the mass is {field.sum() / exact.sum():.6g} times Q·t"
        findings.append(at_most(error, _round_off(outcome), _described(case, "three sources, no removal"), note))
    return worst(findings)


@check(
    "no-wind decay",
    "relative error of the decay rate or of the deposit",
    "Dry or wet removal is left out, acts twice or for the wrong time, or is booked in another cell than it is taken "
    "from.",
)
def decay(model: Model) -> Finding:
    findings = []
    pattern = np.ones(6) if model.scheme.diffuses_in_calm else np.array([1, 0.5, 1, 0.25, 0.75, 1])
    for rate, (dry, wet) in product((1e-3, 0.1), ((1, 0), (0, 1), (0.4, 0.6))):
        rates = rate * pattern
        case, outcome = _run(model, 0, 20, initial=100, dry=dry * rates, wet=wet * rates, periodic=True)
        left, steps = outcome.sample("end")[0], outcome.steps[0]
        with np.errstate(all="ignore"):
            ratios = -np.log(left / 100) / (steps * rates)
        what = _described(case, f"a flat field, dry = {dry * rate:g}, wet = {wet * rate:g}")
        # A first-order formula is off by half of αΔt, for the longest time for which it acts.
        longest = max(operator.fraction for step in model.splitting.steps for operator in step)
        limit = 0.75 * rate * max(1, longest) + 4 * outcome.epsilon[0] / rates.min()
        note = f"it decays at {ratios[np.abs(ratios - 1).argmax()]:.5g} times the rate"
        findings.append(at_most(np.abs(ratios - 1).max(), limit, what, note))
        gap = np.abs(outcome.deposition[0] * steps - (100 - left)).max() / 100
        findings.append(at_most(gap, _round_off(outcome), what, "the deposit that is reported against the mass lost"))
    return worst(findings)


@check(
    "transport",
    "order at which the error falls (at least)",
    "The processes together are not consistent with the equation: advection or removal acts for more or less than "
    "one step per step, or only for one sign of the wind.",
)
def transport(model: Model) -> Finding:
    def error(courant: float, refinement: int) -> tuple[Case, float]:
        sources = (_SOURCES if courant > 0 else _SOURCES[::-1]).repeat(refinement) / refinement
        case, outcome = _run(model, courant, 12 * refinement, emission=sources, dry=0.1 / refinement)
        exact = solve(case).deposition
        return case, float(np.abs(outcome.deposition[0] - exact).sum() / exact.sum())

    findings = []
    for courant in (0.45, -0.45):
        (_, coarse), (case, fine) = error(courant, 16), error(courant, 32)
        order = math.inf if fine <= 1e4 * model.epsilon else math.log2(coarse / fine)
        what = _described(case, f"three sources on {case.scenario.cells} cells") + f": L1 error {fine:.3g}"
        findings.append(Finding(order >= LEAST_ORDER, order, LEAST_ORDER, what))
    return min(findings, key=lambda finding: (finding.holds, finding.measured))


@check(
    "stiff removal",
    "excess over what was emitted, relative to it",
    "More is removed than a cell holds when αΔt is large. 1 − exp(−αΔt) or αΔt/(1 + αΔt) never does that.",
)
def stiff(model: Model) -> Finding:
    def findings() -> Iterator[Finding]:
        for case, outcome in _removal_runs(model, _STIFF):
            emitted, limit = outcome.emitted[0], _round_off(outcome)
            largest = np.abs(outcome.sample("end")).max()
            yield at_most(np.maximum(largest / emitted - 1, 0), limit, case, "a concentration is past all emission")
            if "dry" in case:  # where removal is patchy, a splitting may overdraw one cell and make up in the next
                excess = np.maximum(outcome.deposited[0] / emitted - 1, 0)
                yield at_most(excess, limit, case, "more is deposited than was emitted")
                yield at_most(abs(budget_error(outcome)[0]), limit, case, "the budget does not close")
        for rate in _STIFF:
            flat, outcome = _run(model, 0, 2, cells=4, initial=100, dry=rate, periodic=True)
            # Backward Euler keeps 1/(1 + αΔt) per step, and is the slowest formula in use.
            kept = np.abs(outcome.sample("end")).max() / 100 * (1 + rate * outcome.steps[0])
            what = _described(flat, f"a flat field, αΔt = {rate:g}")
            yield at_most(np.maximum(kept - 1, 0), 1e3 * _round_off(outcome), what, "the field fails to decay")

    return worst(list(findings()))


@check(
    "positive with removal",
    "depth of the lowest value, relative to the largest source",
    "Deposition takes more than the cell holds at that moment: the fraction is above 1, or is applied to an earlier "
    "field.",
    claim="positive",
)
def positive(model: Model) -> Finding:
    runs = _removal_runs(model, (0.075, 0.3)) + _removal_runs(model, _STIFF)
    return worst([at_most(np.maximum(-out.lowest[0], 0) / 100, _round_off(out), case) for case, out in runs])


@check(
    "mirror with sources",
    "relative difference from the mirrored run",
    "Emission or removal is taken from a fixed neighbour, whichever way the wind blows.",
)
def mirror(model: Model) -> Finding:
    uneven = 1 + 0.3 * np.sin(np.arange(12.0))  # no ties for the scheme to break
    settings = {"emission": _SOURCES + uneven, "dry": 0.075 * uneven, "wet": 0.3 * _RAIN, "initial": 30 * uneven[::-1]}
    case, one = _run(model, 0.6, 4, periodic=True, **settings)
    _, other = _run(model, -0.6, 4, periodic=True, **{key: values[::-1] for key, values in settings.items()})
    error = max(
        _relative(one.deposition, other.deposition[:, ::-1]), _relative(one.sample("end"), other.sample("end")[:, ::-1])
    )
    return at_most(error, max(1e-8, _round_off(one)), _described(case, "uneven sources and rain"))


@cache
def _one_source(model: Model) -> tuple[str, Case, Outcome]:
    case, outcome = _run(model, 0.5, 120, emission=100.0 * (np.arange(12) == 4), dry=0.075, transient=False)
    return _described(case, "one source, αΔt = 0.075"), case, outcome


@check("source cell", "RR % of deposition in the source cell", "", informative=True)
def source_cell(model: Model) -> Finding:
    what, case, outcome = _one_source(model)
    error = cell_errors(outcome.deposition[0], solve(case).deposition)[4]
    return Finding(None, error, case=what, note="above 0 where fresh emission is deposited before it moves")


@check("see-saw", "swing of the source cell within a step, in % of its exact value", "", informative=True)
def see_saw(model: Model) -> Finding:
    what, case, outcome = _one_source(model)
    return Finding(None, 100 * np.ptp(outcome.concentration[0, :, 4]) / solve(case).concentration[4], case=what)


CHECKS = (emission_alone, decay, budget, transport, stiff, mirror, positive, source_cell, see_saw)
