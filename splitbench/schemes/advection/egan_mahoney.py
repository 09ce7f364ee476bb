from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from splitbench.arrays import Array
from splitbench.schemes.kernel import kernel
from splitbench.schemes.stencil import ratio, shift

_THINNEST_SLAB = 1e-100


@kernel(halo=3, rows=3, claims="positive scale-free", source="Egan and Mahoney (1972)")
def egan_mahoney(moments: Sequence[Array], courant: Array) -> tuple[Array, ...]:
    """The method of moments: each cell holds one uniform slab, with centre F and width R.

    The rows are c, cF and c (F² + (R² − 1)/12). They add when masses merge, and the last two vanish in a uniform cell.
    """
    mass, first, second = moments
    # Only a negative mass, from a deposition that overshoots, can put the centre outside the cell.
    centre = np.minimum(np.maximum(ratio(first, mass), -0.5), 0.5)
    width = np.sqrt(np.minimum(np.maximum(1 + 12 * (ratio(second, mass) - centre * centre), 0.0), 1.0))

    stretch = shift(courant, 1) - courant
    centre = centre + (courant + stretch * (centre + 0.5))
    width = np.maximum(width * np.abs(1 + stretch), _THINNEST_SLAB)

    # Where the faces cut the slab, from −½ at its left end to ½ at its right. It may overhang its own cell, so
    # a piece can land upwind or two cells downwind.
    cuts = [np.minimum(np.maximum((face - centre) / width, -0.5), 0.5) for face in (-1.5, -0.5, 0.5, 1.5)]
    pieces = []
    for offset, (start, end) in enumerate(pairwise([-0.5, *cuts, 0.5]), start=-2):
        share = end - start
        piece, extent = mass * share, width * share
        middle = (centre - offset) + width * (0.5 * (start + end))
        spread = middle * middle + (extent * extent - 1) * (1 / 12)
        pieces.append([shift(moment, -offset) for moment in (piece, piece * middle, piece * spread)])
    return tuple(
        own + (left + right) + (far_left + far_right)
        for far_left, left, own, right, far_right in zip(*pieces, strict=True)
    )
