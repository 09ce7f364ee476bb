from splitbench.arrays import Array
from splitbench.schemes.advection._bott import normalised_step
from splitbench.schemes.kernel import kernel
from splitbench.schemes.stencil import shift


@kernel(halo=3, claims="order=5 positive scale-free", source="Bott (1989, reply)")
def bott_area_preserving(c: Array, courant: Array) -> Array:
    """Bott's positive scheme with the later quartic, which has the means of five cells."""
    near, far = shift(c, 1), shift(c, 2)
    near_left, far_left = shift(c, -1), shift(c, -2)
    near_odd, far_odd = near - near_left, far - far_left
    near_even, far_even = (near + near_left) - 2 * c, (far + far_left) - 2 * c
    quartic = (
        c + (9 * far_even - 116 * near_even) * (1 / 1920),
        (34 * near_odd - 5 * far_odd) * (1 / 48),
        (12 * near_even - far_even) * (1 / 16),
        (far_odd - 2 * near_odd) * (1 / 12),
        (far_even - 4 * near_even) * (1 / 24),
    )
    return normalised_step(c, courant, quartic)
