from splitbench.arrays import Array
from splitbench.schemes.kernel import kernel
from splitbench.schemes.stencil import upwinded


@kernel(halo=1, claims="order=2 scale-free", source="Lax and Wendroff (1960)")
def lax_wendroff(c: Array, courant: Array) -> Array:
    """Lax–Wendroff: the unlimited downwind slope, which leaves ripples behind a front."""
    return upwinded(c, courant, lambda cell, nu: cell(0) + 0.5 * (1 - nu) * (cell(1) - cell(0)))
