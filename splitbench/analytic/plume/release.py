"""The problem that both forms solve."""

from typing import NamedTuple


class Release(NamedTuple):
    """A line source of unit rate at (x, z), switched on at time 0. The wind and both diffusivities are above 0.

    ∂C/∂t + U ∂C/∂x = Kx ∂²C/∂x² + Kz ∂²C/∂z² + δ(x − xs) δ(z − zs), with no flux at 0 and `height`, and no ends in x.
    """

    x: float
    z: float
    wind: float
    kx: float
    kz: float
    height: float = 1.0
