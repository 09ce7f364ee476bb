from splitbench.arrays import Array
from splitbench.schemes.advection._centred import centred_change
from splitbench.schemes.kernel import kernel


@kernel(halo=1, claims="scale-free", source="Murawski and Michalczyk (2001), eq. 7", stable=False)
def centred_explicit(c: Array, courant: Array) -> Array:
    """Centred differences with a forward Euler step (FTCS), which is unstable in any wind."""
    return c + centred_change(c, courant)
