"""The few non-local operations from which kernels are written."""

from collections.abc import Callable

import numpy as np

from splitbench.arrays import Array

Cells = Callable[[int], Array]


def shift(values: Array, offset: int) -> Array:
    """At cell i, the value of cell i + offset. The ends hold rubbish, which falls in the halo."""
    if offset == 0:
        return values
    if not isinstance(values, np.ndarray):  # a symbol, while the kernel is traced for compiling
        return values.shifted(offset)
    flat = values.reshape(-1)
    return np.concatenate((flat[offset:], flat[:offset])).reshape(values.shape)


def ratio(top: Array, bottom: Array) -> Array:
    """top / bottom, and 0 where bottom is 0. An ε in the divisor would spoil trace gases."""
    return top / np.where(bottom == 0, np.inf, bottom)


def upwinded(c: Array, courant: Array, face_value: Callable[[Cells, Array], Array]) -> Array:
    """One step in flux form, from a face value that is written for a wind to the right and mirrored otherwise.

    `face_value(cell, nu)` gets the unsigned Courant number and the cells counted along the wind:

        wind ->   | cell(-1) | cell(0) ‖ cell(1) | cell(2) |
    """
    rightward = courant >= 0

    def cell(offset: int) -> Array:
        return np.where(rightward, shift(c, offset - 1), shift(c, -offset))

    flux = courant * face_value(cell, np.abs(courant))
    return c + (flux - shift(flux, 1))


def outflows(courant: Array) -> tuple[Array, Array]:
    """The unsigned Courant numbers with which air leaves each cell, to the left and to the right."""
    return np.maximum(-courant, 0.0), np.maximum(shift(courant, 1), 0.0)


def exchanged(c: Array, to_left: Array, to_right: Array) -> Array:
    """The field after each cell has handed these masses to its neighbours."""
    return (c - (to_left + to_right)) + (shift(to_right, -1) + shift(to_left, 1))
