"""Errors of computed cell values against exact ones. Arrays have one row per case."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from splitbench.arrays import Array
from splitbench.errors import InputError, SplitbenchWarning
from splitbench.scenarios.transport.scenario import Scenario

AREAS = ("whole", "emission")
DEFAULT_THRESHOLD = 0.01  # of the largest exact value


def area_cells(area: str, exact: Array, scenarios: Sequence[Scenario]) -> Array:
    """Which cells are scored. A relative error needs an exact value above zero."""
    if area == "emission":
        return np.array([scenario.emitting for scenario in scenarios]) & (exact > 0)
    stated = np.array([np.nan if scenario.threshold is None else scenario.threshold for scenario in scenarios])
    return exact > np.where(np.isnan(stated), DEFAULT_THRESHOLD * exact.max(axis=1), stated)[:, None]


def why_empty(area: str, exact: Array, scenario: Scenario) -> str:
    quantity = scenario.quantity
    if not exact.any():
        hint = " Score the concentration instead (--quantity concentration)" if quantity == "deposition" else ""
        return f"the area '{area}' is empty: the exact {quantity} is 0 in every cell.{hint}"
    if area == "emission":
        return f"the area 'emission' is empty: no cell has both emission and {quantity}"
    return (
        f"the area 'whole' is empty: the threshold {scenario.threshold:g} is above "
        f"the largest exact {quantity}, {exact.max():.4g}"
    )


def scorable_areas(solutions: Mapping[Any, Any], areas: Sequence[str]) -> dict[Any, list[str]]:
    """An empty area is left out with a warning, unless that leaves nothing."""
    scorable: dict[Any, list[str]] = {}
    causes: dict[tuple[str, str], str] = {}
    for case, solution in solutions.items():
        exact = getattr(solution, case.scenario.quantity)
        scorable[case] = [area for area in areas if area_cells(area, exact[None], [case.scenario]).any()]
        for area in set(areas) - set(scorable[case]):
            causes.setdefault((case.scenario.name, area), f"{case}: {why_empty(area, exact, case.scenario)}")
    if not any(scorable.values()):
        raise InputError(next(iter(causes.values())))
    for cause in causes.values():
        warnings.warn(f"left out: {cause}", SplitbenchWarning, stacklevel=2)
    return scorable


def cell_errors(computed: Array, exact: Array) -> Array:
    """RR_k in per cent, signed; NaN where the exact value is 0."""
    with np.errstate(all="ignore"):
        return 100 * (computed - exact) / np.where(exact > 0, exact, np.nan)


def area_errors(computed: Array, exact: Array, scored: Array) -> dict[str, Array]:
    """RR and its companions over the scored cells. A value that is not a number makes them so too."""
    errors = np.where(scored, cell_errors(computed, exact), 0.0)
    size, cells = np.abs(errors), scored.sum(axis=1)
    with np.errstate(all="ignore"):
        return {
            "rr_percent": size.sum(axis=1) / cells,
            "max_rr_percent": size.max(axis=1),
            "worst_cell": np.where(scored, size, -1.0).argmax(axis=1),
            "bias_percent": errors.sum(axis=1) / cells,
            "cells_scored": cells,
        }


def norms(computed: Array, exact: Array, periodic: bool) -> dict[str, Array]:
    """Norms of the error over all cells, and the peak and total variation, all relative to the exact field's."""
    with np.errstate(all="ignore"):
        peak = np.abs(exact).max(axis=1, keepdims=True)
        computed, exact = computed / peak, exact / peak  # so that squares of trace amounts do not underflow
        error = np.abs(computed - exact)
        variation = total_variation(exact, periodic)
        return {
            "l1": error.sum(axis=1) / np.abs(exact).sum(axis=1),
            "l2": np.sqrt((error**2).sum(axis=1) / (exact**2).sum(axis=1)),
            "linf": error.max(axis=1),
            "peak_ratio": computed.max(axis=1),
            "tv_ratio": total_variation(computed, periodic) / np.where(variation > 0, variation, np.nan),
        }


def total_variation(values: Array, periodic: bool) -> Array:
    inside = np.abs(np.diff(values)).sum(axis=-1)
    return inside + np.abs(values[..., 0] - values[..., -1]) if periodic else inside
