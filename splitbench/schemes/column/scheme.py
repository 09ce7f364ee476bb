"""The interface between the harness and every mixing scheme, ours or a user's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from splitbench.arrays import Array
from splitbench.schemes.column.exchange import Exchange
from splitbench.schemes.model import Model
from splitbench.schemes.scheme import Scheme, Stepper
from splitbench.schemes.splitting import UNSPLIT


class Surface(NamedTuple):
    """The emitted flux, and the deposition velocity of the lowest layer. Both are 0 in a split step."""

    flux: float = 0.0
    velocity: float = 0.0


class Mixed(NamedTuple):
    """Concentrations of shape (cases, layers), and the mass that each case lost to the ground and through the top."""

    concentration: Array
    deposited: Array
    escaped: Array


Step = Callable[[Array], Mixed]
Method = Callable[[Exchange, float, Surface], Step]


@dataclass(frozen=True, kw_only=True, eq=False)
class MixingScheme(Scheme):
    """`method(exchange, dt, surface)` prepares a step. `claims.max_courant` is a diffusion number.

    `takes_surface` says whether it has an unsplit form, and `whole_step` whether a model uses that.
    """

    method: Method
    takes_surface: bool = True
    halo: int = 0

    def stepper(self, cell_steps: float = 0) -> Stepper:
        raise TypeError(f"{self.name} mixes a column, and cannot advect")


class MixingModel(Model):
    @cached_property
    def label(self) -> str:
        return f"{self.scheme.name}+{UNSPLIT.name}" if self.scheme.whole_step else super().label
