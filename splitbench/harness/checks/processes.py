"""Checks of what a splitting, a deposition formula or a whole step does with emission and removal."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from splitbench.arrays import Array
from splitbench.harness.advect import Mover
from splitbench.harness.checks import fields
from splitbench.harness.checks.accuracy import LEAST_ORDER
from splitbench.harness.checks.finding import Check, Finding, at_most, check, worst
from splitbench.harness.family import Run
from splitbench.harness.measures import cell_errors
from splitbench.harness.stepping.recording import Outcome, budget_error, common_cycle
from splitbench.harness.transport.oracle import solve
from splitbench.harness.transport.runner import run_batch
from splitbench.scenarios.transport.scenario import Case
from splitbench.scenarios.transport.settings import build_scenario
from splitbench.schemes.model import Model
from splitbench.schemes.splitting import sequence

_SOURCES = np.array([0, 0, 100, 20, 0, 0, 60, 0, 0, 0, 0, 0.0])
_RAIN = np.array([0, 0, 0, 1, 1, 0, 0.4, 0, 0.7, 0, 0, 0])
_WINDS = {"three sources": 0.45, "three sources under patchy rain": -0.45, "a wave under patchy rain": 0.45}
_STIFF = (0.5, 1.0, 1.5, 2.5, 10.0, 1000.0)
_TOO_SLOW = "Less is removed at a large αΔt than backward Euler removes: a series or a cap is used past its range."
_FRACTION_ERROR = 1e-6  # above what a constant in single precision causes


def _run(model: Model, courant: float, steps: int, **settings: Any) -> tuple[Case, Outcome]:
    """For at least this many steps, in whole cycles of the splitting, at a fraction of the Courant range."""
    cycle = common_cycle(model)
    steps = math.ceil(steps / cycle) * cycle
    scenario = build_scenario({"dry": 0, "steps": steps, "transient": True, **settings})
    case = Case(scenario, courant * min(1, model.scheme.claims.max_courant))
    return case, run_batch([Run(model, case)])


def _described(case: Case, what: str) -> str:
    return f"{what}, Courant {case.courant:.4g}, {case.steps} steps"


def round_off(outcome: Outcome) -> float:
    return float(outcome.epsilon[0] * (256 + 10 * outcome.steps[0]))


def _relative(computed: Array, exact: Array) -> float:
    return float(np.abs(computed - exact).max() / (np.abs(exact).max() or 1))


@cache
def _removal_runs(model: Model, rates: tuple[float, ...]) -> list[tuple[str, Outcome]]:
    runs = []
    for rate, courant in product(rates, (0, 0.5, -0.9, 0.1)):
        for what, removal in (("dry", {"dry": rate}), ("patchy wet", {"dry": 0.02, "wet": rate * _RAIN})):
            case, outcome = _run(model, courant, 12, emission=_SOURCES, **removal)
            runs.append((_described(case, f"three sources, {what} removal of αΔt = {rate:g}"), outcome))
    return runs


@check(
    "consistency",
    "departure of a process's share of the time from 1",
    "The fractions of a process do not add up to one step per step: both Strang halves take the full step, or a "
    "reordering has dropped or doubled it.",
)
def consistency(model: Model) -> Finding:
    gap = max(abs(share - 1) for share in model.splitting.shares().values())
    return at_most(gap, 1e-9, sequence(model.splitting.steps), model.splitting.inconsistency())


@check(
    "removed fraction",
    "distance from the range αΔt/(1 + αΔt) … min(αΔt, 1), relative to it",
    "The formula is not the fraction that is removed in one step: it has a wrong sign or factor, leaves out dry or wet "
    "removal, or returns what remains.",
)
def removed_fraction(model: Model) -> Finding:
    """Every consistent formula in use lies between backward and forward Euler. Above 1 is for `stiff removal`."""
    dry, wet, fraction = _fractions(model)
    total = dry + wet
    least = np.where(total <= 1, total / (1 + total), -np.inf)
    excess = np.maximum(least - fraction, fraction - np.where(total <= 1, total, np.inf)) - 4 * model.epsilon
    return _worst_fraction(np.maximum(excess, 0) / np.maximum(total, 1e-7), dry, wet, fraction)


@cache
def _fractions(model: Model) -> tuple[Array, Array, Array]:
    totals = np.sort(np.concatenate([[0], np.geomspace(1e-7, 1e4, 111), np.linspace(0.005, 3, 300)]))
    dry, wet = (np.outer(totals, shares).ravel() for shares in ([1, 0, 0.5, 0.9], [0, 1, 0.5, 0.1]))
    return dry, wet, model.deposition.fraction(dry, wet)


def _worst_fraction(errors: Array, dry: Array, wet: Array, fraction: Array) -> Finding:
    place = int(np.argmax(errors > _FRACTION_ERROR) if errors.max() > _FRACTION_ERROR else errors.argmax())
    case = f"dry = {dry[place]:.4g}, wet = {wet[place]:.4g}"
    return at_most(errors[place], _FRACTION_ERROR, case, f"the formula gives {fraction[place]:.7g}")


@check(
    "sub-cell state",
    "relative difference from advection alone, times the decay",
    "add() or scale() damages the shape inside a cell: adding nothing must change nothing, and scaling must act on "
    "every moment that carries mass. Without them, the harness multiplies every row and adds to the first.",
)
def sub_cell_state(model: Model) -> Finding:
    """Uniform removal commutes with advection."""
    initial = 1e4 * (1.5 + np.sin(np.arange(12.0) ** 2))  # large against any ε
    findings = []
    for rate in (0, 0.3):
        case, outcome = _run(model, 0.43, 4, initial=initial, dry=rate, periodic=True)
        scheme = model.scheme.fitted(case.courant, initial.size, periodic=True)
        alone = Mover(scheme, initial[None], np.array([[case.courant]])).advance(int(outcome.steps[0]))[0]
        error = _relative(outcome.sample("end")[0] * math.exp(rate * outcome.steps[0]), alone)
        what = _described(case, f"noise on 12 cells, no emission, αΔt = {rate:g}")
        findings.append(at_most(error, max(1e-8, round_off(outcome)), what))
    return worst(findings)


@check(
    "budget",
    "relative gap in emitted = stored + deposited + outflow",
    "The deposition that is reported is not the mass that is removed, a value is clipped, or emission acts for more "
    "or less than one step.",
)
def budget(model: Model) -> Finding:
    runs = _removal_runs(model, (0.075, 0.3))
    return worst([at_most(abs(budget_error(outcome)[0]), round_off(outcome), case) for case, outcome in runs])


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
        ratio = field.sum() / exact.sum()
        misplaced = abs(ratio - 1) <= round_off(outcome) < error
        note = "the total is right, but not its place" if misplaced else f"the mass is {ratio:.6g} times Q·t"
        findings.append(at_most(error, round_off(outcome), _described(case, "three sources, no removal"), note))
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
    for rate, (dry, wet) in product((1e-5, 1e-3, 0.1), ((1, 0), (0, 1), (0.4, 0.6))):
        rates = rate * pattern
        case, outcome = _run(model, 0, 20, initial=100, dry=dry * rates, wet=wet * rates, periodic=True)
        left, steps = outcome.sample("end")[0], outcome.steps[0]
        with np.errstate(all="ignore"):
            ratios = -np.log(left / 100) / (steps * rates)
        what = _described(case, f"a flat field, dry = {dry * rate:g}, wet = {wet * rate:g}")
        # A first-order formula is off by half of αΔt, for the longest time for which it acts.
        longest = max(operator.fraction for step in model.splitting.steps for operator in step)
        limit = 0.75 * rate * max(1, longest) + 4 * outcome.epsilon[0] / rates.min()
        note = f"it decays at {ratios[np.abs(ratios - 1).argmax()]:z.5g} times the rate"
        findings.append(at_most(np.abs(ratios - 1).max(), limit, what, note))
        gap = np.abs(outcome.deposition[0] * steps - (100 - left)).max() / 100
        findings.append(at_most(gap, round_off(outcome), what, "the deposit that is reported against the mass lost"))
    return worst(findings)


@check(
    "transport",
    "order at which the error falls (at least)",
    "The processes together are not consistent with the equation: advection or removal acts for more or less than "
    "one step per step, or is left out in wind, under patchy rain, or where nothing is emitted.",
)
def transport(model: Model) -> Finding:
    def error(label: str, courant: float, parts: int) -> tuple[Case, float]:
        sources, rain = (each[:: int(math.copysign(1, courant))].repeat(parts) / parts for each in (_SOURCES, _RAIN))
        settings: dict[str, Any] = {"dry": 0.1 / parts, "wet": 0.3 * rain * ("rain" in label)}
        if "sources" in label:
            settings["emission"] = sources
        else:
            settings |= {"initial": fields.wave(12 * parts), "periodic": True}
        case, outcome = _run(model, courant, (12 if "sources" in label else 4) * parts, **settings)
        exact = solve(case).deposition
        return case, float(np.abs(outcome.deposition[0] - exact).sum() / exact.sum())

    def converging(label: str, courant: float, parts: int) -> Finding:
        (_, coarse), (case, fine) = error(label, courant, parts), error(label, courant, 2 * parts)
        order = math.inf if fine <= 1e4 * model.epsilon else math.log2(coarse / fine)
        what = _described(case, f"{label} on {case.scenario.cells} cells") + f": L1 error {fine:.3g}"
        return Finding(order >= LEAST_ORDER, order, LEAST_ORDER, what)

    findings = []
    for label, courant in _WINDS.items():
        finding = converging(label, courant, 16)
        # A step may switch formulas as αΔt shrinks, which spoils one ratio of errors but not the later ones.
        findings.append(finding if finding.holds else converging(label, courant, 64))
        if not findings[-1].holds:
            break
    return min(findings, key=lambda finding: (finding.holds, finding.measured))


@check(
    "stiff removal",
    "relative excess over what removal can do",
    "More is removed than a cell holds when αΔt is large. 1 − exp(−αΔt) or αΔt/(1 + αΔt) never does that.",
)
def stiff(model: Model) -> Finding:
    def findings() -> Iterator[Finding]:
        for case, outcome in _removal_runs(model, _STIFF):
            emitted, limit = outcome.emitted[0], round_off(outcome)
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
            finding = at_most(np.maximum(kept - 1, 0), 1e3 * round_off(outcome), what, "the field fails to decay")
            yield finding._replace(cause=_TOO_SLOW if outcome.lowest[0] >= 0 else "")
        dry, wet, fraction = _fractions(model)
        yield _worst_fraction(np.maximum(fraction - 1, 0), dry, wet, fraction)
        too_little = _worst_fraction(np.maximum(1 - 1 / (1 + dry + wet) - fraction, 0), dry, wet, fraction)
        yield too_little._replace(cause=_TOO_SLOW)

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
    return worst([at_most(np.maximum(-out.lowest[0], 0) / 100, round_off(out), case) for case, out in runs])


@check(
    "mirror with sources",
    "relative difference from the mirrored run",
    "Emission or removal is taken from a fixed neighbour, whichever way the wind blows, or add() leaves a cell "
    "lopsided.",
)
def mirror(model: Model) -> Finding:
    uneven = 1 + 0.3 * np.sin(np.arange(12.0))  # no ties for the scheme to break
    settings = {"emission": _SOURCES + uneven, "dry": 0.075 * uneven, "wet": 0.3 * _RAIN, "initial": 30 * uneven[::-1]}
    case, one = _run(model, 0.6, 4, periodic=True, **settings)
    _, other = _run(model, -0.6, 4, periodic=True, **{key: values[::-1] for key, values in settings.items()})
    error = max(
        _relative(one.deposition, other.deposition[:, ::-1]), _relative(one.sample("end"), other.sample("end")[:, ::-1])
    )
    return at_most(error, max(1e-8, round_off(one)), _described(case, "uneven sources and rain"))


@check(
    "scale-free with sources",
    "relative difference from the rescaled run",
    "Emission or deposition has an absolute threshold or floor. Trace gases are of order 1e-15.",
    claim="scale_free",
)
def scale_free(model: Model) -> Finding:
    def run(scale: float) -> tuple[Case, Array]:
        settings = {"emission": scale * _SOURCES, "dry": 0.075, "wet": 0.3 * _RAIN, "initial": scale * fields.noise(12)}
        case, outcome = _run(model, 0.43, 4, periodic=True, **settings)
        return case, np.append(outcome.deposition, outcome.sample("end")) / scale

    (case, plain), limit = run(1), max(1e-8, 256 * model.epsilon)
    errors = {scale: _relative(run(scale)[1], plain) for scale in 2.0 ** np.array([-24, -40, -73, 24, 60])}
    return worst([at_most(errors[each], limit, _described(case, f"three sources × {each:.3g}")) for each in errors])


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


def checks_of(model: Model) -> list[Check]:
    """Those that apply, root causes first."""
    split, formula = not model.scheme.whole_step, model.splitting.uses_formula
    # Only for this order and formula is the decay known exactly.
    own_state = not model.scheme.trusted and (model.splitting.name, model.deposition.name) == ("1", "exponential")
    first = [consistency] * split + [removed_fraction] * formula + [emission_alone, decay, budget]
    claimed = [positive] + [scale_free] * (not split)
    return [*first, *[sub_cell_state] * own_state, mirror, transport, stiff, *claimed, source_cell, see_saw]
