"""The plume as a cosine series in z. Each mode is a 1-D plume that decays at the rate λ = Kz (nπ/H)²."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfc, erfcx

from splitbench.analytic.plume.release import Release
from splitbench.arrays import Array
from splitbench.errors import InputError

MAX_TERMS = 20_000
_NEGLIGIBLE = 40  # an exponent


class _Waves(NamedTuple):
    """The two terms of each mode, which is (slow − fast)/(2 speed). Rows are places and columns are modes."""

    slow: Array
    fast: Array
    speed: Array


def at_points(release: Release, x: Array, z: Array, time: float) -> Array:
    """Of shape (z, x). The series converges ever more slowly towards the source's own x, and is refused there."""
    distance = np.asarray(x, float)[:, None] - release.x
    if (terms := _terms_needed(release, distance)) > MAX_TERMS:
        raise InputError(f"so close to the source's x, the cosine series needs more than {MAX_TERMS:,} terms")
    wavenumbers = np.arange(terms) * np.pi / release.height
    slow, fast, speed = _waves(release, distance, release.kz * wavenumbers**2, time)
    return np.cos(np.outer(z, wavenumbers)) * _strengths(release, wavenumbers) @ ((slow - fast) / (2 * speed)).T


def cell_means(release: Release, x_faces: Array, z_faces: Array, time: float) -> Array:
    """Of shape (layers, columns). In the source's own column the terms fall only as 1/n³, so all are taken."""
    distance = np.asarray(x_faces, float)[:, None] - release.x
    wavenumbers = np.arange(MAX_TERMS) * np.pi / release.height
    beyond = np.hstack(
        [_mixed_mass_beyond(release, distance, time), _mass_beyond(release, distance, wavenumbers[1:], time)]
    )
    heights = np.asarray(z_faces, float)[:, None]
    layers = np.diff(heights * np.sinc(heights * wavenumbers / np.pi), axis=0) / np.diff(heights, axis=0)
    return layers * _strengths(release, wavenumbers) @ (-np.diff(beyond, axis=0) / np.diff(distance, axis=0)).T


def _strengths(release: Release, wavenumbers: Array) -> Array:
    return np.where(wavenumbers > 0, 2, 1) * np.cos(wavenumbers * release.z) / release.height


def _terms_needed(release: Release, distance: Array) -> float:
    """A mode is at most exp(−(speed − U)|X|/2Kx) times the first."""
    if (nearest := float(np.abs(distance).min())) == 0:
        return math.inf
    excess = 2 * release.kx * _NEGLIGIBLE / nearest
    wavenumber = math.sqrt(excess * (excess + 2 * release.wind) / (4 * release.kx * release.kz))
    return math.ceil(wavenumber * release.height / math.pi) + 1


def _waves(release: Release, distance: Array, decay: Array, time: float) -> _Waves:
    wind, kx = release.wind, release.kx
    speed, spread, reach = np.sqrt(wind**2 + 4 * kx * decay), math.sqrt(4 * kx * time), np.abs(distance)
    # (UX − speed |X|)/2Kx, without the cancellation of speed − U.
    exponent = wind * (distance - reach) / (2 * kx) - 2 * decay * reach / (speed + wind)
    slow = np.exp(exponent) * erfc((reach - speed * time) / spread)
    # As written, the second term is an overflow times an underflow.
    fast = np.exp(-(((distance - wind * time) / spread) ** 2) - decay * time) * erfcx((reach + speed * time) / spread)
    return _Waves(slow, fast, speed)


def _mass_beyond(release: Release, distance: Array, wavenumbers: Array, time: float) -> Array:
    """From the budget of all that lies downwind: λ mass = flux in + source − gain per unit time."""
    decay = release.kz * wavenumbers**2
    slow, fast, speed = _waves(release, distance, decay, time)
    upwind = distance < 0
    flux = release.wind * (slow - fast) / (4 * speed) + np.where(upwind, -1, 1) * (slow + fast) / 4
    gain = np.exp(-decay * time) * erfc((distance - release.wind * time) / math.sqrt(4 * release.kx * time)) / 2
    return (flux + upwind - gain) / decay


def _mixed_mass_beyond(release: Release, distance: Array, time: float) -> Array:
    """The limit of `_mass_beyond` for λ → 0, by l'Hôpital's rule."""
    wind, kx = release.wind, release.kx
    slow, fast, _ = _waves(release, distance, np.zeros(1), time)
    mode, spread = (slow - fast) / (2 * wind), math.sqrt(4 * kx * time)
    front = (distance - wind * time) / spread
    return (
        time * erfc(front) / 2
        + spread * np.exp(-(front**2)) / (2 * math.sqrt(math.pi) * wind)
        - (kx / wind + distance / 2) * mode
        - np.abs(distance) * (slow + fast) / (4 * wind)
    )
