"""Does any wave grow, however slowly, anywhere in the Courant range?"""

from dataclasses import replace

import numpy as np

from splitbench.arrays import Array
from splitbench.harness.checks import fields
from splitbench.harness.checks.bench import COURANT_SCAN, Bench, Trial
from splitbench.harness.checks.finding import Finding, at_most, check

_SPECTRUM_CELLS = 256
_SLOWEST_GROWTH = 1e-7  # per step: 1 % in 100,000 steps, and above what constants in single precision cause
_SWELLING = 1.25  # a scheme that steepens or rings stays below this
_FOLLOWED_RUNS, _FOLLOWED_STEPS = 2, 1600


@check(
    "stability",
    "growth of a wave",
    "The scheme is unstable there: it has too little dissipation, or differences downwind. If that Courant number is "
    "beyond its design, claim max-courant.",
)
def stability(bench: Bench) -> Finding:
    limit = max(_SLOWEST_GROWTH, 64 * bench.epsilon)
    scan = bench.courants(*sorted(COURANT_SCAN))
    spectra = {courant: gains for courant in scan if (gains := _linear_gains(bench, courant)) is not None}
    for courant, gains in spectra.items():
        if not (growth := float(gains.max() - 1)) <= limit:
            mode = int(gains.argmax())
            wave = f"a wave {_SPECTRUM_CELLS / mode:.3g} cells long" if mode else "a uniform field"
            return at_most(growth, limit, f"{wave}, Courant {courant:.4g}, 1 step", "relative growth per step")
    short = [Trial("noise", fields.noise(48), courant, 8) for courant in scan if courant not in spectra]
    finding = bench.search(_swelling, [*short, *bench.long_runs], _SWELLING)
    if finding.holds and len(spectra) == len(scan):
        return at_most(
            max(0, max(gains.max() for gains in spectra.values()) - 1), limit, "", "relative growth per step"
        )
    if finding.holds:
        finding = _followed(bench) or finding
    return finding._replace(note=finding.note or "amplitude over its initial value")


def _linear_gains(bench: Bench, courant: float) -> Array | None:
    """|G| for every wavelength, from the response to one impulse; None unless that response explains the scheme."""
    impulse = fields.SIZE * (np.arange(_SPECTRUM_CELLS) == 0)
    gains = np.fft.rfft(bench.run(Trial("a spike", impulse, courant))[-1]) / fields.SIZE
    trial = Trial("noise", fields.noise(_SPECTRUM_CELLS), courant, 2)  # two steps, to show any sub-cell state
    predicted = np.fft.irfft(np.fft.rfft(trial.field) * gains**2)
    is_linear = np.abs(bench.run(trial)[-1] - predicted).max() <= bench.round_off * np.abs(predicted).max()
    return np.abs(gains) if is_linear else None


def _amplitudes(history: Array) -> Array:
    """Steepening raises only the spread, and dispersion only the range. Growth raises both."""
    spread, extent = history.std(axis=1), np.ptp(history, axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.minimum(spread / spread[0], extent / extent[0]) if extent[0] > 0 else np.zeros(len(history))


def _swelling(bench: Bench, trial: Trial) -> float:
    return float(_amplitudes(bench.history(trial)).max())


def _followed(bench: Bench) -> Finding | None:
    """A growing wave can hide behind others that still decay. Follow the runs in which one has kept growing."""
    rates = {trial: _steadiest_growth(bench.history(trial)) for trial in bench.long_runs}
    for trial in sorted(rates, key=lambda trial: -rates[trial])[:_FOLLOWED_RUNS]:
        if rates[trial] > 0:
            longer = replace(trial, steps=_FOLLOWED_STEPS)
            if not (swelling := _swelling(bench, longer)) <= _SWELLING:
                return at_most(swelling, _SWELLING, str(longer))
    return None


def _steadiest_growth(history: Array) -> float:
    """The largest factor, less 1, by which one wave grew in each of the last three quarters of a run."""
    waves = np.abs(np.fft.rfft(history[:: (len(history) - 1) // 4]))[:, 1:]
    visible = waves[1:].min(axis=0) > 1e-3 * waves[0].max()
    return float((waves[2:, visible] / waves[1:-1, visible]).min(axis=0).max(initial=1) - 1)


CHECKS = (stability,)
