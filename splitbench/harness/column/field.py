"""A batch of columns, to which a splitting does what it does to a row of cells, with mixing for advection."""

import numpy as np

from splitbench.arrays import Array
from splitbench.scenarios.column.scenario import Column
from splitbench.schemes.column.exchange import Exchange
from splitbench.schemes.column.scheme import MixingScheme, Step, Surface
from splitbench.schemes.scheme import Rates, Wind


class ColumnField:
    """`mean` is the mass in each layer, so that sums over it are budgets. A `Wind` holds the time to mix for."""

    interior = slice(None)

    def __init__(self, scheme: MixingScheme, column: Column, cases: int) -> None:
        self.scheme = scheme
        self.exchange = Exchange(column.capacity, column.conductance, column.settling)
        self.mean = np.tile(column.initial, (cases, 1))
        self.crossed = np.zeros((2, cases))
        self._steps: dict[Wind, Step] = {}

    def padded(self, values: Array) -> Array:
        return values

    def wind(self, faces: Array) -> Wind:
        return Wind(faces)

    def add(self, cases: slice, amount: Array) -> None:
        self.mean[cases] += amount

    def scale(self, cases: slice, factor: Array) -> None:
        self.mean[cases] *= factor

    def advect(self, wind: Wind) -> None:
        self._mix(wind, None)

    def whole_step(self, wind: Wind, rates: Rates) -> Array:
        deposited = np.zeros_like(self.mean)
        deposited[:, 0] = self._mix(wind, rates)
        return deposited

    def _mix(self, wind: Wind, rates: Rates | None) -> Array:
        capacity = self.exchange.capacity
        if wind not in self._steps:
            dt = wind.faces.item(0)
            surface = (
                Surface(rates.emission.item(0) / dt, rates.dry.item(0) * capacity.item(0) / dt) if rates else Surface()
            )
            self._steps[wind] = self.scheme.method(self.exchange, dt, surface)
        mixed = self._steps[wind](self.mean / capacity)
        self.mean = mixed.concentration * capacity
        self.crossed[1] -= mixed.escaped
        return mixed.deposited
