import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.advection._centred import centred_change
from splitbench.schemes.kernel import kernel


@kernel(
    halo=77, claims="order=1 scale-free max-courant=2", source="Murawski and Michalczyk (2001), eq. 10", traceable=False
)
def centred_implicit(c: Array, courant: Array) -> Array:
    """Centred differences with a backward Euler step (BTCS).

    It is stable at any Courant number, and every cell affects every other. That influence falls by the factor
    ν/(1 + √(1 + ν²)) per cell, so the halo sets `max-courant`: at ν = 2 it takes 77 cells to fall below round-off.
    """
    from scipy.linalg.lapack import dgtsv

    # Solve (1 − centred_change) δ = centred_change(c) for the step δ, with δ = 0 in the two end cells.
    left, right = 0.5 * courant[:, 1:-1], 0.5 * courant[:, 2:]
    systems = zip(-left[:, 1:], 1 + (right - left), right[:, :-1], centred_change(c, courant)[:, 1:-1], strict=True)
    new = c.copy()
    for case, system in zip(new, systems, strict=True):
        *_, step, singular = dgtsv(*system)
        case[1:-1] += np.nan if singular else step
    # Going through the fluxes once more conserves mass whatever the solver's rounding.
    return c + centred_change(new, courant)
