from splitbench.arrays import Array
from splitbench.schemes.kernel import kernel
from splitbench.schemes.stencil import shift


@kernel(halo=1, claims="order=1 monotone scale-free", source="Lax (1954)", diffuses_in_calm=True)
def lax_friedrichs(c: Array, courant: Array) -> Array:
    """Lax–Friedrichs: the centred scheme, with each cell replaced by the mean of its neighbours.

    It diffuses most in calm air. It is positive in uniform wind only: a cell hands on all of its mass even then, so
    a divergent wind takes more than the cell holds.
    """
    left, right = courant, shift(courant, 1)
    # The difference of the fluxes ½ν(cₗ + cᵣ) − ½(cᵣ − cₗ), gathered by cell so that rounding cannot make it negative.
    return 0.5 * (((1 + left) * shift(c, -1) + (1 - right) * shift(c, 1)) + (left - right) * c)
