import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.kernel import kernel
from splitbench.schemes.stencil import ratio, shift


@kernel(halo=2, claims="order=2 positive scale-free", source="Smolarkiewicz (1984)")
def mpdata(c: Array, courant: Array) -> Array:
    """Basic MPDATA: an upwind pass, then a second in a wind that undoes the diffusion of the first.

    This is PyMPDATA's default, without the ε in its divisor. The contrast is taken between magnitudes, which changes
    nothing for a positive field and keeps the second wind below ¼ for one that changes sign.
    """
    diffused = _donor_cell(c, courant)
    right, left = np.abs(diffused), np.abs(shift(diffused, -1))
    antidiffusive = (np.abs(courant) - courant * courant) * ratio(right - left, right + left)
    return _donor_cell(diffused, antidiffusive)


def _donor_cell(c: Array, courant: Array) -> Array:
    flux = courant * np.where(courant >= 0, shift(c, -1), c)
    return c + (flux - shift(flux, 1))
