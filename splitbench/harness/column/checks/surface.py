"""Checks of how a model couples emission and deposition at the ground with its mixing."""

import math
from functools import cache
from typing import Any

import numpy as np

from splitbench.harness.checks.accuracy import LEAST_ORDER
from splitbench.harness.checks.finding import Finding, at_most, check, worst
from splitbench.harness.checks.processes import round_off
from splitbench.harness.column.oracle import solve
from splitbench.harness.column.running import run_columns
from splitbench.harness.family import Run
from splitbench.harness.stepping.recording import Outcome, budget_error, common_cycle
from splitbench.scenarios.column.scenario import Case
from splitbench.scenarios.column.settings import build
from splitbench.schemes.model import Model

_FACES = [0, 2, 5, 9, 15, 25]
_STIFF = (0.5, 1.5, 2.5, 10.0, 1000.0)


def _run(model: Model, steps: int, **settings: Any) -> tuple[Case, Outcome]:
    """For at least this many steps, in whole cycles of the splitting, and shorter ones if the scheme needs them."""
    cycle = common_cycle(model)
    (case,) = build({"dt": 1, "steps": math.ceil(steps / cycle) * cycle, "diffusivity": 2, **settings}).cases()
    case = case.refined(1, max(1, math.ceil(case.courant / model.scheme.claims.max_courant / 0.8)))
    return case, run_columns([Run(model, case)])


def _described(case: Case) -> str:
    rate = case.stages[0].dry[0]
    return f"{case.scenario.cells} layers, VΔt/Δz = {rate:.3g}, diffusion number {case.courant:.3g}, {case.steps} steps"


@check(
    "emission alone",
    "relative departure from mass = F·t",
    "Emission acts for more or less than one step per step (both Strang halves may take the full step), or is not "
    "divided by the lowest layer's thickness.",
)
def emission_alone(model: Model) -> Finding:
    case, outcome = _run(model, 4, faces=_FACES, emission=3, dt=0.7)
    ratio = outcome.stored[0] / (3 * case.duration)
    return at_most(abs(ratio - 1), round_off(outcome), _described(case), f"the mass is {ratio:.6g} times F·t")


@check(
    "budget",
    "relative gap in emitted = stored + deposited",
    "The deposit that is reported is not the mass that is removed: it is taken from the column before the step, or "
    "lacks the factor dt.",
)
def budget(model: Model) -> Finding:
    runs = [_run(model, 12, faces=_FACES, emission=3, deposition_velocity=each, dt=0.7) for each in (0.05, 0.4)]
    return worst([at_most(abs(budget_error(out)[0]), round_off(out), _described(case)) for case, out in runs])


@check(
    "decay",
    "relative error of the rate at which a well-mixed column decays",
    "Deposition is left out, acts twice or for the wrong time, or its velocity is not divided by the thickness.",
)
def decay(model: Model) -> Finding:
    case, outcome = _run(model, 20, faces=[0, 2, 5], slab=[0, 5], deposition_velocity=0.005, dt=0.7)
    exact = solve(case).concentration @ case.scenario.capacity
    ratio = np.log1p(outcome.stored[0] / outcome.initial_mass[0]) / np.log(exact / outcome.initial_mass[0])
    return at_most(abs(ratio - 1), 0.02, _described(case), f"it decays at {ratio:.5g} times the rate")


@check(
    "surface exchange",
    "order at which the error falls (at least)",
    "The processes together are not consistent with the equation: one acts for more or less than a step per step.",
)
def exchange(model: Model) -> Finding:
    def error(layers: int) -> tuple[Case, float]:
        settings = {"layers": layers, "top": 8, "emission": 3, "deposition_velocity": 0.3, "dt": 16 / layers**2}
        case, outcome = _run(model, layers**2 // 2, **settings)
        exact = solve(case).concentration
        return case, float(np.abs(outcome.sample("end")[0] - exact).sum() / exact.sum())

    (_, coarse), (case, fine) = error(16), error(32)
    order = float(np.log2(np.divide(coarse, fine)))
    return Finding(order >= LEAST_ORDER, order, LEAST_ORDER, f"{_described(case)}: L1 error {fine:.3g}")


@cache
def _stiff_runs(model: Model) -> list[tuple[Case, Outcome]]:
    """One layer, so that deposition may be fast whatever diffusion number the scheme bears.

    A scheme with a limit is explicit, and its unsplit form is held to rates within that limit.
    """
    limit = 2 * model.scheme.claims.max_courant if model.scheme.whole_step else math.inf
    settings = {"faces": [0, 1], "diffusivity": 1e12, "slab": [0, 1], "emission": 0.1}
    return [_run(model, 12, deposition_velocity=rate, **settings) for rate in {min(each, limit): 0 for each in _STIFF}]


@check(
    "thin layer",
    "excess of a layer's mass over all that was put in, relative to it",
    "More is deposited than the lowest layer holds when VΔt/Δz is large. An exponential or implicit form never does "
    "that.",
)
def thin_layer(model: Model) -> Finding:
    def excess(outcome: Outcome) -> float:
        size = np.maximum(np.abs(outcome.sample("end")).max(), -outcome.lowest[0])
        return float(np.maximum(size / (outcome.initial_mass[0] + outcome.emitted[0]) - 1, 0))

    return worst([at_most(excess(out), round_off(out), _described(case)) for case, out in _stiff_runs(model)])


@check(
    "positive with deposition",
    "depth of the lowest value, relative to the first",
    "Deposition takes more than the layer holds at that moment: the fraction is above 1, or is applied to an earlier "
    "value.",
    claim="positive",
)
def positive(model: Model) -> Finding:
    runs = [*_stiff_runs(model), _run(model, 4, faces=_FACES, slab=[0, 2], deposition_velocity=0.3, dt=0.7)]
    return worst([at_most(np.maximum(-out.lowest[0], 0), round_off(out), _described(case)) for case, out in runs])


@cache
def _operational(model: Model) -> tuple[Case, Outcome]:
    settings = {"layers": 8, "top": 1000, "lowest": 20, "diffusivity": 10, "emission": 1, "deposition_velocity": 0.01}
    return _run(model, 12, dt=600, **settings)


@check("deposition bias", "error of the deposit in %, for a 20 m layer", "", informative=True)
def bias(model: Model) -> Finding:
    case, outcome = _operational(model)
    error = 100 * (outcome.deposition[0, 0] / solve(case).deposition[0] - 1)
    return Finding(None, error, case=_described(case), note="above 0 where fresh emission is deposited before it mixes")


@check("see-saw", "swing of the lowest layer within a step, in % of its exact value", "", informative=True)
def see_saw(model: Model) -> Finding:
    case, outcome = _operational(model)
    swing = np.ptp(outcome.concentration[0, :, 0]) / solve(case).concentration[0]
    return Finding(None, 100 * swing, case=_described(case))


CHECKS = (emission_alone, budget, decay, exchange, thin_layer, positive, bias, see_saw)
