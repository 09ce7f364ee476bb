from splitbench.arrays import Array
from splitbench.schemes.advection._bott import normalised_step
from splitbench.schemes.kernel import kernel
from splitbench.schemes.stencil import shift


@kernel(halo=3, claims="order=2 positive scale-free", source="Bott (1989)")
def bott(c: Array, courant: Array) -> Array:
    """Bott's positive scheme with the original quartic, which interpolates five cell values."""
    near, far = shift(c, 1), shift(c, 2)
    near_left, far_left = shift(c, -1), shift(c, -2)
    near_odd, far_odd = near - near_left, far - far_left
    near_even, far_even = (near + near_left) - 2 * c, (far + far_left) - 2 * c
    quartic = (
        c,
        (8 * near_odd - far_odd) * (1 / 12),
        (16 * near_even - far_even) * (1 / 24),
        (far_odd - 2 * near_odd) * (1 / 12),
        (far_even - 4 * near_even) * (1 / 24),
    )
    return normalised_step(c, courant, quartic)
