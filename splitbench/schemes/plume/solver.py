"""What the harness needs of a method at work on one plume."""

from typing import Protocol

from splitbench.arrays import Array


class Solver(Protocol):
    """`outflow` is the mass that has left by the ends in x, measured there. `lowest` is the least value so far."""

    @property
    def outflow(self) -> float: ...
    @property
    def lowest(self) -> float: ...

    def step(self) -> None: ...

    def field(self) -> Array:
        """A copy of the values at the nodes, of shape (z, x)."""
