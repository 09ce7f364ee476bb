"""What the schemes that hold a parabola in each cell share."""

from typing import NamedTuple

from splitbench.arrays import Array
from splitbench.schemes.stencil import Cells


class Parabola(NamedTuple):
    """mean + slope x + curvature (x² − 1/12)/2, with x from −½ at the upwind face to ½ at the downwind one."""

    mean: Array
    slope: Array
    curvature: Array

    def swept_mean(self, nu: Array) -> Array:
        """The mean over [½ − ν, ½], which is the air that leaves in one step."""
        return self.mean + (1 - nu) * (0.5 * self.slope + (1 - 2 * nu) * (1 / 12) * self.curvature)


def candidates(cell: Cells) -> tuple[Parabola, Parabola, Parabola]:
    """The parabolas in cell 0 that have the means of the cells −2 to 0, −1 to 1, and 0 to 2."""
    far_up, up, donor, down, far_down = (cell(offset) for offset in range(-2, 3))
    behind, ahead = donor - up, down - donor
    upwind_curvature, downwind_curvature = behind - (up - far_up), (far_down - down) - ahead
    return (
        Parabola(donor, behind + 0.5 * upwind_curvature, upwind_curvature),
        Parabola(donor, 0.5 * (behind + ahead), ahead - behind),
        Parabola(donor, ahead - 0.5 * downwind_curvature, downwind_curvature),
    )
