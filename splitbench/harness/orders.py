"""The observed order of a series of errors, and when not to state one."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_AGREEMENT = 0.3  # between the last two orders


class Order(NamedTuple):
    """`value` is NaN unless the verdict is an order."""

    value: float
    verdict: str


def pair_orders(errors: Sequence[float], floor: float) -> list[float]:
    """The order from each level to the one before it, which is twice as coarse. NaN at round-off."""
    orders = (
        math.log2(a / b) if floor < a < math.inf and floor < b < math.inf else math.nan for a, b in pairwise(errors)
    )
    return [math.nan, *orders]


def fit_order(errors: Sequence[float], floor: float, flags: str = "") -> Order:
    """From the finest levels above the round-off `floor`. `flags` names what went wrong in the runs.

    >>> fit_order([1.6, 0.4, 0.1], floor=1e-13).verdict, fit_order([2e-16, 1e-16, 3e-16], floor=1e-13).verdict
    ('order 2.00', 'exact')
    """
    if flags or not all(map(math.isfinite, errors)):
        return Order(math.nan, f"inconclusive: {flags or 'an error is not finite'}")
    if max(errors) <= floor:
        return Order(math.nan, "exact")
    orders = [order for order in pair_orders(errors, floor) if not math.isnan(order)]
    if len(orders) < 2:
        return Order(math.nan, "inconclusive: fewer than three levels are above round-off")
    if orders[-1] < 0.1:
        return Order(math.nan, "inconclusive: the error does not fall")
    if abs(orders[-1] - orders[-2]) > _AGREEMENT:
        return Order(math.nan, f"inconclusive: the last orders, {orders[-2]:.2f} and {orders[-1]:.2f}, disagree")
    return Order(orders[-1], f"order {orders[-1]:.2f}")
