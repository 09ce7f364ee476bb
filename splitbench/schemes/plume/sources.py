"""Ways to put the sources on the grid. Each gives the concentration that is added for a `period` of emission."""

import numpy as np

from splitbench.arrays import Array
from splitbench.scenarios.plume.scenario import Plume

_MOST_IMAGES = 64  # on each side: a puff that needs more is uniform


def nodal(plume: Plume, period: float) -> Array:
    """Bilinear shares for the four nodes around each source."""
    grid = plume.grid
    mass = np.zeros((grid.rows, grid.columns))
    for source in plume.sources:
        column, row, right, up = grid.locate(source.x, source.z)
        mass[row : row + 2, column : column + 2] += source.rate * period * np.outer([1 - up, up], [1 - right, right])
    return mass / grid.areas[:, None]


def puff(plume: Plume, period: float, age: float) -> Array:
    """A Gaussian of this age with its images in both walls, in the wind and diffusivity of the source's height."""
    grid = plume.grid
    added = np.zeros((grid.rows, grid.columns))
    for source in plume.sources:
        along = _bell(grid.x - source.x - plume.wind_at([source.z]) * age, plume.horizontal_diffusivity * age, grid.dx)
        spread = plume.diffusivity_at([source.z]).item() * age
        reach = min(_MOST_IMAGES, 1 + int(7 * np.sqrt(spread) / grid.height))
        shifts = 2 * grid.height * np.arange(-reach, reach + 1)
        across = _bell(grid.z - np.r_[shifts + source.z, shifts - source.z][:, None], spread, grid.dz).sum(axis=0)
        shape = np.outer(across, along)
        added += shape * (source.rate * period / grid.mass(shape))
    return added


def _bell(offset: Array, spread: float, spacing: float) -> Array:
    """1 at the nearest node, so that a puff far thinner than a cell lands there rather than underflowing."""
    squares = offset**2
    return np.exp((squares.min() - squares) / (4 * max(spread, 1e-12 * spacing**2)))
