"""The two sets of functions in which GILTT expands, on 0 ≤ ζ ≤ 1. Each has N + 1 members, the first a constant."""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from splitbench.arrays import Array
from splitbench.errors import InputError, unknown


class Basis(ABC):
    """Arrays have a row per height and a column per function."""

    def __init__(self, terms: int) -> None:
        self.terms = terms
        # In √ζ, since diffusivities and winds are fractional powers of the height near the ground.
        nodes, weights = special.roots_legendre(4 * (terms + 1) + 100)
        roots = (1 + nodes) / 2
        self.nodes, self.weights = roots**2, roots * weights
        self.node_values, self.node_slopes = self.values(self.nodes), self.slopes(self.nodes)

    @abstractmethod
    def values(self, zeta: Array) -> Array: ...

    @abstractmethod
    def slopes(self, zeta: Array) -> Array: ...

    @abstractmethod
    def _wave_integrals(self, zeta: Array) -> Array: ...

    def integrals(self, zeta: Array) -> Array:
        """From 0 to ζ."""
        return np.column_stack([zeta, self._wave_integrals(zeta)])


class Cosine(Basis):
    """cos(nπζ): the paper's GILTTC."""

    @cached_property
    def _waves(self) -> Array:
        return np.pi * np.arange(self.terms + 1)

    def values(self, zeta: Array) -> Array:
        return np.cos(np.outer(zeta, self._waves))

    def slopes(self, zeta: Array) -> Array:
        return -self._waves * np.sin(np.outer(zeta, self._waves))

    def _wave_integrals(self, zeta: Array) -> Array:
        return np.sin(np.outer(zeta, self._waves[1:])) / self._waves[1:]


class Bessel(Basis):
    """J₀(λₙ√ζ) with J₁(λₙ) = 0: the paper's GILTTB. They are the modes of K ∝ z, and so suit the surface layer."""

    @cached_property
    def _waves(self) -> Array:
        return np.r_[0, special.jn_zeros(1, self.terms)]

    def values(self, zeta: Array) -> Array:
        return special.j0(np.outer(np.sqrt(zeta), self._waves))

    def slopes(self, zeta: Array) -> Array:
        root = np.sqrt(zeta)[:, None]
        return -self._waves * special.j1(root * self._waves) / (2 * root)

    def _wave_integrals(self, zeta: Array) -> Array:
        root = np.sqrt(zeta)[:, None]
        return 2 * root * special.j1(root * self._waves[1:]) / self._waves[1:]


BASES: dict[str, type[Cosine | Bessel]] = {"bessel": Bessel, "cosine": Cosine}


@lru_cache(maxsize=12)
def basis_named(name: str, terms: int) -> Basis:
    """Kept, since evaluating a basis costs several times as much as a solve."""
    if name not in BASES:
        raise InputError(unknown("basis", name, BASES))
    return BASES[name](terms)
