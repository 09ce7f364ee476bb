"""The oracle's values for a plume, a row per node."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from splitbench.arrays import Array
from splitbench.harness.plume.oracle import RefinedRun, exact_at_nodes, exact_cell_means, refined_runs, source_nodes
from splitbench.limits import MAX_STEPS
from splitbench.scenarios.plume.scenario import Case, Plume
from splitbench.scenarios.values import count
from splitbench.schemes.plume.sources import nodal


def exact_cells(case: Case, steps: int | None, inputs: bool) -> pd.DataFrame:
    """`concentration` is the mean over a node's cell, and `at_node` its value there, which is empty at a source.

    With `inputs`, it gives the conditions at each node instead.
    """
    plume, grid = case.scenario, case.scenario.grid
    steps = case.steps if steps is None else count("steps", steps, MAX_STEPS)
    x, z = np.meshgrid(grid.x, grid.z)
    columns: dict[str, Any] = {
        "scenario": plume.name,
        "courant": case.courant,
        "cell": np.arange(grid.nodes),
        "x": x,
        "z": z,
    }
    if inputs:
        columns |= {
            "wind": np.broadcast_to(plume.row_winds[:, None], x.shape),
            "diffusivity_above": np.broadcast_to(np.r_[plume.face_diffusivities, 0][:, None], x.shape),
            "horizontal_diffusivity": plume.horizontal_diffusivity,
            "emission": nodal(plume, 1.0),
            "dt": case.dt,
            "steps": steps,
        }
    else:
        time = plume.duration * steps / case.steps
        columns |= {"time": time, **_oracle_values(replace(plume, duration=time)), "oracle": plume.oracle}
    return pd.DataFrame({name: np.ravel(value) if np.ndim(value) else value for name, value in columns.items()})


def _oracle_values(plume: Plume) -> dict[str, Array]:
    if plume.oracle == "exact":
        means = exact_cell_means(plume, plume.duration, range(plume.grid.columns))
        points, more = exact_at_nodes(plume, plume.duration), {}
    else:
        case = Case(plume, 1.0)
        (means, points), (rougher, _) = map(_means_and_points, refined_runs(case, [case.steps]))
        more = {"estimated_error": np.abs(means - rougher)}
    return {"concentration": means, "at_node": np.where(source_nodes(plume), np.nan, points), **more}


def _means_and_points(run: RefinedRun) -> tuple[Array, Array]:
    (field,) = run.fields(1)
    return _coarse_means(_coarse_means(field, run.factor).T, run.factor).T, field[:: run.factor, :: run.factor]


def _coarse_means(field: Array, factor: int) -> Array:
    """Along axis 0, over the cells of every `factor`th node. Each fine cell is cut in two, so that none is shared."""
    halves = np.repeat(field, 2, axis=0)[1:-1]
    starts = np.r_[0, factor : len(halves) : 2 * factor]
    return np.add.reduceat(halves, starts) / np.diff(starts, append=len(halves))[:, None]
