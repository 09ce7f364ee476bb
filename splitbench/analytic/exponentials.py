"""Integrals of exp(−x), free of cancellation. Every argument is non-negative."""

import math

import numpy as np

from splitbench.arrays import Array

# Up to 1, the first term left out is below 1e-17.
_TERMS = 19
_PHI2_SERIES = np.array([(-1) ** n / math.factorial(n + 2) for n in range(_TERMS)])
_TINY = 1e-300


def phi1(k: Array) -> Array:
    """(1 − e^−k)/k, the mean of e^−x over [0, k]."""
    exponent = -np.maximum(k, _TINY)
    return np.expm1(exponent) / exponent


def phi2(k: Array) -> Array:
    """(1 − φ₁)/k for a 1-D array."""
    series = np.vander(np.minimum(k, 1.0), _TERMS, increasing=True) @ _PHI2_SERIES
    return np.where(k < 1, series, (1 - phi1(k)) / np.maximum(k, 1.0))


def triangle_integral(a: Array, b: Array, c: Array) -> Array:
    """The integral of e^−x over a triangle of area ½, where x is linear and is a, b, c at the corners.

    This is the second divided difference of exp at −a, −b, −c.
    """
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    middle = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    near, far = middle - low, high - low
    integral = (phi1(near) - np.exp(-near) * phi1(far - near)) / np.maximum(far, 1.0)
    close = far < 1
    integral[close] = _triangle_series(near[close], far[close])
    return np.exp(-low) * integral


def _triangle_series(near: Array, far: Array) -> Array:
    """The divided difference of exp at 0, −near, −far, by Horner's rule in both nodes."""
    inner, outer = np.zeros_like(far), np.zeros_like(far)
    for coefficient in _PHI2_SERIES[::-1]:
        inner = inner * far + coefficient
        outer = outer * near + inner
    return outer
