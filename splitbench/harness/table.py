"""RR % of models on cases: per case, or cell by cell."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from splitbench.errors import InputError, SchemeError, SplitbenchWarning
from splitbench.harness.batch import SAMPLES, Run
from splitbench.harness.measures import AREAS, area_cells, cell_errors, why_empty
from splitbench.harness.oracle import Exact, solve
from splitbench.harness.results import result
from splitbench.harness.runner import Outcome, expected_steps
from splitbench.harness.scheduling import execute
from splitbench.harness.selection import Selection, choice, choices
from splitbench.harness.verdicts import COLUMNS, FAILED, Row, identity, judge
from splitbench.progress import progress
from splitbench.scenarios.scenario import Case


def table(*, area: Any = None, sample: str = "end", **selection: Any) -> pd.DataFrame:
    """One row per scenario, Courant number, model and area. With no arguments, the paper's 20 versions on its tests.

    The selection is `scheme`, `splitting`, `deposition`, `model`, `scenario`, `suite` and `courant`, each one value or
    a list, and `quantity`. `sample` says where in the step a scored concentration is taken.

    >>> table(model="E5c", scenario="1-00-2", courant=0.5).rr_percent.round(2).item()
    0.93
    """
    return table_of(Selection(**selection).runs(), area, sample)


def table_of(runs: Sequence[Run], area: Any = None, sample: str = "end") -> pd.DataFrame:
    areas, sample = choices("area", area, AREAS, "whole"), choice("sample", sample, SAMPLES)
    solutions = solve_all(run.case for run in runs)
    scorable = scorable_areas(solutions, areas)
    with progress(len(runs), "cases") as advance:
        rows = score_runs([run for run in runs if scorable[run.case]], solutions, scorable, sample, advance)
    return result("table", rows, COLUMNS, dict.fromkeys(case.scenario for case in solutions), sample=sample)


def solve_all(cases: Iterable[Case]) -> dict[Case, Exact]:
    """The exact solutions, once it is known that no case is past the limits."""
    distinct = dict.fromkeys(cases)
    for case in distinct:
        if case.steps is None:
            solve(case)  # that no steady state exists is the better message
        expected_steps(case)
    return {case: solve(case) for case in distinct}


def scorable_areas(solutions: dict[Case, Exact], areas: Sequence[str]) -> dict[Case, list[str]]:
    """An empty area is left out with a warning, unless that leaves nothing."""
    scorable: dict[Case, list[str]] = {}
    causes = {}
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


def score_runs(
    runs: Sequence[Run],
    solutions: dict[Case, Exact],
    areas: dict[Case, list[str]],
    sample: str,
    advance: Any = lambda done: None,
    job_size: float = 0,
) -> list[Row]:
    """The rows in the order of the runs."""
    every_area = list(dict.fromkeys(area for own in areas.values() for area in own))
    rows: dict[int, list[Row]] = {}
    for batch, outcome in execute(runs, job_size):
        if isinstance(outcome, Outcome):
            rows.update(zip(map(id, batch), judge(batch, outcome, solutions, every_area, sample), strict=True))
        else:
            (run,) = batch
            failed = {**identity(run), "rr_percent": np.nan, "status": FAILED, "message": str(outcome)}
            rows[id(run)] = [{**failed, "area": area} for area in areas[run.case]]
        advance(len(batch))
    return [row for run in runs for row in rows[id(run)]]


def profile(*, sample: str = "end", **selection: Any) -> pd.DataFrame:
    """One row per cell: computed and exact values, RR_k, and the concentration after each operator.

    Takes the selection of `table`. Raises SchemeError only if no run gave a result.
    """
    return profile_of(Selection(**selection).runs(), sample)


def profile_of(runs: Sequence[Run], sample: str = "end") -> pd.DataFrame:
    sample = choice("sample", sample, SAMPLES)
    solutions = solve_all(run.case for run in runs)
    frames: dict[int, pd.DataFrame] = {}
    failures = []
    for batch, outcome in execute(runs):
        if not isinstance(outcome, Outcome):
            failures.append(f"{batch[0].model.label} failed on {batch[0].case}, {outcome}")
            continue
        verdicts = judge(batch, outcome, solutions, ["whole"], sample)
        for index, run in enumerate(batch):
            status = verdicts[index][0]["status"] if verdicts[index] else "unscored"
            frames[id(run)] = _cells(run, outcome, index, solutions[run.case], sample).assign(status=status)
    if not frames:
        raise SchemeError(failures[0])
    cells = pd.concat([frames[id(run)] for run in runs if id(run) in frames], ignore_index=True)
    scenarios = dict.fromkeys(case.scenario for case in solutions)
    return result("profile", cells, None, scenarios, sample=sample, failures=failures)


def _cells(run: Run, outcome: Outcome, index: int, solution: Exact, sample: str) -> pd.DataFrame:
    scenario = run.case.scenario
    exact = getattr(solution, scenario.quantity)
    computed = (outcome.deposition if scenario.quantity == "deposition" else outcome.sample(sample))[index]
    steps = [stage.steps for stage in run.case.stages]
    return pd.DataFrame(
        {
            **identity(run),
            "cell": np.arange(scenario.cells),
            "x": scenario.centres,
            "emission": np.average([stage.emission for stage in run.case.stages], axis=0, weights=steps),
            "computed": computed,
            "exact": exact,
            "rr_percent": cell_errors(computed, exact),
            "scored": area_cells("whole", exact[None], [scenario])[0],
            "exact_concentration": solution.concentration,
            **{f"concentration_{name}": outcome.sample(name)[index] for name in SAMPLES},
        }
    )
