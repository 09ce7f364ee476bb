"""One plume run at ever finer resolutions."""

import math
from collections.abc import Iterator

from splitbench.arrays import Array
from splitbench.errors import InputError, SchemeError
from splitbench.harness.family import Level, Run
from splitbench.harness.plume.areas import errors
from splitbench.harness.plume.marching import last_snapshot
from splitbench.harness.plume.oracle import exact_at_nodes
from splitbench.harness.plume.scoring import scored_nodes, status
from splitbench.harness.results import FAILED, OK
from splitbench.scenarios.plume.scenario import Case

REFINEMENTS = ("model", "time")
_NO_ORACLE = "with no exact solution, each row's norms are of its difference from the next finer run"


def refined_levels(run: Run, refinement: str, count: int) -> Iterator[Level]:
    """Errors are taken at the same nodes of the area `far`: at a source the solution is infinite, and has no order.

    A reference would add its own error, so without an exact solution a level is set against the next. So it is for
    "time", where the grid stays and the exact solution is not the limit.
    """
    plume, in_time = run.case.scenario, refinement == "time"
    exact = exact_at_nodes(plume, plume.duration) if plume.oracle == "exact" and not in_time else None
    message = _NO_ORACLE if exact is None and not in_time else ""
    runs = [_refined(run, 2**level, in_time) for level in range(count + (exact is None))]
    earlier: tuple[Level, Array] | None = None
    for finer in runs:
        grid, steps = finer.case.scenario.grid, finer.case.steps
        floor = run.model.epsilon * (50 + 10 * steps**0.5)
        level = Level(grid.nodes, grid.dx, finer.case.dt, steps, math.nan, math.nan, math.nan, math.nan, OK, floor)
        try:
            snapshot = last_snapshot(finer.model, finer.case.scenario, steps)
        except SchemeError as error:
            yield level._replace(status=FAILED, message=str(error))
            return
        level = level._replace(status=status(finer, snapshot), message=message)
        every = (grid.columns - 1) // (plume.grid.columns - 1)
        field = snapshot.field[::every, ::every]
        if exact is not None:
            yield _measured(run, level, field, exact)
        elif level.status == "blow-up":  # nothing can be set against it
            yield level
            return
        elif earlier:
            yield _measured(run, *earlier, field)
        earlier = level, field


def _refined(run: Run, factor: int, in_time: bool) -> Run:
    """With exactly `factor` times the steps, even where rounding them up has lowered the Courant number."""
    plume = run.case.scenario.refined(1 if in_time else factor)
    case = Case(plume, float(plume.row_winds.max()) * run.case.dt / factor / plume.grid.dx)
    if cause := run.model.unsuited(case):
        raise InputError(cause)
    return Run(run.model, case)


def _measured(run: Run, level: Level, field: Array, truth: Array) -> Level:
    measured = errors(field, truth, scored_nodes("far", run.case.scenario, truth))
    return level._replace(
        l1=measured["l1"], l2=measured["l2"], linf=measured["linf"], rr_percent=measured["rr_percent"]
    )
