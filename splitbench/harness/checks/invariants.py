"""What every sound advection scheme does, whatever its accuracy."""

from dataclasses import replace

import numpy as np

from splitbench.harness.checks import fields
from splitbench.harness.checks.bench import COURANT_SCAN, Bench, Trial
from splitbench.harness.checks.finding import Finding, at_most, check, worst
from splitbench.schemes.user.reach import FARTHEST_REACH, measure_reach

# Odd, even and prime sizes, and those that padding turns into powers of two: loops go wrong at block ends.
_GRID_SIZES = (8, 9, 10, 11, 16, 17, 23, 32, 40, 48, 61, 64, 100, 112, 128, 240, 257, 1031)
SYMMETRY = 1e-8


def non_finite(bench: Bench, trial: Trial) -> float:
    return float((~np.isfinite(bench.history(trial))).any(axis=0).sum())


def mass_drift(bench: Bench, trial: Trial) -> float:
    """Relative to the mass in play. A long run may collect two roundings per step."""
    history = bench.history(trial)
    drift = np.abs((history - history[0]).sum(axis=1))
    in_play = np.maximum.accumulate(np.maximum(np.abs(history).sum(axis=1), trial.size))
    return float((drift / in_play / np.maximum(1, np.arange(len(history)) / 128)).max())


def change(bench: Bench, trial: Trial) -> float:
    return float(np.abs(bench.history(trial) - trial.field).max() / trial.size)


def asymmetry(bench: Bench, trial: Trial) -> float:
    return difference(bench.history(trial)[-1], bench.run(trial.mirrored())[-1, ::-1], trial)


def difference(one: np.ndarray, other: np.ndarray, trial: Trial) -> float:
    return float(np.abs(one - other).max() / max(trial.size, np.abs(one).max()))


@check(
    "finite",
    "cells that hold NaN or infinity",
    "A division by a difference or a sum that is zero on flat or empty fields, or the root of a negative number.",
)
def finite(bench: Bench) -> Finding:
    return bench.search(non_finite, bench.survey, 0)


@check(
    "halo",
    "cells that one step reaches",
    "The stencil is wider than the declared halo, or the loop leaves out more cells at the ends than the halo covers.",
)
def halo(bench: Bench) -> Finding:
    scheme = bench.fitted(32)
    reaches = {courant: measure_reach(scheme, courant, fields=8) for courant in bench.courants(0.3, 0.9)}
    courant = max(reaches, key=lambda courant: reaches[courant])
    note = "it couples all cells" if reaches[courant] >= FARTHEST_REACH else ""
    finding = at_most(reaches[courant], scheme.halo, f"one changed cell, Courant {courant:.4g}, 1 step", note)
    if not finding.holds:
        return finding
    for trial in (Trial("noise", fields.noise(32), courant) for courant in reaches):
        wide = bench.run(trial, replace(scheme, halo=scheme.halo + 32))[-1]
        if not (error := difference(wide, bench.run(trial)[-1], trial)) <= bench.slack(SYMMETRY):
            note = f"the result changes by {error:.2g} when the padding is widened"
            return finding._replace(holds=False, case=str(trial), note=note)
    return finding


@check(
    "mass",
    "relative change of the total mass",
    "What leaves one cell is not what enters the next: a flux is computed twice in different ways, the update "
    "overwrites values that it still needs, or negative values are clipped.",
)
def mass(bench: Bench) -> Finding:
    scaled = [Trial("noise", fields.noise(16) * scale, 0.4 * bench.limit, 3) for scale in (1e-5, 1e-2, 1e4)]
    return bench.search(mass_drift, [*bench.survey, *scaled, *bench.long_runs], bench.round_off)


@check(
    "uniform",
    "relative change of a uniform field",
    "The weights of the stencil do not add up to 1, or the flux depends on the cell's index.",
)
def uniform(bench: Bench) -> Finding:
    levels = ((8, 1.0), (8, 0.0), (33, 0.3), (100, 12345.678))
    trials = (
        Trial("a flat field", np.full(cells, level), courant, 3)
        for cells, level in levels
        for courant in bench.courants(0.5, 0.13, 0.9)
    )
    return bench.search(change, trials, bench.round_off)


@check(
    "inflow",
    "relative departure from a constant inflow",
    "The step does something else now and then, or sets boundary values inside the domain.",
)
def inflow(bench: Bench) -> Finding:
    def departure(bench: Bench, trial: Trial) -> float:
        return float(np.abs(bench.run(trial, inflow=fields.SIZE) / fields.SIZE - 1).max())

    trials = (Trial("inflow into a flat field", np.full(13, fields.SIZE), c, 128) for c in bench.courants(0.45))
    return bench.search(departure, trials, bench.round_off)


@check(
    "calm",
    "relative change of a field in calm air",
    "A term is not multiplied by the Courant number, or the step divides by it or takes its sign.",
)
def calm(bench: Bench) -> Finding:
    shapes = {**fields.simple_fields(), "noise": fields.noise(24)}
    trials = [Trial(label, field, courant) for courant in (0.0, -0.0, 1e-13, -1e-13) for label, field in shapes.items()]

    def beyond_averaging(bench: Bench, trial: Trial) -> float:
        return difference(bench.history(trial)[-1], (np.roll(trial.field, 1) + np.roll(trial.field, -1)) / 2, trial)

    limit = bench.slack(1e-10)
    finding = bench.search(change, trials, limit)
    if finding.holds:
        return finding
    if (averaging := bench.search(beyond_averaging, trials, limit)).holds:
        return averaging._replace(note="it averages the neighbours, as Lax-Friedrichs does by design")
    if bench.scheme.diffuses_in_calm:
        return bench.search(asymmetry, trials, bench.slack(SYMMETRY))._replace(note="it diffuses, as declared")
    return finding


@check(
    "mirror",
    "relative difference from the mirrored run",
    "The branch for negative wind differs from that for positive wind: a wrong index, a sign, or a missing abs().",
)
def mirror(bench: Bench) -> Finding:
    # Fields without ties, which a sound scheme may break either way.
    makers = (
        lambda seed: fields.noise(24, seed),
        lambda seed: fields.hills(40) + 1e-3 * fields.noise(40, seed),
        lambda seed: fields.puffs(48, seed) + 1e-6 * fields.noise(48, seed),
    )
    trials = (
        Trial("an uneven field", make(seed), fraction * bench.limit)
        for make in makers
        for seed, fraction in enumerate((0.5, *COURANT_SCAN))
    )
    longer = Trial("noise", fields.noise(24), 0.37 * bench.limit, 4)  # sub-cell state shows only after some steps
    return bench.search(asymmetry, [*trials, longer], bench.slack(SYMMETRY))


@check(
    "shift",
    "relative difference from the shifted run",
    "A loop skips or repeats a cell, a block or a work array ends too soon, or the update works in place.",
)
def shift(bench: Bench) -> Finding:
    def dependence_on_place(bench: Bench, trial: Trial) -> float:
        plain = bench.history(trial)[-1]
        moves = (1, trial.field.size // 2 + 1)
        moved = (np.roll(bench.run(replace(trial, field=np.roll(trial.field, by)))[-1], -by) for by in moves)
        return max(difference(plain, field, trial) for field in moved)

    trials = (Trial("noise", fields.noise(cells), c, 2) for cells in _GRID_SIZES for c in bench.courants(0.43))
    return bench.search(dependence_on_place, trials, bench.slack(SYMMETRY))


@check(
    "repeatable",
    "relative difference between two equal runs",
    "State survives between calls (a global, static or SAVE variable), a value is used before it is set, or the step "
    "draws random numbers.",
)
def repeatable(bench: Bench) -> Finding:
    findings = []
    for steps in (1, 12, 60):
        trial = Trial("noise", fields.noise(16), 0.41 * bench.limit, steps)
        first = bench.run(trial)[-1]
        for other in (Trial("", fields.hills(16), -0.7 * bench.limit), Trial("", fields.hills(21), trial.courant, 2)):
            bench.run(other)
            case = f"{trial}, run again after another case"
            findings.append(at_most(difference(first, bench.run(trial)[-1], trial), 16 * bench.epsilon, case))
    return worst(findings)


CHECKS = (finite, halo, repeatable, mass, uniform, inflow, calm, mirror, shift)
